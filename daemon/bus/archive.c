// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Records that read stored records and their history.
#include "base/text.h"
#include "daemon/bus/request.h"

#define MAX_LISTED 1000
#define MAX_SEARCH_BYTES 255
#define MAX_HISTORY_ENTRIES 100 // each may hold two readings
#define MAX_FRAMES_READ 10000

// These are most of a record's fields, and no list shows them.
static bool is_detail(const char *key)
{
	return ecg_text_after(key, "lead") || ecg_text_after(key, "setting.");
}

static int run_list(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return store_list(store, request->text, request->offset, request->most, &request->json,
			  &job->error);
}

static int append_list(struct request *request, sd_bus_message *reply)
{
	int r = sd_bus_message_open_container(reply, 'a', "a{ss}");

	for (size_t i = 0; r >= 0 && i < json_object_array_length(request->json); i++)
		r = request_append_fields(reply, json_object_array_get_idx(request->json, i),
					  is_detail);
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int method_list(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.append = append_list};

	int r = sd_bus_message_read(call, "suu", &request.text, &request.offset, &request.most);
	if (r < 0)
		return r;
	if (strlen(request.text) > MAX_SEARCH_BYTES || request.most > MAX_LISTED)
		return sd_bus_error_setf(
			error, ECG_BUS_ERROR("Limit"),
			"a search takes at most %d bytes and gives at most %d records",
			MAX_SEARCH_BYTES, MAX_LISTED);
	return request_submit(userdata, call, &request, run_list);
}

static int run_fetch(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	request_drop_results(request);
	return archive_fetch(store, request->id, &request->json, &request->record,
			     &request->analysis, &job->error);
}

static int append_record(struct request *request, sd_bus_message *reply)
{
	int r = request_append_fields(reply, request->json, NULL);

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

	return r < 0 ? r : request_submit(userdata, call, &request, run_fetch);
}

static int run_read_frames(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	request_drop_results(request);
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

	return r < 0 ? r : request_submit(userdata, call, &request, run_read_frames);
}

static int run_history(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	return store_get_history(store, request->id, request->offset, request->most, &request->json,
				 &job->error);
}

static int method_history(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.append = append_list};

	int r = sd_bus_message_read(call, "tuu", &request.id, &request.offset, &request.most);
	if (r < 0)
		return r;
	if (request.most > MAX_HISTORY_ENTRIES)
		return sd_bus_error_setf(error, ECG_BUS_ERROR("Limit"),
					 "a call gives at most %d entries", MAX_HISTORY_ENTRIES);
	return request_submit(userdata, call, &request, run_history);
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
	SD_BUS_METHOD_WITH_ARGS("History", SD_BUS_ARGS("t", id, "u", offset, "u", most),
				SD_BUS_RESULT("aa{ss}", entries), method_history, BUS_BY_POLICY),
	SD_BUS_VTABLE_END,
};
