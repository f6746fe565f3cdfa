// SPDX-License-Identifier: MIT
#include "daemon/records/cut.h"

#include <math.h>

#include "base/clock.h"
#include "base/text.h"
#include "ring/convert.h"

// How long after its last frame a record waits for the beats in it, unless a later one comes.
#define LATE_EVENTS_NS (3 * NS_PER_S)
// A longer silence ends a record: all of it would have to be written at once, as lost samples.
#define LONGEST_GAP_NS (60 * NS_PER_S)
#define PART_S 5 // what a crash can cost a long record
// How far a first frame may be from where it was expected, at the chip's true rate.
#define MAX_START_ERROR_NS (50 * NS_PER_MS)
#define BATCH 64
#define SIGNAL_STOPPED "the signal stopped"

// The rate as the frames' times give it. Within what a sample can show, it is the nominal one.
static double measured_rate_hz(const struct cut *c)
{
	double span_s = (double)(c->last_ns - c->start_ns) / NS_PER_S;
	double periods = (double)c->n_frames - 1;

	if (span_s < 1)
		return c->info.rate_hz;
	if (fabs(span_s * c->format.rate_hz - periods) < 0.01)
		return c->format.rate_hz;
	return round(periods / span_s * 1e4) / 1e4;
}

static void interrupt(struct cut *c, const char *why)
{
	if (!c->interrupted.message[0])
		ECG_TEXT_SET(c->interrupted.message, why);
	c->has_all_frames = true;
	c->end_ns = MIN(c->end_ns, c->last_ns + 1);
}

void cut_abandon(struct cut *c, const char *why)
{
	interrupt(c, why);
	c->has_all_beats = true;
}

// The last part holds only events, which makes no difference to the store.
static void flush(struct cut *c)
{
	struct ecg_error error;

	if (c->part && recorder_append(c->recorder, TAKE_PTR(c->part), &error) < 0)
		cut_abandon(c, error.message);
}

static bool make_part(struct cut *c)
{
	if (!c->part)
		c->part = ecg_record_new(&c->info);
	return c->part;
}

static void add_frame(struct cut *c, int64_t time_ns, const float *uv, const uint8_t *flags,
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
static void fill_until(struct cut *c, int64_t time_ns)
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

// A record that begins with its examination may be asked for before its first frame has come.
static void align_start(struct cut *c, int64_t first_ns)
{
	int64_t error_ns = first_ns - c->start_ns;

	if (error_ns == 0 || llabs(error_ns) > MAX_START_ERROR_NS)
		return;
	c->start_ns = first_ns;
	c->last_ns = first_ns - 1;
	c->end_ns += error_ns;
}

static void take_frames(struct cut *c)
{
	struct ecg_stream_frame frames[BATCH];
	size_t n;

	while (!c->has_all_frames && (n = ring_read_frames(&c->reader, frames, BATCH, NULL)) > 0) {
		if (!stream_formats_agree(&c->reader.format, &c->format) &&
		    frames[0].time_ns < c->end_ns)
			interrupt(c, "the leads or the rate were changed");
		for (const struct ecg_stream_frame *f = frames; f < frames + n; f++) {
			if (f->time_ns < c->not_before_ns)
				continue;
			if (c->n_frames == 0)
				align_start(c, f->time_ns);
			if (!c->has_all_frames && f->time_ns - c->last_ns > LONGEST_GAP_NS)
				interrupt(c, SIGNAL_STOPPED);
			fill_until(c, f->time_ns);
			add_frame(c, f->time_ns, f->unfiltered_uv, f->flags, f->respiration);
		}
	}
}

static void take_events(struct cut *c)
{
	struct ecg_stream_event entry;

	while (ring_read_events(&c->reader, &entry, 1, NULL) > 0) {
		struct ecg_event event = stream_event_to_model(&entry);

		if (event.type == ECG_EVENT_BEAT && event.time_ns >= c->end_ns)
			c->has_all_beats = true;
		if (event.time_ns < c->start_ns || event.time_ns >= c->end_ns ||
		    event.type == ECG_EVENT_R_WAVE || event.type == ECG_EVENT_ST_LEVEL ||
		    event.type == ECG_EVENT_QUALITY || event.type == ECG_EVENT_LEAD_QUALITY)
			continue;
		event.time_ns -= c->start_ns;
		if (!make_part(c) || ecg_record_add_event(c->part, &event) < 0)
			interrupt(c, "out of memory");
	}
}

void cut_update(struct cut *c, const struct flow_state *state)
{
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);
	bool overdue = now_ns > c->end_ns + LATE_EVENTS_NS;

	if (recorder_failure(c->recorder))
		cut_abandon(c, recorder_failure(c->recorder));
	take_frames(c);
	if (!c->has_all_frames &&
	    (overdue || now_ns - c->last_ns > LONGEST_GAP_NS || !state->started))
		interrupt(c, state->started ? SIGNAL_STOPPED : "acquisition was stopped");
	take_events(c);
	if (!c->has_all_frames || !(c->has_all_beats || overdue || !state->started))
		return;

	flush(c);
	recorder_end(TAKE_PTR(c->recorder), measured_rate_hz(c),
		     c->interrupted.message[0] ? c->interrupted.message : NULL);
}

void cut_finish(struct cut *c, bool only_whole)
{
	take_frames(c);
	if (only_whole && !c->has_all_frames)
		cut_abandon(c, "it was cancelled");
	c->has_all_frames = true;
	c->end_ns = c->last_ns + 1;
}

void cut_end_at(struct cut *c, const struct flow_state *state, int64_t time_ns)
{
	bool is_short = !c->has_all_frames && c->end_ns > time_ns;

	c->end_ns = MIN(c->end_ns, time_ns);
	take_frames(c);
	if (is_short || !c->has_all_frames)
		interrupt(c, "the examination ended");
	c->has_all_beats = true;
	cut_update(c, state);
}

bool cut_find_start(struct cut *c, const struct ring_header *ring, int64_t from_ns)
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

void cut_keep_within(struct cut *c, int64_t examination_ns)
{
	double period_ns = 1e9 / c->format.rate_hz;
	double early = (double)(examination_ns - c->start_ns) / period_ns;

	c->not_before_ns = examination_ns;
	if (early <= 0)
		return;
	c->start_ns += llround(ceil(early) * period_ns);
	c->last_ns = c->start_ns - 1;
}
