// SPDX-License-Identifier: MIT
// When an examination begins and ends, and what its records are told.
#include <inttypes.h>
#include <sys/random.h>

#include "base/text.h"
#include "daemon/examination/internal.h"
#include "daemon/examination/stale.h"

#define DOUBTFUL_IDENTITY "doubtful_identity"

static const struct card nobody;

// Early in a boot the kernel may have no random numbers yet, and a patient cannot wait for them.
static uint64_t unique_number(void)
{
	uint64_t number;

	if (getrandom(&number, sizeof(number), GRND_INSECURE) != sizeof(number))
		number = (uint64_t)(ecg_now_ns(CLOCK_REALTIME) ^ ecg_now_ns(CLOCK_MONOTONIC) << 20);
	return number;
}

// What a visit lacks, which for a new one is all but its card.
static void complete_visit(struct visit *visit)
{
	if (!visit->id[0])
		snprintf(visit->id, sizeof(visit->id), "%016" PRIx64, unique_number());
	// If this fails, the store gives each record a study of its own.
	if (!visit->study_uid[0])
		ecg_uid_make(visit->study_uid, NULL);
}

// With no card there is no name that could be wrong.
static enum doubt_reason doubt_of(const struct examination *e)
{
	return card_is_empty(&e->visit.card) ? DOUBT_NONE : e->doubt.reason;
}

static void tell_captures(struct examination *e)
{
	const struct card *card = &e->visit.card;
	struct capture_subject subject = {
		.start_ns = e->start_ns,
		.follows_nobody = e->follows_nobody,
		.info = {.patient = card->patient,
			 .temporary_id = card->temporary_id,
			 .doubtful_identity = doubt_of(e) != DOUBT_NONE,
			 .doubtful_clock = e->clock.error[0] != '\0'},
	};

	ECG_TEXT_SET(subject.info.examination, e->visit.id);
	ECG_TEXT_SET(subject.info.accession_number, card->accession_number);
	ECG_TEXT_SET(subject.info.study_uid,
		     card->study_uid[0] ? card->study_uid : e->visit.study_uid);
	captures_set_subject(e->parts.captures, &subject);
}

int examination_new(const struct examination_parts *parts, struct examination **ret,
		    struct ecg_error *error)
{
	struct examination *e = calloc(1, sizeof(*e));

	if (!e)
		return ecg_fail_memory(error);
	e->parts = *parts;
	e->announced = true;
	e->doubt.idle_limit_ns = parts->idle_s * NS_PER_S;
	doubt_clear(&e->doubt, ecg_now_ns(CLOCK_MONOTONIC));
	// Nobody has watched the electrodes in the meantime.
	if (visit_restore(e))
		e->doubt.reason = DOUBT_RESTART;
	complete_visit(&e->visit);
	clock_check_init(&e->clock, parts->worker);
	tell_captures(e);
	*ret = e;
	return 0;
}

void examination_free(struct examination *e)
{
	free(e);
}

const struct card *examination_card(const struct examination *e)
{
	return &e->visit.card;
}

void examination_get_status(const struct examination *e, struct examination_status *ret)
{
	const struct card *card = &e->visit.card;

	ECG_TEXT_SET(ret->id, e->visit.id);
	ECG_TEXT_SET(ret->identity, card->temporary_id		? "temporary"
				    : card_names_somebody(card) ? "known"
								: "unknown");
	ECG_TEXT_SET(ret->doubt, doubt_names[doubt_of(e)]);
	ECG_TEXT_SET(ret->clock_error, e->clock.error);
	ret->start_ns = e->start_ns;
}

void examination_changed(struct examination *e)
{
	stale_mark(e->parts.state_dir);
	e->n_changes++;
	e->saving.wanted = true;
	tell_captures(e);
	e->parts.listener.patient_changed(e->parts.listener.userdata);
}

void examination_amend(struct examination *e, struct json_object *changes)
{
	card_from_fields(changes, &e->visit.card);
	json_object_object_foreach(changes, key, value)
	{
		captures_amend(e->parts.captures, key, json_object_get_string(value));
	}
	examination_changed(e);
}

static void announce(struct examination *e)
{
	e->announced = acquisition_call(e->parts.acquisition, flow_begin_examination, &e->start_ns,
					NULL) >= 0;
}

// Waiting twice for a source that does not respond would starve the watchdog.
static void reset_settings(struct examination *e)
{
	e->reset_due = !e->announced || kept_settings_reset(e->parts.settings) < 0;
}

// What the acquisition thread could not be told while it waited for its source.
static void tell_acquisition(struct examination *e)
{
	const struct flow_state *state = acquisition_state(e->parts.acquisition);

	if (!flow_is_flowing(state) && state->started)
		return;
	if (!e->announced)
		announce(e);
	if (e->reset_due)
		reset_settings(e);
}

void examination_turn(struct examination *e, const struct card *card)
{
	// Before anything that takes time, in which a crash would bring the last patient back.
	stale_mark(e->parts.state_dir);
	e->start_ns = ecg_now_ns(CLOCK_MONOTONIC);
	// The detector gives up its last beats, which the records that end here still get.
	announce(e);
	captures_end_all(e->parts.captures, e->start_ns);

	e->follows_nobody = !card_names_somebody(&e->visit.card);
	e->visit = (struct visit){.card = *card};
	complete_visit(&e->visit);
	e->has_records = e->marked = false;
	doubt_clear(&e->doubt, e->start_ns);
	examination_changed(e);
}

void examination_refuse(struct examination *e)
{
	if (!e->doubt.reason && !card_is_empty(&e->visit.card))
		e->doubt.reason = DOUBT_REFUSED_CARD;
	tell_captures(e);
}

void examination_confirm(struct examination *e)
{
	if (doubt_of(e))
		captures_amend(e->parts.captures, DOUBTFUL_IDENTITY, "");
	e->marked = false;
	doubt_clear(&e->doubt, ecg_now_ns(CLOCK_MONOTONIC));
	tell_captures(e);
}

int examination_enter(struct examination *e, const struct card *card, bool overrule,
		      struct completion saved, struct ecg_error *error)
{
	const struct card before = e->visit.card;
	// Whoever clears the card after a record has the next unknown patient before them.
	bool same = card_continues(&before, card) &&
		    !(card_is_empty(card) && (e->has_records || !card_is_empty(&before)));

	if (same) {
		examination_confirm(e);
		e->visit.card = *card;
		e->visit.card.temporary_id = before.temporary_id;
		examination_changed(e);
	} else {
		examination_turn(e, card);
	}
	e->visit.overruled |= overrule;
	return card_is_empty(card) ? visit_save(e, saved, error)
				   : visit_save_entered(e, same ? &before : NULL, saved, error);
}

int examination_end(struct examination *e, struct completion saved, struct ecg_error *error)
{
	examination_turn(e, &nobody);
	reset_settings(e);
	return visit_save(e, saved, error);
}

int examination_begin_emergency(struct examination *e, struct completion saved,
				struct ecg_error *error)
{
	struct ecg_date day = ecg_datetime_from_unix(ecg_now_ns(CLOCK_REALTIME)).date;
	struct card card = {.temporary_id = true};

	// Short enough to copy by hand, and unlike that of any other cart on that day.
	snprintf(card.patient.id, sizeof(card.patient.id), "TMP-%04d%02d%02d-%06" PRIX64, day.year,
		 day.month, day.day, unique_number() & 0xffffff);
	examination_turn(e, &card);
	reset_settings(e);
	return visit_save_entered(e, NULL, saved, error);
}

static void follow_doubt(struct examination *e, bool active)
{
	struct captures *captures = e->parts.captures;

	doubt_update(&e->doubt, acquisition_state(e->parts.acquisition), active,
		     ecg_now_ns(CLOCK_MONOTONIC));
	if (e->doubt.reason != DOUBT_ELECTRODES_OFF && e->doubt.reason != DOUBT_NO_SIGNAL)
		return;

	if (!card_is_empty(&e->visit.card)) {
		// A record that is finished before anybody is connected again has one person in it.
		if (e->doubt.attached && !e->marked)
			captures_amend(captures, DOUBTFUL_IDENTITY, "true");
		e->marked |= e->doubt.attached;
	} else if (!e->has_records) {
		doubt_clear(&e->doubt, ecg_now_ns(CLOCK_MONOTONIC));
	} else if (captures_count(captures).open == 0) {
		// Nobody is asked about an unknown patient, but naming one later must not name two.
		examination_turn(e, &nobody);
	}
}

void examination_update(struct examination *e)
{
	struct capture_counts counts = captures_count(e->parts.captures);
	bool recorded = counts.begun != e->counts.begun;
	bool active = counts.asked_for != e->counts.asked_for ||
		      captures_operator_kind(e->parts.captures)[0];

	e->counts = counts;
	e->has_records |= recorded;
	follow_doubt(e, active);
	clock_check_update(&e->clock, recorded);
	tell_captures(e);

	tell_acquisition(e);
	if (retry_is_due(&e->saving))
		visit_save(e, NO_COMPLETION, NULL);
	kept_settings_update(e->parts.settings);
}
