// SPDX-License-Identifier: MIT
// Keeps the properties up to date and passes signals on.
#include <stdio.h>

#include "client/internal.h"

#define PROPERTIES "org.freedesktop.DBus.Properties"
#define OWNER_MATCH                                                                                \
	"type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',"                   \
	"arg0='" ECG_BUS_NAME "'"
#define MAX_ARGUMENTS 4

// Messages do not carry the names of their arguments. Others are named by position.
static const struct {
	const char *signal;
	const char *names[MAX_ARGUMENTS];
} known_signals[] = {
	{"Beat", {"time_ns", "class", "rr_ms", "heart_rate_bpm"}},
	{"Episode", {"time_ns", "episode", "started"}},
	{"Gap", {"time_ns", "length_ms", "estimated"}},
	{"Key", {"name"}},
	{"KeyFailed", {"name", "reason"}},
	{"ExaminationBegan", {"time_ns"}},
	{"Stored", {"id", "kind"}},
	{"Failed", {"id", "reason"}},
	{"Amended", {"id"}},
	{"Deleted", {"id"}},
};

static void name_argument(const char *signal, unsigned index, char *name, size_t size)
{
	snprintf(name, size, "%u", index);
	for (size_t i = 0; i < sizeof(known_signals) / sizeof(known_signals[0]); i++)
		if (strcmp(known_signals[i].signal, signal) == 0 && index < MAX_ARGUMENTS &&
		    known_signals[i].names[index])
			snprintf(name, size, "%s", known_signals[i].names[index]);
}

// `message` holds the arguments, or is NULL.
static void notify(struct ecg_client *client, const char *signal, sd_bus_message *message)
{
	SCOPED(ecg_fields_freep) struct ecg_fields *arguments = ecg_fields_new();
	char name[32];
	int r = message ? 1 : 0;

	if (!client->handler || !arguments)
		return;
	for (unsigned i = 0; r > 0; i++) {
		name_argument(signal, i, name, sizeof(name));
		r = fields_read(arguments, name, message);
	}
	if (r == 0)
		client->handler(client->userdata, signal, arguments);
}

void client_forget_daemon(struct ecg_client *client)
{
	free(client->owner);
	client->owner = NULL;
	if (ecg_fields_get_key(client->properties, 0)) {
		fields_remove_tree(client->properties, NULL);
		notify(client, "PropertiesChanged", NULL);
	}
}

static int take_properties(struct ecg_client *client, sd_bus_message *reply)
{
	const char *sender = sd_bus_message_get_sender(reply);

	free(client->owner);
	client->owner = sender ? strdup(sender) : NULL;
	fields_remove_tree(client->properties, NULL);
	return fields_read(client->properties, "", reply);
}

static int on_properties(sd_bus_message *reply, void *userdata, sd_bus_error *error)
{
	(void)error;
	if (sd_bus_message_is_method_error(reply, NULL) || take_properties(userdata, reply) < 0)
		client_forget_daemon(userdata);
	else
		notify(userdata, "PropertiesChanged", NULL);
	return 0;
}

static int ask_for_properties(struct ecg_client *client)
{
	return sd_bus_call_method_async(client->bus, NULL, ECG_BUS_NAME, ECG_BUS_PATH, PROPERTIES,
					"GetAll", on_properties, client, "s", "");
}

static bool is_from(sd_bus_message *message, const char *name)
{
	const char *sender = sd_bus_message_get_sender(message);

	return sender && name && strcmp(sender, name) == 0;
}

static int on_owner_changed(sd_bus_message *message, void *userdata, sd_bus_error *error)
{
	struct ecg_client *client = userdata;
	const char *owner;

	(void)error;
	if (!is_from(message, "org.freedesktop.DBus") ||
	    sd_bus_message_read(message, "sss", NULL, NULL, &owner) < 0)
		return 0;
	client_forget_daemon(client);
	if (*owner && client->bus)
		ask_for_properties(client);
	return 0;
}

static int on_signal(sd_bus_message *message, void *userdata, sd_bus_error *error)
{
	struct ecg_client *client = userdata;

	(void)error;
	// Anyone on the bus can address a signal to us, whatever the match says.
	if (!is_from(message, client->owner))
		return 0;
	if (!sd_bus_message_is_signal(message, PROPERTIES, "PropertiesChanged"))
		notify(client, sd_bus_message_get_member(message), message);
	else if (sd_bus_message_skip(message, "s") >= 0 &&
		 fields_read(client->properties, "", message) >= 0)
		notify(client, "PropertiesChanged", NULL);
	return 0;
}

int client_follow(struct ecg_client *client)
{
	int r = sd_bus_add_match_async(client->bus, NULL, OWNER_MATCH, on_owner_changed, NULL,
				       client);

	if (r >= 0)
		r = sd_bus_match_signal_async(client->bus, NULL, ECG_BUS_NAME, ECG_BUS_PATH, NULL,
					      NULL, on_signal, NULL, client);
	if (r >= 0)
		r = ask_for_properties(client);
	client->following = r >= 0;
	return r;
}

void ecg_client_set_handler(struct ecg_client *client, ecg_client_handler *handler, void *userdata)
{
	client->handler = handler;
	client->userdata = userdata;
}

const struct ecg_fields *ecg_client_get_properties(const struct ecg_client *client)
{
	return client->properties;
}

int ecg_client_refresh(struct ecg_client *client)
{
	SCOPED_MESSAGE *reply = NULL;

	int r = client_call(client, PROPERTIES, "GetAll", &reply, "s", "");
	if (r < 0) {
		fields_remove_tree(client->properties, NULL);
		return r;
	}
	r = take_properties(client, reply);
	return r < 0 ? client_bad_reply(client, r) : 0;
}
