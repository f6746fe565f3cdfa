// SPDX-License-Identifier: MIT
// Joins the stages: signal, candidates, shapes, sequence, and on to report.c. docs/beats.md has the
// method.
#include "beats/beats.h"

#include <math.h>

#include "beats/class/spike.h"
#include "beats/detector.h"

// The search starts once the signal is long enough to hold a beat, for a first level.
#define FIRST_LOOK_BLOCKS (TICKS(2500) / BLOCK_TICKS)
// The first beats wait to be classified until there are others to compare them with.
#define FIRST_WAIT TICKS(5000)
#define FIRST_BEATS 3

#define LONGEST_STEP_NS (50 * NS_PER_MS) // frames further apart have a gap between them
#define HIDING_TICKS TICKS(32)		 // a loss of all leads for longer may hide a beat
#define WHOLE_REACH TICKS(160)		 // a beat cut by a gap has no exact time
#define HIDING_NOISE_NS NS_PER_S	 // and so may this much noise
#define TAIL_TRIGGER_NS (40 * NS_PER_MS) // a peak this soon after a pulse is its tail

static void ignore_event(void *userdata, const struct ecg_event *event)
{
	(void)userdata;
	(void)event;
}

int ecg_beats_new(ecg_event_fn *on_event, void *userdata, struct ecg_beats **ret)
{
	struct ecg_beats *beats = calloc(1, sizeof(*beats));

	if (!beats)
		return -ENOMEM;
	beats->on_event = beats->rhythm.on_event = on_event ? on_event : ignore_event;
	beats->userdata = beats->rhythm.userdata = userdata;
	*ret = beats;
	return 0;
}

void ecg_beats_free(struct ecg_beats *beats)
{
	free(beats);
}

static bool same_leads(const struct ecg_frame_format *a, const struct ecg_frame_format *b)
{
	if (a->n_leads != b->n_leads)
		return false;
	for (unsigned i = 0; i < a->n_leads; i++)
		if (strcmp(a->leads[i].name, b->leads[i].name) != 0)
			return false;
	return true;
}

void ecg_beats_configure(struct ecg_beats *beats, const struct ecg_frame_format *format,
			 const struct ecg_settings *settings)
{
	if (!same_leads(format, &beats->format))
		ecg_beats_forget(beats);
	if (settings->st_point_ms != beats->st_point_ms)
		memset(&beats->learnt.st, 0, sizeof(beats->learnt.st));
	beats->format = *format;
	beats->st_point_ms = settings->st_point_ms;
	beats->rhythm.limits = settings->limits;
}

static void report_waiting(struct ecg_beats *beats)
{
	__auto_type learnt = &beats->learnt;

	for (unsigned i = 0; i < learnt->n_waiting; i++)
		beats_report_beat(beats, &learnt->waiting[i]);
	learnt->n_reported = MIN(learnt->n_reported + learnt->n_waiting, FIRST_BEATS);
	learnt->n_waiting = 0;
}

static void take_beat(struct ecg_beats *beats, const struct qrs_candidate *qrs, int next_ticks)
{
	__auto_type learnt = &beats->learnt;
	struct beat *beat = &learnt->waiting[learnt->n_waiting++];
	bool whole = beat_signal_usable(&beats->signal, qrs->tick, WHOLE_REACH);

	*beat = (struct beat){
		.qrs = *qrs, .rr_ms = NAN, .next_rr_ms = NAN, .rivals = learnt->sequence.rivals};
	beat->shape = beat_shapes_learn(&learnt->shapes, &learnt->finder, &beats->signal, qrs,
					&beat->centre, &beat->fit);
	qrs_finder_learn(&learnt->finder, &beats->signal, qrs,
			 beat->shape->n_beats >= FAMILIAR_BEATS);
	qrs_trigger_learn(&learnt->trigger, &learnt->finder, &beats->signal, qrs);

	beat->time_ns = beat_signal_time_ns(&beats->signal, beat->centre + beat->shape->peak);
	beat->time_ns = CLAMP(beat->time_ns, beats->signal.origin_ns, beats->signal.last_ns);
	if (beats->has_interval && whole && beats->rhythm.hidden_ns < HIDING_NOISE_NS)
		beat->rr_ms = (float)((double)(beat->time_ns - beats->last_beat_ns) / NS_PER_MS);
	// With no next beat in sight, a short interval is followed by at least this much.
	if (!next_ticks && beat->rr_ms < SEQUENCE_LAG_MS &&
	    beats->signal.valid[tick_slot(qrs->tick + SEQUENCE_LAG)])
		next_ticks = SEQUENCE_LAG;
	if (next_ticks)
		beat->next_rr_ms = (float)(next_ticks * TICK_MS);
	if (beat_pace_began(&beats->pace, &beats->signal, beat))
		beat->class = ECG_BEAT_PACED;
	beat->pulse_may_be_hidden = beat_pace_may_be_hidden(&beats->pace, &beats->signal, beat);
	beats->last_beat_ns = beat->time_ns;
	beats->has_interval = whole;

	beat_classifier_note(&learnt->classifier, beat);
	if (learnt->n_reported == FIRST_BEATS || learnt->n_waiting == MAX_WAITING)
		report_waiting(beats);
}

static void forget_rate(struct ecg_beats *beats)
{
	beats->has_interval = beats->noisy = false;
	beats->rate.n_intervals = 0;
}

// Moves `decided` on by one tick, and takes note of a loss of all leads.
static void pass_tick(struct ecg_beats *beats)
{
	if (beats->signal.valid[tick_slot(beats->decided++)]) {
		beats->n_lost = 0;
		return;
	}
	if (++beats->n_lost > HIDING_TICKS)
		beats->has_interval = false;
	if (beats->n_lost > LONGEST_LOSS_TICKS)
		forget_rate(beats);
}

static void decide(struct ecg_beats *beats, int64_t until)
{
	__auto_type learnt = &beats->learnt;
	const struct qrs_candidate *qrs;
	int64_t time_ns;
	int next_ticks;

	while ((qrs = beat_sequence_decide(&learnt->sequence, until, &next_ticks))) {
		while (beats->decided < qrs->tick)
			pass_tick(beats);
		if (!beats->vf.present)
			take_beat(beats, qrs, next_ticks);
	}
	while (beats->decided < until)
		pass_tick(beats);
	if (beats->vf.present)
		forget_rate(beats);

	if (learnt->n_waiting &&
	    (beats->vf.present || until - learnt->waiting[0].qrs.tick > FIRST_WAIT))
		report_waiting(beats);
	time_ns = beat_signal_time_ns(&beats->signal, (double)until);
	if (!learnt->n_waiting && time_ns <= beats->signal.last_ns)
		beats_report_time(beats, time_ns);
}

static void search_block(struct ecg_beats *beats)
{
	__auto_type learnt = &beats->learnt;
	struct qrs_finder *finder = &learnt->finder;
	struct qrs_candidate candidate;
	int64_t until;

	if (qrs_finder_step(finder, &beats->signal, &candidate) &&
	    !beat_pace_is_tail(&beats->pace, finder, &beats->signal, &candidate) &&
	    !beat_pace_is_tail(&beats->spikes, finder, &beats->signal, &candidate)) {
		candidate.evidence +=
			beat_shapes_evidence(&learnt->shapes, finder, &beats->signal, &candidate);
		beat_sequence_add(&learnt->sequence, &candidate);
	}
	if (finder->block % VF_EVERY_BLOCKS == 0)
		rhythm_vf_look(&beats->vf, &beats->signal, finder);
	until = finder->block * BLOCK_TICKS - SEQUENCE_LAG;
	if (until > 0)
		decide(beats, until);
}

static void search(struct ecg_beats *beats)
{
	while (beats->signal.n_blocks >=
	       MAX(FIRST_LOOK_BLOCKS, beats->learnt.finder.block + FINDER_LAG_BLOCKS))
		search_block(beats);
}

static void on_tick(void *userdata)
{
	struct ecg_beats *beats = userdata;

	if (qrs_trigger_step(&beats->learnt.trigger, &beats->signal) && !beats->vf.present) {
		int64_t time_ns = beat_signal_time_ns(
			&beats->signal, (double)(beats->signal.n_ticks - 1 - TRIGGER_LAG));
		struct ecg_event event = ecg_event_make(ECG_EVENT_R_WAVE, time_ns);

		if (!beat_pace_between(&beats->pace, time_ns - TAIL_TRIGGER_NS, time_ns))
			beats->on_event(beats->userdata, &event);
	}
	if (beats->signal.n_ticks == beats->signal.n_blocks * BLOCK_TICKS + BAND_REACH &&
	    beats->format.rate_hz >= SPIKES_FROM_HZ && beats->format.rate_hz < SPIKES_UNDER_HZ)
		beat_spikes_find(&beats->spikes, &beats->signal);
	search(beats);
}

static void start(struct ecg_beats *beats, int64_t time_ns)
{
	beat_signal_start(&beats->signal, beats->format.n_leads, time_ns);
	qrs_finder_restart(&beats->learnt.finder);
	qrs_trigger_restart(&beats->learnt.trigger);
	beat_sequence_restart(&beats->learnt.sequence);
	memset(&beats->learnt.st, 0, sizeof(beats->learnt.st));
	beats->decided = beats->n_lost = 0;
	beats->spikes.n_pulses = 0;
	beats->next_st_ns = beats->rhythm.pacing.judged_ns = time_ns;
	beats->running = true;
}

static bool is_gap(int64_t from_ns, int64_t to_ns)
{
	return llabs(to_ns - from_ns) > LONGEST_STEP_NS;
}

void ecg_beats_push(struct ecg_beats *beats, const struct ecg_frames *frames)
{
	for (size_t first = 0, end; first < frames->n_frames; first = end) {
		if (beats->running && is_gap(beats->signal.last_ns, frames->time_ns[first]))
			ecg_beats_finish(beats);
		if (!beats->running)
			start(beats, frames->time_ns[first]);
		for (end = first + 1; end < frames->n_frames; end++)
			if (is_gap(frames->time_ns[end - 1], frames->time_ns[end]))
				break;
		beat_signal_push(&beats->signal, frames, first, end, on_tick, beats);
	}
}

void ecg_beats_pace(struct ecg_beats *beats, int64_t time_ns)
{
	beat_pace_add(&beats->pace, time_ns);
}

void ecg_beats_gap(struct ecg_beats *beats, int64_t time_ns)
{
	beat_pace_add_gap(&beats->pace, time_ns);
}

void ecg_beats_finish(struct ecg_beats *beats)
{
	int64_t end = beats->signal.n_ticks;

	if (!beats->running)
		return;
	while (beats->decided < end) {
		beat_signal_pad(&beats->signal);
		search(beats);
	}
	report_waiting(beats);
	rhythm_stop(&beats->rhythm, beats->signal.last_ns);
	beats->running = false;
	beats->vf = (struct rhythm_vf){0};
	beats->quality = (struct rhythm_quality){0};
	forget_rate(beats);
}

void ecg_beats_forget(struct ecg_beats *beats)
{
	ecg_beats_finish(beats);
	memset(&beats->learnt, 0, sizeof(beats->learnt));
	beats->pace.n_pulses = 0;
}
