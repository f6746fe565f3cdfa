// SPDX-License-Identifier: MIT
#include "daemon/records/capture.h"

#include <math.h>

#include "base/clock.h"
#include "base/text.h"
#include "base/version.h"
#include "daemon/system/log.h"
#include "model/record-fields.h"
#include "ring/convert.h"
#include "ring/reader.h"

#define RESTING_NS (10 * NS_PER_S)
#define STRIP_BEFORE_NS (6 * NS_PER_S)
#define STRIP_AFTER_NS (14 * NS_PER_S)
// How long after its last frame a record waits for the beats in it, unless a later one comes.
#define LATE_EVENTS_NS (3 * NS_PER_S)
// A longer silence ends a record: all of it would have to be written at once, as lost samples.
#define LONGEST_GAP_NS (60 * NS_PER_S)
#define PART_S 5 // what a crash can cost a long record
#define MAX_CAPTURES 8
#define BATCH 64
#define SIGNAL_STOPPED "the signal stopped"

struct capture {
	struct recorder *recorder; // NULL while the slot is free
	const char *operator_kind; // NULL for the last 10 s and for strips
	int episode;		   // of a strip, else -1
	struct ring_reader reader;
	struct ecg_stream_format format;
	struct ecg_record_info info;
	struct ecg_record *part;

	int64_t start_ns, end_ns; // of the first frame, and just after the last
	int64_t last_ns;	  // of the last frame taken
	uint64_t n_frames;
	bool has_all_frames, has_all_beats;
	struct ecg_error interrupted;
};

struct captures {
	const struct flow_state *state;
	const struct ring_header *ring;
	struct recorder_config recorder;
	struct ecg_patient patient;
	char protocol[64];
	struct capture slots[MAX_CAPTURES];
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

void captures_set_patient(struct captures *captures, const struct ecg_patient *patient)
{
	captures->patient = *patient;
}

void captures_set_protocol(struct captures *captures, const char *title)
{
	ECG_TEXT_SET(captures->protocol, title);
}

// The rate as the frames' times give it. Within what a sample can show, it is the nominal one.
static double measured_rate_hz(const struct capture *c)
{
	double span_s = (double)(c->last_ns - c->start_ns) / NS_PER_S;
	double periods = (double)c->n_frames - 1;

	if (span_s < 1)
		return c->info.rate_hz;
	if (fabs(span_s * c->format.rate_hz - periods) < 0.01)
		return c->format.rate_hz;
	return round(periods / span_s * 1e4) / 1e4;
}

static void interrupt(struct capture *c, const char *why)
{
	if (!c->interrupted.message[0])
		ECG_TEXT_SET(c->interrupted.message, why);
	c->has_all_frames = true;
	c->end_ns = MIN(c->end_ns, c->last_ns + 1);
}

// Without waiting for the last beats.
static void abandon(struct capture *c, const char *why)
{
	interrupt(c, why);
	c->has_all_beats = true;
}

// The last part holds only events, which makes no difference to the store.
static void flush(struct capture *c)
{
	struct ecg_error error;

	if (c->part && recorder_append(c->recorder, TAKE_PTR(c->part), &error) < 0)
		abandon(c, error.message);
}

static bool make_part(struct capture *c)
{
	if (!c->part)
		c->part = ecg_record_new(&c->info);
	return c->part;
}

static void add_frame(struct capture *c, int64_t time_ns, const float *uv, const uint8_t *flags,
		      float respiration)
{
	if (time_ns >= c->end_ns)
		c->has_all_frames = true;
	if (c->has_all_frames)
		return;
	if (!make_part(c) || ecg_record_append(c->part, 1, uv, flags, &respiration) < 0) {
		interrupt(c, "out of memory");
		return;
	}
	c->last_ns = time_ns;
	c->n_frames++;
	if ((double)c->part->n_frames >= PART_S * c->format.rate_hz)
		flush(c);
}

// Keeps the record's time true across a gap, with frames that say they are lost.
static void fill_until(struct capture *c, int64_t time_ns)
{
	double period_ns = 1e9 / measured_rate_hz(c);
	int64_t from_ns = c->last_ns;
	int64_t n = llround((double)(time_ns - from_ns) / period_ns) - 1;
	float nothing[ECG_MAX_LEADS];

	for (size_t lead = 0; n > 0 && lead < ECG_MAX_LEADS; lead++)
		nothing[lead] = NAN;
	for (int64_t i = 1; i <= n && !c->has_all_frames; i++)
		add_frame(c, from_ns + llround((double)i * period_ns), nothing, NULL, NAN);
}

static void take_frames(struct capture *c)
{
	struct ecg_stream_frame frames[BATCH];
	size_t n;

	while (!c->has_all_frames && (n = ring_read_frames(&c->reader, frames, BATCH, NULL)) > 0) {
		if (!stream_formats_agree(&c->reader.format, &c->format) &&
		    frames[0].time_ns < c->end_ns)
			interrupt(c, "the leads or the rate were changed");
		for (const struct ecg_stream_frame *f = frames; f < frames + n; f++) {
			if (!c->has_all_frames && f->time_ns - c->last_ns > LONGEST_GAP_NS)
				interrupt(c, SIGNAL_STOPPED);
			fill_until(c, f->time_ns);
			add_frame(c, f->time_ns, f->unfiltered_uv, f->flags, f->respiration);
		}
	}
}

static void take_events(struct capture *c)
{
	struct ecg_stream_event entry;

	while (ring_read_events(&c->reader, &entry, 1, NULL) > 0) {
		struct ecg_event event = stream_event_to_model(&entry);

		if (event.type == ECG_EVENT_BEAT && event.time_ns >= c->end_ns)
			c->has_all_beats = true;
		if (event.time_ns < c->start_ns || event.time_ns >= c->end_ns ||
		    event.type == ECG_EVENT_R_WAVE || event.type == ECG_EVENT_ST_LEVEL)
			continue;
		event.time_ns -= c->start_ns;
		if (!make_part(c) || ecg_record_add_event(c->part, &event) < 0)
			interrupt(c, "out of memory");
	}
}

static void update(struct captures *captures, struct capture *c)
{
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);
	bool overdue = now_ns > c->end_ns + LATE_EVENTS_NS;

	if (recorder_failure(c->recorder))
		abandon(c, recorder_failure(c->recorder));
	take_frames(c);
	if (!c->has_all_frames &&
	    (overdue || now_ns - c->last_ns > LONGEST_GAP_NS || !captures->state->started))
		interrupt(c, captures->state->started ? SIGNAL_STOPPED : "acquisition was stopped");
	take_events(c);
	if (!c->has_all_frames || !(c->has_all_beats || overdue || !captures->state->started))
		return;

	flush(c);
	recorder_end(TAKE_PTR(c->recorder), measured_rate_hz(c),
		     c->interrupted.message[0] ? c->interrupted.message : NULL);
}

void captures_update(struct captures *captures)
{
	for (size_t i = 0; i < MAX_CAPTURES; i++)
		if (captures->slots[i].recorder)
			update(captures, &captures->slots[i]);
}

// Puts the reader at the first frame from `from_ns` on that runs unbroken, in one format, to the
// newest. Fails if that leaves nothing.
static bool find_start(struct capture *c, const struct ring_header *ring, int64_t from_ns)
{
	struct ecg_stream_frame frames[BATCH];
	int64_t previous_ns = 0;
	size_t n;

	ring_reader_init(&c->reader, ring);
	ring_reader_seek(&c->reader, from_ns);
	while ((n = ring_read_frames(&c->reader, frames, BATCH, NULL)) > 0)
		for (size_t i = 0; i < n; i++) {
			if (frames[i].time_ns - previous_ns > NS_PER_S ||
			    !stream_formats_agree(&c->reader.format, &c->format)) {
				c->format = c->reader.format;
				c->start_ns = frames[i].time_ns;
			}
			previous_ns = frames[i].time_ns;
		}
	ring_reader_seek(&c->reader, c->start_ns);
	c->last_ns = c->start_ns - 1;
	return previous_ns != 0;
}

static void describe(const struct captures *captures, struct capture *c)
{
	const struct flow_state *state = captures->state;
	double clock_ratio = state->chain.true_rate_hz / state->source.format.rate_hz;
	int64_t ago_ns = ecg_now_ns(CLOCK_MONOTONIC) - c->start_ns;
	struct ecg_record_info *info = &c->info;

	*info = (struct ecg_record_info){
		.rate_hz = c->format.rate_hz * (clock_ratio > 0 ? clock_ratio : 1),
		.n_leads = c->format.n_leads,
		.has_respiration = c->format.has_respiration,
		.start = ecg_datetime_from_unix(ecg_now_ns(CLOCK_REALTIME) - ago_ns),
		.patient = captures->patient,
		.origin = c->format.origin,
		.software = ECG_NAME " " ECG_VERSION,
		.has_settings = true,
		.settings = state->settings,
	};
	ECG_TEXT_SET(info->device, state->source.device);
	ecg_text_make_printable(info->device);
	ECG_TEXT_SET(info->protocol, captures->protocol);
	for (unsigned i = 0; i < info->n_leads; i++)
		info->leads[i] = strcmp(state->format.leads[i].name, c->format.leads[i]) == 0
					 ? state->format.leads[i]
					 : ecg_lead_from_name(c->format.leads[i]);
}

static int begin(struct captures *captures, struct capture *c, const char *kind, int64_t onset_ns,
		 struct completion begun, struct ecg_error *error)
{
	SCOPED_JSON *fields = json_object_new_object();
	struct capture *slot = captures->slots;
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
	update(captures, slot);
	return 0;
}

static struct capture *operator_capture(struct captures *captures)
{
	for (struct capture *c = captures->slots; c < captures->slots + MAX_CAPTURES; c++)
		if (c->recorder && c->operator_kind && !c->has_all_frames)
			return c;
	return NULL;
}

const char *captures_operator_kind(const struct captures *captures)
{
	const struct capture *c = operator_capture((struct captures *)captures);

	return c ? c->operator_kind : "";
}

int captures_begin(struct captures *captures, enum capture_kind kind, unsigned seconds,
		   struct completion begun, struct ecg_error *error)
{
	const struct ring_header *ring = captures->ring;
	bool resting = kind == CAPTURE_LAST || kind == CAPTURE_NEXT;
	int64_t length_ns = resting ? RESTING_NS : seconds * NS_PER_S;
	struct capture c = {.episode = -1};
	struct ecg_stream_frame newest;

	if (!resting && (seconds < 1 || seconds > MAX_RHYTHM_S))
		return ecg_fail(error, -EINVAL, "a rhythm record takes 1 to %d s", MAX_RHYTHM_S);
	if (resting && seconds != 0 && seconds * NS_PER_S != RESTING_NS)
		return ecg_fail(error, -EINVAL, "a resting record takes 10 s");
	if (kind != CAPTURE_LAST && operator_capture(captures))
		return ecg_fail(error, -EBUSY, "a record is being taken");
	// Just after a start, the ring still ends with the signal of whoever was there before.
	if (!flow_is_flowing(captures->state) || !ring_newest_frame(ring, &newest) ||
	    newest.time_ns < captures->state->connected_ns ||
	    !find_start(&c, ring, newest.time_ns - (kind == CAPTURE_LAST ? RESTING_NS : 0)))
		return ecg_fail(error, -ENODATA, "there is no signal to record");

	// Half a period short, so that rounding never adds a frame.
	int64_t half_period_ns = llround(0.5e9 / c.format.rate_hz);
	c.end_ns = c.start_ns + length_ns - half_period_ns;
	if (kind == CAPTURE_LAST && c.end_ns > newest.time_ns + 2 * half_period_ns)
		return ecg_fail(
			error, -ENODATA,
			"only %.1f s of these leads have come; wait, or record the next 10 s",
			(double)(newest.time_ns - c.start_ns) / NS_PER_S);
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
	struct capture *c = operator_capture(captures);

	if (!c)
		return ecg_fail(error, -ENOENT, "no record is being taken");
	take_frames(c);
	if (c->operator_kind == capture_kind_names[CAPTURE_NEXT] && !c->has_all_frames)
		abandon(c, "it was cancelled");
	c->has_all_frames = true;
	c->end_ns = c->last_ns + 1;
	return 0;
}

void captures_begin_strip(struct captures *captures, enum ecg_episode episode, int64_t onset_ns)
{
	struct capture c = {.episode = episode};
	struct ecg_error error;

	// A run of short episodes must not push the earlier strips out.
	for (struct capture *other = captures->slots; other < captures->slots + MAX_CAPTURES;
	     other++)
		if (other->recorder && other->episode == c.episode &&
		    onset_ns < other->end_ns - STRIP_BEFORE_NS)
			return;
	if (!find_start(&c, captures->ring, onset_ns - STRIP_BEFORE_NS))
		return;
	c.end_ns = MAX(onset_ns, c.start_ns) + STRIP_AFTER_NS;
	if (begin(captures, &c, KIND_STRIP, onset_ns, NO_COMPLETION, &error) < 0)
		log_warning("no strip of the episode: %s", error.message);
}
