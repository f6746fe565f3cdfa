// SPDX-License-Identifier: MIT
// Keeps the examination across a crash, and never an earlier one in its place.
#include "base/text.h"
#include "daemon/examination/internal.h"
#include "daemon/examination/stale.h"

// Beside those of the card.
#define ID_KEY "examination"
#define STUDY_KEY "own_study_uid"
#define OVERRULED_KEY "overruled"

struct saving {
	struct job job;
	struct examination *examination;
	uint64_t n_changes;
	struct visit visit;
	struct completion saved;

	// For a card that has just been entered.
	bool entered, corrects, recalled;
	struct card before;
};

static int load(struct job *job, struct store *store)
{
	struct visit *visit = &((struct saving *)job)->visit;
	SCOPED_JSON *fields = NULL;

	int r = store_load_examination(store, &fields, &job->error);
	if (r < 0)
		return r;
	card_from_fields(fields, &visit->card);
	ECG_TEXT_SET(visit->id, field_get(fields, ID_KEY));
	ECG_TEXT_SET(visit->study_uid, field_get(fields, STUDY_KEY));
	visit->overruled = field_get(fields, OVERRULED_KEY)[0];
	return 0;
}

bool visit_restore(struct examination *e)
{
	struct saving loading = {0};

	// What cannot be read now is out of date by the time that it can.
	if (stale_is_marked(e->parts.state_dir) ||
	    worker_run_early(e->parts.worker, &loading.job, load) < 0) {
		stale_mark(e->parts.state_dir);
		e->saving.wanted = true;
		return false;
	}
	e->visit = loading.visit;
	return !card_is_empty(&e->visit.card);
}

// It may use the room that is kept for deleting.
static int erase(struct store *store, struct ecg_error *error)
{
	int r = store_save_examination(store, NULL, error);

	return r == -ENOSPC && store_release_reserve(store)
		       ? store_save_examination(store, NULL, error)
		       : r;
}

static int save(struct job *job, struct store *store)
{
	struct saving *own = (struct saving *)job;
	struct visit *visit = &own->visit;
	SCOPED_JSON *fields = json_object_new_object();

	if (card_is_empty(&visit->card))
		return erase(store, &job->error);
	if (own->entered && !visit->overruled) {
		int r = card_reconcile(store, &visit->card, &job->error);
		if (r < 0)
			return r;
		own->recalled = r > 0;
	}
	if (!fields || card_to_fields(&visit->card, fields) < 0 ||
	    field_set(fields, ID_KEY, visit->id) < 0 ||
	    field_set(fields, STUDY_KEY, visit->study_uid) < 0 ||
	    field_set(fields, OVERRULED_KEY, visit->overruled ? "true" : "") < 0)
		return ecg_fail_memory(&job->error);
	return store_save_examination(store, fields, &job->error);
}

// A correction that is lost leaves the same person, so they can stay.
static void fall_back(struct examination *e, const struct card *before, int cause,
		      struct ecg_error *error)
{
	if (before && cause != -EEXIST) {
		e->visit.card = *before;
		examination_changed(e);
	} else {
		examination_turn(e, &(struct card){0});
		if (error)
			ecg_text_add(error->message, sizeof(error->message), "; ",
				     "the patient is now unknown");
	}
}

static void take_recalled(struct examination *e, const struct card *card)
{
	SCOPED_JSON *changes = json_object_new_object();

	if (changes && card_to_fields(card, changes) >= 0)
		examination_amend(e, changes);
}

static void save_done(struct job *job)
{
	struct saving *own = (struct saving *)job;
	struct examination *e = own->examination;
	bool is_present = own->n_changes == e->n_changes;
	bool is_saved = is_present && job->result >= 0;

	if (is_saved && own->recalled)
		take_recalled(e, &own->visit.card);
	if (is_saved)
		stale_unmark(e->parts.state_dir);
	retry_end(&e->saving, !is_saved);
	if (is_present && own->entered && job->result < 0) {
		fall_back(e, own->corrects ? &own->before : NULL, job->result, &job->error);
		e->saving.not_before_ns = 0;
	}
	complete(own->saved, own->entered ? job->result : 0, &job->error, 0);
}

static void submit(struct examination *e, struct job *job, struct completion saved)
{
	struct saving *own = (struct saving *)job;

	own->examination = e;
	own->n_changes = e->n_changes;
	own->visit = e->visit;
	own->saved = saved;
	job->writes = !card_is_empty(&e->visit.card);
	retry_begin(&e->saving);
	worker_submit(e->parts.worker, job, save, save_done);
}

int visit_save_entered(struct examination *e, const struct card *before, struct completion saved,
		       struct ecg_error *error)
{
	struct job *job;

	int r = job_new(e->parts.worker, JOB_REQUEST, sizeof(struct saving), &job, error);
	if (r < 0) {
		fall_back(e, before, r, error);
		return r;
	}

	struct saving *own = (struct saving *)job;
	own->entered = true;
	own->corrects = before != NULL;
	if (before)
		own->before = *before;
	submit(e, job, saved);
	return 0;
}

int visit_save(struct examination *e, struct completion saved, struct ecg_error *error)
{
	struct job *job;

	int r = job_new(e->parts.worker, JOB_REQUEST, sizeof(struct saving), &job, error);
	if (r >= 0)
		submit(e, job, saved);
	return r;
}
