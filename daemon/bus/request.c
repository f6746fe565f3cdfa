// SPDX-License-Identifier: MIT
#include "daemon/bus/request.h"

void request_drop_results(struct request *request)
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
	json_object_put(request->changes);
	request_drop_results(request);
}

int request_submit(struct bus *bus, sd_bus_message *call, struct request *request, job_run_fn *run)
{
	struct ecg_error cause;
	struct job *job;

	int r = job_new(bus->parts.worker, JOB_REQUEST, sizeof(*request), &job, &cause);
	if (r < 0) {
		json_object_put(request->changes);
		return bus_reply(call, r, &cause);
	}
	request->job.share = job->share;
	if (request->job.writes)
		request->job.caller = bus_caller(call);
	request->bus = bus;
	request->call = sd_bus_message_ref(call);
	*(struct request *)job = *request;
	worker_submit(bus->parts.worker, job, run, request_done);
	return 1;
}

int request_append_fields(sd_bus_message *reply, struct json_object *fields,
			  bool (*skip)(const char *key))
{
	int r = sd_bus_message_open_container(reply, 'a', "{ss}");

	json_object_object_foreach(fields, key, value)
	{
		if (r >= 0 && !(skip && skip(key)))
			r = bus_append_pair(reply, key, json_object_get_string(value) ?: "");
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}
