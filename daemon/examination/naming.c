// SPDX-License-Identifier: MIT
// Gives an unknown or temporary patient their name, in every record of the examination.
#include "base/text.h"
#include "daemon/examination/internal.h"

#define NO_SUCH_EXAMINATION                                                                        \
	"there is no such examination; each record gives the number of its own in the field "      \
	"\"examination\""

struct naming {
	struct job job;
	struct examination *examination;
	char id[EXAMINATION_ID_SIZE];
	struct card card;
	bool overrule;
	bool was_present; // so it may have no record yet, or more to come
	bool is_sweep;	  // for the records that were completed while the first pass waited
	struct completion named;

	struct json_object *changes;
	int64_t *records;
	size_t n_records, n_earlier;
};

static bool can_be_named(const struct card *card)
{
	return card->temporary_id || !card_names_somebody(card);
}

static bool needs_changes(struct json_object *fields, struct json_object *changes)
{
	struct card card = {0};

	card_from_fields(fields, &card);
	if (!can_be_named(&card))
		return false;
	json_object_object_foreach(changes, key, value)
	{
		if (strcmp(field_get(fields, key), json_object_get_string(value)) != 0)
			return true;
	}
	return false;
}

static int find_records(struct naming *own, struct store *store, struct ecg_error *error)
{
	size_t n = 0;

	int r = store_find_examination(store, own->id, &own->records, &n, error);
	if (r >= 0 && n == 0 && !own->was_present)
		return ecg_fail(error, -ENOENT, NO_SUCH_EXAMINATION);
	for (size_t i = 0; r >= 0 && own->records && i < n; i++) {
		SCOPED_JSON *fields = NULL;

		r = store_get_fields(store, own->records[i], RECORD_PUBLISHED, &fields, error);
		if (r >= 0 && needs_changes(fields, own->changes))
			own->records[own->n_records++] = own->records[i];
	}
	return r;
}

// A name without an ID leaves the temporary one in place.
static int make_changes(struct naming *own, struct ecg_error *error)
{
	own->changes = json_object_new_object();
	if (!own->changes || card_to_fields(&own->card, own->changes) < 0 ||
	    (own->card.patient.id[0] && field_change(own->changes, "temporary_id", "") < 0))
		return ecg_fail_memory(error);
	return 0;
}

static void release(struct naming *own)
{
	json_object_put(TAKE_PTR(own->changes));
	free(TAKE_PTR(own->records));
	own->n_records = 0;
}

static int run(struct job *job, struct store *store)
{
	struct naming *own = (struct naming *)job;
	SCOPED_JSON *changes = NULL;

	// The worker may run a job twice.
	release(own);
	int r = own->overrule || own->is_sweep ? 0 : card_reconcile(store, &own->card, &job->error);
	if (r >= 0)
		r = make_changes(own, &job->error);
	if (r >= 0)
		r = find_records(own, store, &job->error);
	if (r < 0 || (own->n_records == 0 && own->was_present))
		return r;
	if (own->n_records == 0)
		return ecg_fail(&job->error, -ENOENT,
				"examination %s has no record of an unknown or temporary patient",
				own->id);
	// The archive adds to what it is given.
	if (json_object_deep_copy(own->changes, &changes, NULL) < 0)
		return ecg_fail_memory(&job->error);
	return archive_amend_many(store, own->records, own->n_records, changes, &job->error);
}

static void done(struct job *job);

static int submit(const struct naming *request, enum job_share share, struct ecg_error *error)
{
	struct worker *worker = request->examination->parts.worker;
	struct job *job;

	int r = job_new(worker, share, sizeof(*request), &job, error);
	if (r < 0)
		return r;

	struct job head = *job;
	struct naming *own = (struct naming *)job;
	*own = *request;
	own->job = head;
	job->caller = request->named.caller;
	job->writes = true;
	own->changes = NULL;
	own->records = NULL;
	own->n_records = 0;
	worker_submit(worker, job, run, done);
	return 0;
}

static void done(struct job *job)
{
	struct naming *own = (struct naming *)job;
	struct examination *e = own->examination;
	bool sweeps = job->result >= 0 && own->was_present && !own->is_sweep;

	for (size_t i = 0; job->result >= 0 && i < own->n_records; i++)
		e->parts.listener.record_named(e->parts.listener.userdata, own->records[i]);
	own->n_earlier += own->n_records;

	if (sweeps && strcmp(own->id, e->visit.id) == 0 && can_be_named(&e->visit.card)) {
		e->visit.overruled |= own->overrule;
		examination_amend(e, own->changes);
		visit_save(e, NO_COMPLETION, NULL);
	}
	own->is_sweep = true;
	if (!sweeps || (job->result = submit(own, JOB_CERTAIN, &job->error)) < 0)
		complete(own->named, job->result, &job->error, (int64_t)own->n_earlier);
	release(own);
}

int examination_name(struct examination *e, const char *id, const struct card *card, bool overrule,
		     struct completion named, struct ecg_error *error)
{
	struct naming request = {
		.examination = e, .card = *card, .overrule = overrule, .named = named};

	if (!card_names_somebody(card))
		return ecg_fail(error, -EINVAL, "naming a patient takes an ID or a name");
	if (!ECG_TEXT_SET(request.id, *id ? id : e->visit.id))
		return ecg_fail(error, -ENOENT, NO_SUCH_EXAMINATION);
	request.was_present = strcmp(request.id, e->visit.id) == 0;
	// The same name may be given again, for a record that was open at a crash.
	if (request.was_present && !can_be_named(&e->visit.card) &&
	    !card_continues(&e->visit.card, card))
		return ecg_fail(
			error, -EINVAL,
			"this examination's patient is known; amend its records one by one");
	return submit(&request, JOB_REQUEST, error);
}
