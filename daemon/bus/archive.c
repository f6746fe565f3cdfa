// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Records that read or change the archive. Identity goes only to the
// caller.
#include "daemon/records/archive.h"
#include "base/text.h"
#include "daemon/bus/internal.h"

#define MAX_LISTED 1000
#define MAX_FRAMES_READ 10000
#define MAX_VALUE_BYTES 1024

struct request {
	struct job job;
	struct bus *bus;
	sd_bus_message *call;
	// Appends the result to the reply; NULL if there is none.
	int (*append)(struct request *request, sd_bus_message *reply);
	const char *signal; // about this record, on success

	int64_t id;
	uint64_t first;
	unsigned offset, most;
	char search[256];
	struct json_object *json;
	struct ecg_record *record;
	char *analysis;
};

static void drop_results(struct request *request)
{
	json_object_put(TAKE_PTR(request->json));
	ecg_record_free(TAKE_PTR(request->record));
	free(TAKE_PTR(request->analysis));
}

static void request_done(struct job *job)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
	struct request *request = (struct request *)job;
	int r = job->result;

	if (r >= 0 && request->signal)
		bus_emit(request->bus, ECG_BUS_RECORDS, request->signal, "t", request->id);
	if (r >= 0 && request->append) {
		r = sd_bus_message_new_method_return(request->call, &reply);
		if (r >= 0)
			r = request->append(request, reply);
		if (r >= 0)
			r = sd_bus_send(NULL, reply, NULL);
		if (r < 0)
			r = ecg_fail(&job->error, -EIO, "cannot answer: %s", strerror(-r));
	}
	if (r < 0 || !request->append)
		bus_reply(request->call, r, &job->error);

	sd_bus_message_unref(request->call);
	drop_results(request);
}

// Takes request->json, also on failure.
static int submit(struct bus *bus, sd_bus_message *call, struct request *request, job_run_fn *run)
{
	struct ecg_error cause;
	struct job *job;

	int r = job_new(bus->parts.worker, JOB_REQUEST, sizeof(*request), &job, &cause);
	if (r < 0) {
		json_object_put(request->json);
		return bus_reply(call, r, &cause);
	}
	job->writes = request->job.writes;
	if (job->writes)
		job->caller = bus_caller(call);
	request->job = *job;
	request->bus = bus;
	request->call = sd_bus_message_ref(call);
	*(struct request *)job = *request;
	worker_submit(bus->parts.worker, job, run, request_done);
	return 1;
}

// These are most of a record's fields, and no list shows them.
static bool is_detail(const char *key)
{
	return ecg_text_after(key, "lead") || ecg_text_after(key, "setting.");
}

static int append_fields(sd_bus_message *reply, struct json_object *fields, bool brief)
{
	int r = sd_bus_message_open_container(reply, 'a', "{ss}");

	json_object_object_foreach(fields, key, value)
	{
		if (r >= 0 && !(brief && is_detail(key)))
			r = bus_append_pair(reply, key, json_object_get_string(value) ?: "");
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int run_list(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return store_list(store, request->search, request->offset, request->most, &request->json,
			  &job->error);
}

static int append_list(struct request *request, sd_bus_message *reply)
{
	int r = sd_bus_message_open_container(reply, 'a', "a{ss}");

	for (size_t i = 0; r >= 0 && i < json_object_array_length(request->json); i++)
		r = append_fields(reply, json_object_array_get_idx(request->json, i), true);
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int method_list(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.append = append_list};
	const char *search;

	int r = sd_bus_message_read(call, "suu", &search, &request.offset, &request.most);
	if (r < 0)
		return r;
	if (!ECG_TEXT_SET(request.search, search) || request.most > MAX_LISTED)
		return sd_bus_error_setf(
			error, ECG_BUS_ERROR("Limit"),
			"a search takes at most %zu bytes and gives at most %d records",
			sizeof(request.search) - 1, MAX_LISTED);
	return submit(userdata, call, &request, run_list);
}

static int run_fetch(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	drop_results(request);
	return archive_fetch(store, request->id, &request->json, &request->record,
			     &request->analysis, &job->error);
}

static int append_record(struct request *request, sd_bus_message *reply)
{
	int r = append_fields(reply, request->json, false);

	if (r >= 0)
		r = sd_bus_message_append(reply, "s", request->analysis ?: "");
	if (r >= 0)
		r = sd_bus_message_open_container(reply, 'a', "(xqqudddd)");
	for (size_t i = 0; r >= 0 && i < request->record->n_events; i++) {
		const struct ecg_event *e = &request->record->events[i];

		r = sd_bus_message_append(reply, "(xqqudddd)", e->time_ns, e->type, e->code,
					  e->mask, (double)e->value[0], (double)e->value[1],
					  (double)e->value[2], (double)e->value[3]);
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int method_fetch(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.append = append_record};
	int r = sd_bus_message_read(call, "t", &request.id);

	return r < 0 ? r : submit(userdata, call, &request, run_fetch);
}

static int run_read_frames(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	drop_results(request);
	int r = archive_open(store, request->id, RECORD_PUBLISHED, &request->json, &request->record,
			     &job->error);
	if (r < 0)
		return r;
	return store_read_frames(store, request->id, request->first,
				 MIN(request->most, MAX_FRAMES_READ), request->record, &job->error);
}

static int append_frames(struct request *request, sd_bus_message *reply)
{
	struct ecg_record *record = request->record;
	size_t n_values = record->n_frames * record->info.n_leads;
	size_t n_breaths = record->respiration ? record->n_frames : 0;

	store_swap_floats(record->uv, n_values);
	store_swap_floats(record->respiration, n_breaths);
	int r = sd_bus_message_append(reply, "u", record->info.n_leads);
	if (r >= 0)
		r = sd_bus_message_append_array(reply, 'y', record->uv, n_values * sizeof(float));
	if (r >= 0)
		r = sd_bus_message_append_array(reply, 'y', record->flags, n_values);
	if (r >= 0)
		r = sd_bus_message_append_array(reply, 'y', record->respiration,
						n_breaths * sizeof(float));
	return r;
}

static int method_read_frames(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.append = append_frames};
	int r = sd_bus_message_read(call, "ttu", &request.id, &request.first, &request.most);

	return r < 0 ? r : submit(userdata, call, &request, run_read_frames);
}

// Unlike field_set(), this keeps an empty value: it says that the field is to be cleared.
static int read_change(void *changes, const char *key, const char *value, struct ecg_error *error)
{
	if (strlen(key) + strlen(value) > MAX_VALUE_BYTES)
		return ecg_fail(error, -EUSERS, "a field takes at most %d bytes", MAX_VALUE_BYTES);

	struct json_object *string = json_object_new_string(value);
	if (!string || json_object_object_add(changes, key, string) < 0) {
		json_object_put(string);
		return ecg_fail_memory(error);
	}
	return 0;
}

static int run_amend(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return archive_amend(store, request->id, request->json, &job->error);
}

static int method_amend(BUS_METHOD_ARGUMENTS)
{
	SCOPED_JSON *changes = json_object_new_object();
	struct request request = {.job.writes = true, .signal = "Amended"};
	struct ecg_error cause;

	int r = changes ? sd_bus_message_read(call, "t", &request.id) : -ENOMEM;
	if (r < 0)
		return r;
	r = bus_read_pairs(call, read_change, changes, &cause);
	if (r < 0)
		return bus_error(error, r, &cause);
	request.json = TAKE_PTR(changes);
	return submit(userdata, call, &request, run_amend);
}

static int run_delete(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;
	SCOPED_JSON *fields = NULL;
	int r = store_get_fields(store, request->id, RECORD_PUBLISHED, &fields, &job->error);

	return r < 0 ? r : store_remove(store, request->id, &job->error);
}

static int method_delete(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.job.writes = true, .signal = "Deleted"};
	int r = sd_bus_message_read(call, "t", &request.id);

	return r < 0 ? r : submit(userdata, call, &request, run_delete);
}

const sd_bus_vtable bus_archive_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("List", SD_BUS_ARGS("s", search, "u", offset, "u", most),
				SD_BUS_RESULT("aa{ss}", records), method_list, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS(
		"Fetch", SD_BUS_ARGS("t", id),
		SD_BUS_RESULT("a{ss}", fields, "s", analysis, "a(xqqudddd)", events), method_fetch,
		BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS(
		"ReadFrames", SD_BUS_ARGS("t", id, "t", first, "u", most),
		SD_BUS_RESULT("u", n_leads, "ay", uv, "ay", flags, "ay", respiration),
		method_read_frames, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Amend", SD_BUS_ARGS("t", id, "a{ss}", changes), SD_BUS_NO_RESULT,
				method_amend, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Delete", SD_BUS_ARGS("t", id), SD_BUS_NO_RESULT, method_delete,
				BUS_BY_POLICY),
	SD_BUS_SIGNAL_WITH_ARGS("Amended", SD_BUS_ARGS("t", id), 0),
	SD_BUS_SIGNAL_WITH_ARGS("Deleted", SD_BUS_ARGS("t", id), 0),
	SD_BUS_VTABLE_END,
};
