// SPDX-License-Identifier: MIT
#include "daemon/records/recorder.h"

#include <inttypes.h>

#include "base/text.h"
#include "daemon/system/log.h"

#define MAX_EVICTED 8 // for each new strip, so that a lowered limit is reached in time

// It is its own last job, so ending needs no memory and cannot be refused.
struct recorder {
	struct job job;
	struct recorder_config config;
	const char *kind;
	struct ecg_error seen_failure; // the main thread's copy of `failure`
	struct json_object *changes;   // the main thread's, until the last job
	bool has_new_changes;

	// The worker's, until the last job is done.
	int64_t id; // 0 if it could not begin
	bool has_frames;
	struct ecg_error failure;
	double rate_hz;
	struct ecg_error interrupted;
	unsigned n_evicted;
	int64_t evicted[MAX_EVICTED];
};

struct step {
	struct job job;
	struct recorder *recorder;
	struct json_object *fields; // all of them, or with a part those that have changed
	struct ecg_record *part;
	int64_t id;
	struct completion begun;
	bool failed;
};

static int run_step(struct job *job, struct store *store)
{
	struct step *step = (struct step *)job;
	struct recorder *recorder = step->recorder;
	int r;

	// It runs again if it found the store corrupt.
	if (step->failed)
		recorder->failure.message[0] = '\0';
	// Samples after a hole would be stored at the wrong time.
	if (recorder->failure.message[0] || (step->part && !recorder->id))
		return -ECANCELED;
	if (step->part) {
		// First, so that a crash never leaves doubtful samples without their mark.
		r = step->fields ? store_change_open(store, recorder->id, step->fields, &job->error)
				 : 0;
		if (r >= 0)
			r = store_append(store, recorder->id, step->part, &job->error);
		recorder->has_frames |= r >= 0 && step->part->n_frames > 0;
	} else {
		r = store_begin(store, recorder->kind, step->fields, &recorder->id, &job->error);
		step->id = recorder->id;
	}
	step->failed = r < 0;
	if (r < 0)
		recorder->failure = job->error;
	return r;
}

static void step_done(struct job *job)
{
	struct step *step = (struct step *)job;

	if (job->result < 0 && !step->recorder->seen_failure.message[0])
		step->recorder->seen_failure = job->error;
	complete(step->begun, job->result, &job->error, step->id);
	json_object_put(step->fields);
	ecg_record_free(step->part);
}

int recorder_begin(const struct recorder_config *config, const char *kind,
		   struct json_object *fields, struct completion begun, struct recorder **ret,
		   struct ecg_error *error)
{
	SCOPED_JSON *owned = fields;
	SCOPED_JSON *changes = json_object_new_object();
	CLEANUP(job_freep) struct job *last = NULL;
	struct job *first;

	if (!changes)
		return ecg_fail_memory(error);
	int r = job_new(config->worker, JOB_CERTAIN, sizeof(struct recorder), &last, error);
	if (r >= 0)
		r = job_new(config->worker, JOB_RECORD, sizeof(struct step), &first, error);
	if (r < 0)
		return r;

	struct recorder *recorder = (struct recorder *)TAKE_PTR(last);
	recorder->config = *config;
	recorder->kind = kind;
	recorder->changes = TAKE_PTR(changes);
	first->caller = begun.caller;
	((struct step *)first)->begun = begun;
	((struct step *)first)->recorder = recorder;
	((struct step *)first)->fields = TAKE_PTR(owned);
	worker_submit(config->worker, first, run_step, step_done);
	*ret = recorder;
	return 0;
}

const char *recorder_failure(const struct recorder *recorder)
{
	return recorder->seen_failure.message[0] ? recorder->seen_failure.message : NULL;
}

int recorder_amend(struct recorder *recorder, const char *key, const char *value)
{
	recorder->has_new_changes = true;
	return field_change(recorder->changes, key, value);
}

int recorder_append(struct recorder *recorder, struct ecg_record *part, struct ecg_error *error)
{
	struct worker *worker = recorder->config.worker;
	SCOPED_JSON *changes = NULL;
	struct job *job = NULL;
	int r;

	if (recorder->has_new_changes &&
	    json_object_deep_copy(recorder->changes, &changes, NULL) < 0)
		r = ecg_fail_memory(error);
	else
		r = job_new(worker, JOB_RECORD, sizeof(struct step), &job, error);
	if (r < 0) {
		ecg_record_free(part);
		return r;
	}
	((struct step *)job)->recorder = recorder;
	((struct step *)job)->part = part;
	((struct step *)job)->fields = TAKE_PTR(changes);
	recorder->has_new_changes = false;
	worker_submit(worker, job, run_step, step_done);
	return 0;
}

static void evict_strips(struct recorder *recorder, struct store *store)
{
	int64_t id;

	while (recorder->n_evicted < MAX_EVICTED &&
	       store_find_spare(store, KIND_STRIP, recorder->config.strips_kept, &id, NULL) > 0 &&
	       store_remove(store, id, NULL) >= 0)
		recorder->evicted[recorder->n_evicted++] = id;
}

static int run_end(struct job *job, struct store *store)
{
	struct recorder *recorder = (struct recorder *)job;
	const char *interrupted = recorder->failure.message[0] ? recorder->failure.message
							       : recorder->interrupted.message;
	bool resting = strcmp(recorder->kind, KIND_RESTING) == 0;
	struct json_object *changes = recorder->changes;
	char rate[32];
	int r;

	snprintf(rate, sizeof(rate), "%.10g", recorder->rate_hz);
	if (!recorder->has_frames || (resting && *interrupted))
		r = ecg_fail(&job->error, -ECANCELED, "%s",
			     *interrupted ? interrupted : "no signal");
	else if (field_set(changes, "rate_hz", rate) < 0 ||
		 field_set(changes, "interrupted", interrupted) < 0)
		r = ecg_fail_memory(&job->error);
	else
		r = archive_complete(store, recorder->id, changes, &job->error);

	// Any other record with samples stays open, for the next start to recover.
	if (r < 0 && recorder->id && (resting || !recorder->has_frames))
		store_remove(store, recorder->id, NULL);
	if (r >= 0 && strcmp(recorder->kind, KIND_STRIP) == 0)
		evict_strips(recorder, store);
	return r;
}

static void end_done(struct job *job)
{
	struct recorder *recorder = (struct recorder *)job;
	const struct record_listener *listener = &recorder->config.listener;

	if (job->result >= 0) {
		log_info("stored %s record %" PRId64, recorder->kind, recorder->id);
		listener->stored(listener->userdata, recorder->id, recorder->kind);
	} else {
		log_warning("a %s record was not stored: %s", recorder->kind, job->error.message);
		listener->failed(listener->userdata, recorder->id, job->error.message);
	}
	for (unsigned i = 0; i < recorder->n_evicted; i++)
		listener->evicted(listener->userdata, recorder->evicted[i]);
	json_object_put(recorder->changes);
}

void recorder_end(struct recorder *recorder, double rate_hz, const char *interrupted)
{
	recorder->rate_hz = rate_hz;
	ECG_TEXT_SET(recorder->interrupted.message, interrupted ?: "");
	recorder->job.writes = true;
	worker_submit(recorder->config.worker, &recorder->job, run_end, end_done);
}
