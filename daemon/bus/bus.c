// SPDX-License-Identifier: MIT
// The connection, and what all handlers share.
#include "daemon/bus/internal.h"

#include <stdarg.h>

#include "daemon/system/log.h"

#define RETRY_US 250000
#define MAX_QUEUED_SIGNALS 256
#define PRIMARY_OWNER 1 // RequestName's answer, in the D-Bus specification

struct deferred {
	struct bus *bus;
	sd_bus_message *call;
	bool with_id;
};

static void retry_later(struct bus *bus)
{
	sd_event_source_set_time_relative(bus->retry, RETRY_US);
	sd_event_source_set_enabled(bus->retry, SD_EVENT_ONESHOT);
}

static int on_disconnected(UNUSED sd_bus_message *message, void *userdata,
			   UNUSED sd_bus_error *error)
{
	struct bus *bus = userdata;

	if (!bus->is_away)
		log_warning("the bus has gone; acquisition goes on");
	bus->is_away = true;
	retry_later(bus);
	return 0;
}

static int add_object(struct bus *bus, sd_bus *connection)
{
	const struct {
		const char *interface;
		const sd_bus_vtable *vtable;
	} parts[] = {
		{ECG_BUS_INTERFACE, bus_control_vtable},
		{ECG_BUS_INTERFACE, bus_streams_vtable},
		{ECG_BUS_RECORDS, bus_records_vtable},
		{ECG_BUS_RECORDS, bus_archive_vtable},
		{ECG_BUS_RECORDS, bus_revisions_vtable},
		{ECG_BUS_RECORDS, bus_backups_vtable},
		{ECG_BUS_RECORDS, bus_patient_vtable},
		{ECG_BUS_EXAMINATION, bus_examination_vtable},
		{ECG_BUS_EXERCISE, bus_exercise_vtable},
	};

	int r = sd_bus_match_signal_async(connection, NULL, "org.freedesktop.DBus.Local", NULL,
					  "org.freedesktop.DBus.Local", "Disconnected",
					  on_disconnected, NULL, bus);
	if (r >= 0)
		r = properties_add(bus, connection);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(parts); i++)
		r = sd_bus_add_object_vtable(connection, NULL, ECG_BUS_PATH, parts[i].interface,
					     parts[i].vtable, bus);
	return r;
}

// Replaces the connection, without waiting for the bus to answer.
static int connect_bus(struct bus *bus)
{
	CLEANUP(sd_bus_close_unrefp) sd_bus *connection = NULL;

	int r = bus->user_bus ? sd_bus_open_user(&connection) : sd_bus_open_system(&connection);
	if (r >= 0)
		r = add_object(bus, connection);
	// The records that the daemon's end completes are announced after the loop.
	if (r >= 0)
		r = sd_bus_set_close_on_exit(connection, false);
	if (r >= 0)
		r = sd_bus_attach_event(connection, bus->loop, SD_EVENT_PRIORITY_NORMAL);
	if (r < 0)
		return r;
	sd_bus_close_unref(bus->connection);
	bus->connection = TAKE_PTR(connection);
	return 0;
}

static int on_name(sd_bus_message *reply, void *userdata, UNUSED sd_bus_error *error)
{
	struct bus *bus = userdata;
	uint32_t outcome;

	bus->is_away = sd_bus_message_is_method_error(reply, NULL) ||
		       sd_bus_message_read(reply, "u", &outcome) <= 0 || outcome != PRIMARY_OWNER;
	if (bus->is_away)
		retry_later(bus);
	else
		log_info("back on the bus");
	return 0;
}

// A socket may take the connection long before a bus serves it. Waiting would starve the watchdog.
static int on_retry(UNUSED sd_event_source *source, UNUSED uint64_t now_us, void *userdata)
{
	struct bus *bus = userdata;

	if (connect_bus(bus) < 0 ||
	    sd_bus_request_name_async(bus->connection, NULL, ECG_BUS_NAME, 0, on_name, bus) < 0)
		retry_later(bus);
	return 0;
}

static int join_bus(struct bus *bus, struct ecg_error *error)
{
	const char *which = bus->user_bus ? "user" : "system";

	int r = connect_bus(bus);
	if (r < 0)
		return ecg_fail(error, r, "cannot connect to the %s bus: %s", which,
				r == -ENOMEDIUM ? "DBUS_SESSION_BUS_ADDRESS is not set"
						: strerror(-r));
	r = sd_bus_request_name(bus->connection, ECG_BUS_NAME, 0);
	if (r < 0)
		return ecg_fail(error, r, "cannot own " ECG_BUS_NAME " on the %s bus: %s", which,
				r == -EEXIST   ? "another ecgd is running"
				: r == -EACCES ? "the bus policy does not allow it"
					       : strerror(-r));
	return 0;
}

int bus_open(sd_event *loop, bool user_bus, struct bus **ret, struct ecg_error *error)
{
	struct bus *bus = calloc(1, sizeof(*bus));
	int r;

	if (!bus)
		return ecg_fail_memory(error);
	bus->loop = loop;
	bus->user_bus = user_bus;
	bus->properties = properties_new();
	if (!bus->properties ||
	    sd_event_add_time(loop, &bus->retry, CLOCK_MONOTONIC, UINT64_MAX, 0, on_retry, bus) < 0)
		r = ecg_fail_memory(error);
	else
		r = join_bus(bus, error);
	if (r < 0) {
		bus_free(bus);
		return r;
	}
	*ret = bus;
	return 0;
}

void bus_serve(struct bus *bus, const struct bus_parts *parts)
{
	bus->parts = *parts;
}

void bus_free(struct bus *bus)
{
	if (!bus)
		return;
	streams_free(bus->streams);
	sd_bus_message_unref(bus->self_test_call);
	sd_event_source_disable_unref(bus->retry);
	if (sd_bus_is_ready(bus->connection) > 0)
		sd_bus_flush(bus->connection);
	sd_bus_close_unref(bus->connection);
	properties_free(bus->properties);
	free(bus);
}

const struct status *bus_publish(struct bus *bus)
{
	const struct status *status = properties_update(bus);

	bus_answer_self_test(bus);
	return status;
}

bool bus_can_emit(const struct bus *bus)
{
	uint64_t queued;

	return sd_bus_is_ready(bus->connection) > 0 &&
	       sd_bus_get_n_queued_write(bus->connection, &queued) >= 0 &&
	       queued < MAX_QUEUED_SIGNALS;
}

void bus_emit(struct bus *bus, const char *interface, const char *signal, const char *types, ...)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *message = NULL;
	va_list arguments;

	if (!bus_can_emit(bus) || sd_bus_message_new_signal(bus->connection, &message, ECG_BUS_PATH,
							    interface, signal) < 0)
		return;
	va_start(arguments, types);
	if (sd_bus_message_appendv(message, types, arguments) >= 0)
		sd_bus_send(bus->connection, message, NULL);
	va_end(arguments);
}

int bus_error(sd_bus_error *ret, int r, const struct ecg_error *cause)
{
	const char *name = ECG_BUS_ERROR("Failed");

	for (size_t i = 0; i < ARRAY_SIZE(ecg_bus_errors); i++)
		if (ecg_bus_errors[i].code == r)
			name = ecg_bus_errors[i].name;
	return sd_bus_error_set(ret, name, cause->message);
}

int bus_reply(sd_bus_message *call, int r, const struct ecg_error *cause)
{
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;

	if (r >= 0)
		return sd_bus_reply_method_return(call, "");
	bus_error(&error, r, cause);
	return sd_bus_reply_method_error(call, &error);
}

int bus_answer(struct bus *bus, sd_bus_message *call, int r, const struct ecg_error *cause)
{
	bus->parts.catch_up(bus->parts.userdata);
	return bus_reply(call, r, cause);
}

static void answer_deferred(void *userdata, int result, const struct ecg_error *error, int64_t id)
{
	struct deferred *deferred = userdata;
	const struct bus_parts *parts = &deferred->bus->parts;

	parts->catch_up(parts->userdata);
	if (result >= 0 && deferred->with_id)
		sd_bus_reply_method_return(deferred->call, "t", id);
	else
		bus_reply(deferred->call, result, error);
	sd_bus_message_unref(deferred->call);
	free(deferred);
}

struct caller bus_caller(sd_bus_message *call)
{
	CLEANUP(sd_bus_creds_unrefp) sd_bus_creds *creds = NULL;
	struct caller caller = {.is_client = true};

	// The bus no longer knows a client that has not waited for the answer.
	if (sd_bus_query_sender_creds(call, SD_BUS_CREDS_EUID, &creds) < 0 ||
	    sd_bus_creds_get_euid(creds, &caller.uid) < 0)
		caller.uid = UNKNOWN_UID;
	return caller;
}

int bus_defer(struct bus *bus, sd_bus_message *call, enum bus_result result, struct completion *ret)
{
	struct deferred *deferred = malloc(sizeof(*deferred));

	if (!deferred)
		return -ENOMEM;
	*deferred = (struct deferred){bus, sd_bus_message_ref(call), result == BUS_NUMBER};
	*ret = (struct completion){answer_deferred, deferred, bus_caller(call)};
	return 0;
}

int bus_started(struct completion deferred, int r, const struct ecg_error *cause)
{
	if (r < 0)
		complete(deferred, r, cause, 0);
	return 1;
}

int bus_append_pair(void *reply, const char *key, const char *value)
{
	return sd_bus_message_append(reply, "{ss}", key, value);
}

int bus_read_pairs(sd_bus_message *call, bus_pair_fn *function, void *userdata,
		   struct ecg_error *error)
{
	const char *key;
	const char *value;

	int r = sd_bus_message_enter_container(call, 'a', "{ss}");
	for (int n = 0; r >= 0 && (r = sd_bus_message_read(call, "{ss}", &key, &value)) > 0; n++) {
		if (n == BUS_MAX_PAIRS)
			return ecg_fail(error, -EUSERS, "more than %d fields in one request",
					BUS_MAX_PAIRS);
		r = function(userdata, key, value, error);
		if (r < 0)
			return r;
	}
	return r < 0 ? ecg_fail(error, -EINVAL, "cannot read the request: %s", strerror(-r)) : 0;
}
