// SPDX-License-Identifier: MIT
// What the detector says: its events and its status, and when it would rather say nothing.
#include <math.h>

#include "beats/class/match.h"
#include "beats/detector.h"

#define ST_EVERY_NS (5 * NS_PER_S)
#define QUALITY_EVERY_BLOCKS 8
#define SETTLED_INTERVALS 4 // with fewer, doubt is put down to learning
#define CALM_RISK 0.7F	    // noise is over under this
#define CLEAR_EVIDENCE 3.0F
#define FLUTTER_CRISPNESS 0.05F
#define SURE_DOUBT 0.01F
#define ORDINARY_BPM 120.0F

#define STIR_UV 600.0F // well above any P wave
#define STIR_TICKS TICKS(256)
#define STIR_LAG TICKS(200)
#define T_WAVE_NS (800 * NS_PER_MS)

// While the signal may be fibrillation, only a rate that calls for help is given.
static bool may_hide_fibrillation(const struct ecg_beats *beats, const struct beat *beat)
{
	return beats->vf.possible && !beat->flutters && beat->doubt > SURE_DOUBT &&
	       beats->rate.bpm <= ORDINARY_BPM && !(beat->rr_ms < 60000 / ORDINARY_BPM);
}

static void follow_rate(struct ecg_beats *beats, struct beat *beat)
{
	struct rhythm_rate *rate = &beats->rate;

	if (beat->rr_ms >= (float)beats->rhythm.limits.asystole_ms)
		rate->n_intervals = 0;
	else if (!isnan(beat->rr_ms))
		rhythm_rate_add(rate, beat->rr_ms, beat->doubt);
	if (rate->n_intervals)
		beats->noisy = rate->risk >= (beats->noisy ? CALM_RISK : 1) ||
			       may_hide_fibrillation(beats, beat);
	beat->rate_bpm = rate->n_intervals && !beats->noisy ? rate->bpm : NAN;
}

void beats_report_beat(struct ecg_beats *beats, struct beat *beat)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_BEAT, beat->time_ns);
	__auto_type learnt = &beats->learnt;

	if (beat->pulse_may_be_hidden && beat->shape->record.paced >= 0.5F)
		beat->class = ECG_BEAT_PACED;
	beat->doubt = beat_doubt(&learnt->doubter, beat, &learnt->shapes, &learnt->finder);
	beat->flutters =
		beats->vf.likely && beat->qrs.period && beat->qrs.crispness < FLUTTER_CRISPNESS;
	follow_rate(beats, beat);
	beat_classify(&learnt->classifier, beat, &learnt->shapes, &learnt->finder, &beats->signal,
		      beats->rhythm.af.present);
	// However long a ventricular tachycardia lasts, the normal shape is not forgotten.
	if (!rhythm_has(&beats->rhythm, ECG_EPISODE_VENTRICULAR_TACHYCARDIA))
		beat_shapes_age(&learnt->shapes);
	beat_st_add(&learnt->st, &beats->signal, beat, beats->st_point_ms);

	event.code = beat->class;
	event.value[0] = beat->rr_ms;
	event.value[1] = beat->rate_bpm;
	event.value[2] = beat_shape_width_ms(beat->shape);
	event.value[3] = beat_shape_jitter_ms(beat->shape, &beat->qrs);
	beats->on_event(beats->userdata, &event);
	rhythm_add_beat(&beats->rhythm, beat, beats->noisy);
}

static void report_st(struct ecg_beats *beats, int64_t time_ns)
{
	FOR_EACH_LEAD(lead, beats->signal.valid[tick_slot(beats->decided)]) {
		struct ecg_event event = ecg_event_make(ECG_EVENT_ST_LEVEL, time_ns);

		event.code = lead;
		event.value[0] = beat_st_uv(&beats->learnt.st, lead, time_ns);
		if (!isnan(event.value[0]))
			beats->on_event(beats->userdata, &event);
	}
	beats->next_st_ns = time_ns + ST_EVERY_NS;
}

// Whether every lead bends far within half a second, as in slow coarse fibrillation, under chest
// compressions, or with beats too broad to be found. It looks well behind `decided`, where the next
// beat cannot have begun.
static bool is_stirring(const struct ecg_beats *beats)
{
	const int64_t first = beats->decided - STIR_LAG - 2 * STIR_TICKS;
	const int64_t first_ns = beat_signal_time_ns(&beats->signal, (double)first);
	const int64_t since_ns = first_ns - T_WAVE_NS;

	if (first < 0 || beats->last_beat_ns > since_ns ||
	    beat_pace_between(&beats->pace, since_ns, INT64_MAX) ||
	    beat_pace_between(&beats->spikes, since_ns, INT64_MAX))
		return false;
	FOR_EACH_LEAD(lead, beats->signal.valid[tick_slot(beats->decided - 1)]) {
		const float *uv = beat_signal_uv(&beats->signal, lead, first);

		if (fabsf(uv[STIR_TICKS] - (uv[0] + uv[2 * STIR_TICKS]) / 2) < STIR_UV)
			return false;
	}
	return true;
}

static enum rhythm_view view(const struct ecg_beats *beats)
{
	if (beats->vf.present)
		return RHYTHM_FIBRILLATING;
	if (beats->n_lost || !(beats->learnt.finder.could_see >> SEQUENCE_LAG / BLOCK_TICKS & 1))
		return RHYTHM_BLIND;
	return is_stirring(beats) ? RHYTHM_STIRRING : RHYTHM_CLEAR;
}

// The first beats wait for their class, but if they are alike and beyond doubt the rate need not.
static float first_rate_bpm(const struct ecg_beats *beats)
{
	const struct beat *last;

	if (beats->learnt.n_waiting < FAMILIAR_BEATS)
		return NAN;
	last = &beats->learnt.waiting[beats->learnt.n_waiting - 1];
	for (int back = 0; back < FAMILIAR_BEATS; back++)
		if (last[-back].shape != last->shape || last[-back].qrs.evidence < CLEAR_EVIDENCE)
			return NAN;
	return 2 * 60000 / (last->rr_ms + last[-1].rr_ms);
}

static enum ecg_hindrance hindrance(const struct ecg_beats *beats, bool has_lead)
{
	const struct rhythm *rhythm = &beats->rhythm;
	int64_t now_ns = beat_signal_time_ns(&beats->signal, (double)beats->decided);
	bool fresh = now_ns - beats->last_beat_ns < rhythm->limits.asystole_ms * NS_PER_MS;

	if (!has_lead)
		return beats->running && beats->signal.calibrating ? ECG_HINDRANCE_TEST_SIGNAL
								   : ECG_HINDRANCE_NO_SIGNAL;
	if (!beats->decided)
		return ECG_HINDRANCE_LEARNING;
	if (!beats->learnt.finder.alive)
		return ECG_HINDRANCE_NO_SIGNAL;
	if (rhythm_has(rhythm, ECG_EPISODE_ASYSTOLE) ||
	    rhythm_has(rhythm, ECG_EPISODE_VENTRICULAR_FIBRILLATION))
		return ECG_HINDRANCE_NONE;
	if (fresh && (beats->rate.n_intervals ? !beats->noisy : !isnan(first_rate_bpm(beats))))
		return ECG_HINDRANCE_NONE;
	if (beats->rate.n_intervals >= SETTLED_INTERVALS ||
	    (!beats->n_lost && view(beats) != RHYTHM_CLEAR && !beats->vf.present) ||
	    beats->quality.hindrance == ECG_HINDRANCE_NOISE)
		return ECG_HINDRANCE_NOISE;
	return ECG_HINDRANCE_LEARNING;
}

static void report_quality(struct ecg_beats *beats, int64_t time_ns)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_QUALITY, time_ns);
	enum ecg_hindrance reason = hindrance(beats, beats->n_lost <= LONGEST_LOSS_TICKS);
	const struct qrs_finder *finder = &beats->learnt.finder;

	if (rhythm_quality_tell(&beats->quality, reason,
				rhythm_quality_overall(&beats->rate, reason), &event))
		beats->on_event(beats->userdata, &event);
	if (finder->block % QUALITY_EVERY_BLOCKS)
		return;
	event.type = ECG_EVENT_LEAD_QUALITY;
	for (unsigned lead = 0; lead < beats->signal.n_leads; lead++) {
		float value = rhythm_quality_of_lead(
			finder, beats->signal.valid[tick_slot(beats->decided)], lead);

		if (rhythm_quality_tell_lead(&beats->quality, lead, value, &event))
			beats->on_event(beats->userdata, &event);
	}
}

void beats_report_time(struct ecg_beats *beats, int64_t time_ns)
{
	const enum rhythm_view seen = view(beats);

	rhythm_advance(&beats->rhythm, time_ns, seen);
	if (rhythm_has(&beats->rhythm, ECG_EPISODE_ASYSTOLE)) {
		beats->rate.n_intervals = 0;
		beats->noisy = false;
	}
	rhythm_judge_pulses(&beats->rhythm, beats->pace.n_pulses ? &beats->pace : &beats->spikes,
			    time_ns, seen == RHYTHM_CLEAR && !beats->noisy);
	report_quality(beats, time_ns);
	if (time_ns >= beats->next_st_ns)
		report_st(beats, time_ns);
}

void ecg_beats_get_status(const struct ecg_beats *beats, struct ecg_beats_status *ret)
{
	uint32_t valid = beats->running ? beats->signal.last_valid : 0;
	int64_t now_ns = beat_signal_time_ns(&beats->signal, (double)beats->decided);

	ret->hindrance = hindrance(beats, valid);
	ret->quality = rhythm_quality_overall(&beats->rate, ret->hindrance);
	ret->episodes = ret->hindrance ? 0 : beats->rhythm.episodes;
	if (ret->episodes & BIT(ECG_EPISODE_ASYSTOLE))
		ret->heart_rate_bpm = 0;
	else if (ret->hindrance)
		ret->heart_rate_bpm = NAN;
	else
		ret->heart_rate_bpm =
			beats->rate.n_intervals ? beats->rate.bpm : first_rate_bpm(beats);
	for (unsigned lead = 0; lead < ECG_MAX_LEADS; lead++) {
		ret->lead_quality[lead] =
			rhythm_quality_of_lead(&beats->learnt.finder, valid, lead);
		ret->st_uv[lead] =
			valid & BIT(lead) ? beat_st_uv(&beats->learnt.st, lead, now_ns) : NAN;
	}
}
