// SPDX-License-Identifier: MIT
#include "daemon/records/capture.h"

#include <math.h>

#include "base/clock.h"
#include "base/text.h"
#include "base/version.h"
#include "daemon/records/cut.h"
#include "daemon/system/log.h"
#include "model/record-fields.h"

#define RESTING_NS (10 * NS_PER_S)
#define STRIP_BEFORE_NS (6 * NS_PER_S)
#define STRIP_AFTER_NS (14 * NS_PER_S)
#define MAX_CAPTURES 8

struct captures {
	const struct flow_state *state;
	const struct ring_header *ring;
	struct recorder_config recorder;
	struct capture_subject subject;
	uint64_t n_begun, n_asked_for;
	char protocol[64];
	struct cut slots[MAX_CAPTURES];
};

const char *const capture_kind_names[] = {"last", "next", "rhythm", NULL};

int captures_new(const struct acquisition *acquisition, const struct recorder_config *recorder,
		 struct captures **ret, struct ecg_error *error)
{
	struct captures *captures = calloc(1, sizeof(*captures));

	if (!captures)
		return ecg_fail_memory(error);
	captures->state = acquisition_state(acquisition);
	captures->ring = acquisition_ring(acquisition);
	captures->recorder = *recorder;
	*ret = captures;
	return 0;
}

void captures_free(struct captures *captures)
{
	free(captures);
}

void captures_set_subject(struct captures *captures, const struct capture_subject *subject)
{
	captures->subject = *subject;
}

void captures_set_protocol(struct captures *captures, const char *title)
{
	ECG_TEXT_SET(captures->protocol, title);
}

void captures_update(struct captures *captures)
{
	for (size_t i = 0; i < MAX_CAPTURES; i++)
		if (captures->slots[i].recorder)
			cut_update(&captures->slots[i], captures->state);
}

void captures_end_all(struct captures *captures, int64_t time_ns)
{
	for (struct cut *c = captures->slots; c < captures->slots + MAX_CAPTURES; c++)
		if (c->recorder)
			cut_end_at(c, captures->state, time_ns);
}

void captures_amend(struct captures *captures, const char *key, const char *value)
{
	for (struct cut *c = captures->slots; c < captures->slots + MAX_CAPTURES; c++)
		if (c->recorder && recorder_amend(c->recorder, key, value) < 0)
			cut_abandon(c, "out of memory");
}

struct capture_counts captures_count(const struct captures *captures)
{
	struct capture_counts counts = {0, captures->n_begun, captures->n_asked_for};

	for (size_t i = 0; i < MAX_CAPTURES; i++)
		counts.open += captures->slots[i].recorder != NULL;
	return counts;
}

static void describe(const struct captures *captures, struct cut *c)
{
	const struct flow_state *state = captures->state;
	double clock_ratio = state->chain.true_rate_hz / state->source.format.rate_hz;
	int64_t ago_ns = ecg_now_ns(CLOCK_MONOTONIC) - c->start_ns;
	struct ecg_record_info *info = &c->info;

	*info = captures->subject.info;
	info->rate_hz = c->format.rate_hz * (clock_ratio > 0 ? clock_ratio : 1);
	info->n_leads = c->format.n_leads;
	info->has_respiration = c->format.has_respiration;
	info->start = ecg_datetime_from_unix(ecg_now_ns(CLOCK_REALTIME) - ago_ns);
	info->origin = c->format.origin;
	info->has_settings = true;
	info->settings = state->settings;
	ECG_TEXT_SET(info->software, ECG_NAME " " ECG_VERSION);
	ECG_TEXT_SET(info->device, state->source.device);
	ecg_text_make_printable(info->device);
	ECG_TEXT_SET(info->protocol, captures->protocol);
	for (unsigned i = 0; i < info->n_leads; i++)
		info->leads[i] = strcmp(state->format.leads[i].name, c->format.leads[i]) == 0
					 ? state->format.leads[i]
					 : ecg_lead_from_name(c->format.leads[i]);
}

static int begin(struct captures *captures, struct cut *c, const char *kind, int64_t onset_ns,
		 struct completion begun, struct ecg_error *error)
{
	SCOPED_JSON *fields = json_object_new_object();
	struct cut *slot = captures->slots;
	char onset[32];

	while (slot->recorder)
		if (++slot == captures->slots + MAX_CAPTURES)
			return ecg_fail(error, -EBUSY, "%d records are being taken already",
					MAX_CAPTURES);

	describe(captures, c);
	snprintf(onset, sizeof(onset), "%.3f", (double)(onset_ns - c->start_ns) / NS_PER_S);
	if (!fields || ecg_record_each_field(&c->info, field_set, fields) < 0 ||
	    (c->episode >= 0 && (field_set(fields, "episode", ecg_episode_name(c->episode)) < 0 ||
				 field_set(fields, "onset_s", onset) < 0)))
		return ecg_fail_memory(error);

	int r = recorder_begin(&captures->recorder, kind, TAKE_PTR(fields), begun, &c->recorder,
			       error);
	if (r < 0)
		return r;
	*slot = *c;
	captures->n_begun++;
	captures->n_asked_for += c->episode < 0;
	cut_update(slot, captures->state);
	return 0;
}

static struct cut *operator_capture(struct captures *captures)
{
	for (struct cut *c = captures->slots; c < captures->slots + MAX_CAPTURES; c++)
		if (c->recorder && c->operator_kind && !c->has_all_frames)
			return c;
	return NULL;
}

const char *captures_operator_kind(const struct captures *captures)
{
	const struct cut *c = operator_capture((struct captures *)captures);

	return c ? c->operator_kind : "";
}

int captures_begin(struct captures *captures, enum capture_kind kind, unsigned seconds,
		   struct completion begun, struct ecg_error *error)
{
	const struct ring_header *ring = captures->ring;
	bool resting = kind == CAPTURE_LAST || kind == CAPTURE_NEXT;
	int64_t length_ns = resting ? RESTING_NS : seconds * NS_PER_S;
	struct cut c = {.episode = -1};
	struct ecg_stream_frame newest;

	if (!resting && (seconds < 1 || seconds > MAX_RHYTHM_S))
		return ecg_fail(error, -EINVAL, "a rhythm record takes 1 to %d s", MAX_RHYTHM_S);
	if (resting && seconds != 0 && seconds * NS_PER_S != RESTING_NS)
		return ecg_fail(error, -EINVAL, "a resting record takes 10 s");
	if (kind != CAPTURE_LAST && operator_capture(captures))
		return ecg_fail(error, -EBUSY, "a record is being taken");
	// Just after a start, the ring still ends with the signal of whoever was there
	// before.
	if (!flow_is_flowing(captures->state) || !ring_newest_frame(ring, &newest) ||
	    newest.time_ns < captures->state->connected_ns ||
	    !cut_find_start(&c, ring, newest.time_ns - (kind == CAPTURE_LAST ? RESTING_NS : 0)))
		return ecg_fail(error, -ENODATA, "there is no signal to record");

	// Half a period short, so that rounding never adds a frame.
	int64_t half_period_ns = llround(0.5e9 / c.format.rate_hz);
	int64_t latest_start_ns = newest.time_ns + 3 * half_period_ns - length_ns;
	const struct capture_subject *subject = &captures->subject;
	bool is_new = c.start_ns < subject->start_ns;
	// To connect somebody, enter their card and record is the ordinary order of things, and in
	// an emergency nobody has time to ask twice. So these wait for their 10 s.
	bool may_wait = subject->info.temporary_id ||
			(subject->follows_nobody && c.start_ns <= latest_start_ns);

	cut_keep_within(&c, subject->start_ns);
	c.end_ns = c.start_ns + length_ns - half_period_ns;
	if (kind == CAPTURE_LAST && c.start_ns > latest_start_ns) {
		if (!may_wait)
			return ecg_fail(error, -ENODATA,
					"only %.1f s of %s have come; wait, or record the "
					"next 10 s",
					(double)MAX(newest.time_ns - c.start_ns, 0) / NS_PER_S,
					is_new ? "this patient" : "these leads");
		if (!operator_capture(captures))
			c.operator_kind = capture_kind_names[CAPTURE_NEXT];
	}
	if (kind == CAPTURE_EXERCISE) {
		c.operator_kind = KIND_EXERCISE;
		return begin(captures, &c, KIND_EXERCISE, 0, begun, error);
	}
	if (kind != CAPTURE_LAST)
		c.operator_kind = capture_kind_names[kind];
	return begin(captures, &c, resting ? KIND_RESTING : KIND_RHYTHM, 0, begun, error);
}

int captures_finish(struct captures *captures, struct ecg_error *error)
{
	struct cut *c = operator_capture(captures);

	if (!c)
		return ecg_fail(error, -ENOENT, "no record is being taken");
	cut_finish(c, c->operator_kind == capture_kind_names[CAPTURE_NEXT]);
	return 0;
}

void captures_begin_strip(struct captures *captures, enum ecg_episode episode, int64_t onset_ns,
			  int64_t examination_ns)
{
	struct cut c = {.episode = episode};
	struct ecg_error error;

	if (examination_ns != captures->subject.start_ns)
		return;
	// A run of short episodes must not push the earlier strips out.
	for (struct cut *other = captures->slots; other < captures->slots + MAX_CAPTURES; other++)
		if (other->recorder && other->episode == c.episode &&
		    onset_ns < other->end_ns - STRIP_BEFORE_NS)
			return;
	if (!cut_find_start(&c, captures->ring, onset_ns - STRIP_BEFORE_NS))
		return;
	cut_keep_within(&c, examination_ns);
	onset_ns = MAX(onset_ns, examination_ns);
	c.end_ns = MAX(onset_ns, c.start_ns) + STRIP_AFTER_NS;
	if (begin(captures, &c, KIND_STRIP, onset_ns, NO_COMPLETION, &error) < 0)
		log_warning("no strip of the episode: %s", error.message);
}
