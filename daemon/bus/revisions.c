// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Records that change a stored record or add to its history.
#include "daemon/bus/request.h"
#include "daemon/examination/amendment.h"

#define MAX_FIELD_BYTES 1024
#define MAX_READING_FIELD_BYTES 4096

static int add_change(struct json_object *changes, const char *key, const char *value, size_t most,
		      struct ecg_error *error)
{
	if (strlen(key) + strlen(value) > most)
		return ecg_fail(error, -EUSERS, "a field takes at most %zu bytes", most);
	return field_change(changes, key, value) < 0 ? ecg_fail_memory(error) : 0;
}

static int read_amendment(void *changes, const char *key, const char *value,
			  struct ecg_error *error)
{
	return add_change(changes, key, value, MAX_FIELD_BYTES, error);
}

static int read_edit(void *changes, const char *key, const char *value, struct ecg_error *error)
{
	return add_change(changes, key, value, MAX_READING_FIELD_BYTES, error);
}

static int submit_changes(struct bus *bus, sd_bus_message *call, struct request *request,
			  bus_pair_fn *read, job_run_fn *run)
{
	SCOPED_JSON *changes = json_object_new_object();
	struct ecg_error cause;

	int r = changes ? bus_read_pairs(call, read, changes, &cause) : ecg_fail_memory(&cause);
	if (r < 0)
		return bus_reply(call, r, &cause);
	request->changes = TAKE_PTR(changes);
	return request_submit(bus, call, request, run);
}

static int run_amend(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return amendment_apply(store, request->id, request->changes, &job->error);
}

static int method_amend(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.job.writes = true, .signal = "Amended"};
	int r = sd_bus_message_read(call, "t", &request.id);

	return r < 0 ? r : submit_changes(userdata, call, &request, read_amendment, run_amend);
}

static int run_edit_reading(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return archive_edit_reading(store, request->id, request->revision, request->changes,
				    &job->error);
}

static int method_edit_reading(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.job.writes = true, .signal = "Amended"};
	int r = sd_bus_message_read(call, "tu", &request.id, &request.revision);

	return r < 0 ? r : submit_changes(userdata, call, &request, read_edit, run_edit_reading);
}

static int run_confirm(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return archive_confirm(store, request->id, request->revision, request->text, &job->error);
}

static int method_confirm(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.job.writes = true, .signal = "Amended"};
	int r = sd_bus_message_read(call, "tus", &request.id, &request.revision, &request.text);

	return r < 0 ? r : request_submit(userdata, call, &request, run_confirm);
}

static int run_note_export(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return archive_note_export(store, request->id, request->text, &job->error);
}

static int method_note_export(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.job.writes = true};
	int r = sd_bus_message_read(call, "ts", &request.id, &request.text);

	return r < 0 ? r : request_submit(userdata, call, &request, run_note_export);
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

	return r < 0 ? r : request_submit(userdata, call, &request, run_delete);
}

const sd_bus_vtable bus_revisions_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("Amend", SD_BUS_ARGS("t", id, "a{ss}", changes), SD_BUS_NO_RESULT,
				method_amend, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("EditReading",
				SD_BUS_ARGS("t", id, "u", revision, "a{ss}", changes),
				SD_BUS_NO_RESULT, method_edit_reading, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Confirm", SD_BUS_ARGS("t", id, "u", revision, "s", physician),
				SD_BUS_NO_RESULT, method_confirm, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("NoteExport", SD_BUS_ARGS("t", id, "s", what), SD_BUS_NO_RESULT,
				method_note_export, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Delete", SD_BUS_ARGS("t", id), SD_BUS_NO_RESULT, method_delete,
				BUS_BY_POLICY),
	SD_BUS_SIGNAL_WITH_ARGS("Amended", SD_BUS_ARGS("t", id), 0),
	SD_BUS_SIGNAL_WITH_ARGS("Deleted", SD_BUS_ARGS("t", id), 0),
	SD_BUS_VTABLE_END,
};
