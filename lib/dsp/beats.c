// SPDX-License-Identifier: MIT
#include "dsp/beats.h"

#include <math.h>

#include "dsp/beat-sequence.h"
#include "dsp/beat-shapes.h"

#define FIRST_LOOK_BLOCKS (TICKS(2500) / BLOCK_TICKS)
#define LONGEST_STEP_NS (50 * NS_PER_MS)

struct ecg_beats {
	ecg_event_fn *on_event;
	void *userdata;
	unsigned n_leads;
	bool running;
	int64_t last_beat_ns;
	float rr_ms;

	struct beat_signal signal;
	struct qrs_finder finder;
	struct beat_shapes shapes;
	struct beat_sequence sequence;
};

int ecg_beats_new(ecg_event_fn *on_event, void *userdata, struct ecg_beats **ret)
{
	struct ecg_beats *beats = calloc(1, sizeof(*beats));

	if (!beats)
		return -ENOMEM;
	beats->on_event = on_event;
	beats->userdata = userdata;
	beats->rr_ms = NAN;
	*ret = beats;
	return 0;
}

void ecg_beats_free(struct ecg_beats *beats)
{
	free(beats);
}

void ecg_beats_configure(struct ecg_beats *beats, const struct ecg_frame_format *format,
			 const struct ecg_settings *settings)
{
	(void)settings;
	if (format->n_leads == beats->n_leads)
		return;
	ecg_beats_finish(beats);
	beats->n_leads = format->n_leads;
	memset(&beats->finder, 0, sizeof(beats->finder));
	memset(&beats->shapes, 0, sizeof(beats->shapes));
}

static void take_beat(struct ecg_beats *beats, const struct qrs_candidate *beat)
{
	const struct beat_shape *shape, *usual = &beats->shapes.shapes[0];
	struct ecg_event event;
	double centre;

	shape = beat_shapes_learn(&beats->shapes, &beats->finder, &beats->signal, beat, &centre);
	qrs_finder_learn(&beats->finder, beat);
	for (int i = 1; i < MAX_SHAPES; i++)
		if (beats->shapes.shapes[i].weight > usual->weight)
			usual = &beats->shapes.shapes[i];

	event = ecg_event_make(ECG_EVENT_BEAT,
			       beat_signal_time_ns(&beats->signal, centre + shape->peak));
	event.code = beat_shape_match(usual, &beats->finder, &beats->signal, beat).distance > 0.3F
			     ? ECG_BEAT_VENTRICULAR
			     : ECG_BEAT_NORMAL;
	if (beats->last_beat_ns != INT64_MIN) {
		float rr_ms = (float)(event.time_ns - beats->last_beat_ns) / (float)NS_PER_MS;

		beats->rr_ms =
			isnan(beats->rr_ms) ? rr_ms : beats->rr_ms + (rr_ms - beats->rr_ms) / 8;
		event.value[0] = rr_ms;
		event.value[1] = 60000 / beats->rr_ms;
	}
	event.value[2] = beat_shape_width_ms(shape);
	beats->last_beat_ns = event.time_ns;
	if (beats->on_event)
		beats->on_event(beats->userdata, &event);
}

static void on_tick(void *userdata)
{
	struct ecg_beats *beats = userdata;
	struct qrs_finder *finder = &beats->finder;

	while (beats->signal.n_blocks >=
	       MAX(FIRST_LOOK_BLOCKS, finder->block + FINDER_LAG_BLOCKS)) {
		const struct qrs_candidate *beat;
		struct qrs_candidate candidate;
		int next;

		if (qrs_finder_step(finder, &beats->signal, &candidate)) {
			candidate.evidence += beat_shapes_evidence(&beats->shapes, finder,
								   &beats->signal, &candidate);
			beat_sequence_add(&beats->sequence, &candidate);
		}
		while ((beat = beat_sequence_decide(&beats->sequence, finder->block * BLOCK_TICKS,
						    &next)))
			take_beat(beats, beat);
	}
}

void ecg_beats_push(struct ecg_beats *beats, const struct ecg_frames *frames)
{
	for (size_t first = 0, end; first < frames->n_frames; first = end) {
		if (beats->running &&
		    frames->time_ns[first] - beats->signal.last_ns > LONGEST_STEP_NS)
			ecg_beats_finish(beats);
		if (!beats->running) {
			beat_signal_start(&beats->signal, beats->n_leads, frames->time_ns[first]);
			qrs_finder_restart(&beats->finder);
			beat_sequence_restart(&beats->sequence);
			beats->last_beat_ns = INT64_MIN;
			beats->running = true;
		}
		for (end = first + 1; end < frames->n_frames; end++)
			if (frames->time_ns[end] - frames->time_ns[end - 1] > LONGEST_STEP_NS)
				break;
		beat_signal_push(&beats->signal, frames, first, end, on_tick, beats);
	}
}

void ecg_beats_pace(struct ecg_beats *beats, int64_t time_ns)
{
	(void)beats;
	(void)time_ns;
}

void ecg_beats_finish(struct ecg_beats *beats)
{
	int64_t end = beats->signal.n_ticks + SEQUENCE_LAG;

	while (beats->running && beats->finder.block * BLOCK_TICKS < end) {
		beat_signal_pad(&beats->signal);
		on_tick(beats);
	}
	beats->running = false;
	beats->rr_ms = NAN;
}

void ecg_beats_get_status(const struct ecg_beats *beats, struct ecg_beats_status *ret)
{
	*ret = (struct ecg_beats_status){
		.heart_rate_bpm = beats->signal.last_valid ? 60000 / beats->rr_ms : NAN};
	for (int i = 0; i < ECG_MAX_LEADS; i++)
		ret->st_uv[i] = NAN;
}
