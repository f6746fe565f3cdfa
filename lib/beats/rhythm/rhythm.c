// SPDX-License-Identifier: MIT
#include "beats/rhythm/rhythm.h"

#include <math.h>

#define RATE_BEATS 4 // the rate must stay beyond or within its limit for this many beats
#define RUN_BEATS 3
#define BIGEMINY_PAIRS 3
#define LONGEST_BLIND_NS (2 * NS_PER_S) // episodes outlast a shorter loss of the signal

static void set_episode(struct rhythm *rhythm, enum ecg_episode episode, bool present,
			int64_t time_ns, float rate_bpm)
{
	struct ecg_event event;

	if (present == rhythm_has(rhythm, episode))
		return;
	// Episodes are dated back, but never so that two of a kind overlap.
	if (present && rhythm->end_ns[episode])
		time_ns = MAX(time_ns, rhythm->end_ns[episode]);
	if (!present)
		time_ns = MAX(time_ns, rhythm->start_ns[episode]);
	(present ? rhythm->start_ns : rhythm->end_ns)[episode] = time_ns;
	rhythm->episodes ^= BIT(episode);

	event = ecg_event_make(present ? ECG_EVENT_EPISODE_START : ECG_EVENT_EPISODE_END, time_ns);
	event.code = episode;
	event.value[0] = rate_bpm;
	if (!present)
		event.value[1] = (float)((double)(time_ns - rhythm->start_ns[episode]) / NS_PER_S);
	rhythm->on_event(rhythm->userdata, &event);
}

static void extend(struct rhythm_streak *streak, int64_t time_ns)
{
	if (!streak->n_beats++)
		streak->first_ns = time_ns;
	streak->last_ns = time_ns;
}

static float streak_bpm(const struct rhythm_streak *streak)
{
	return (float)(60.0 * NS_PER_S * (streak->n_beats - 1) /
		       (double)(streak->last_ns - streak->first_ns));
}

static void follow_rate(struct rhythm *rhythm, enum ecg_episode episode,
			struct rhythm_streak *streak, bool beyond, const struct beat *beat)
{
	if (beyond == rhythm_has(rhythm, episode)) {
		streak->n_beats = 0;
		return;
	}
	extend(streak, beat->time_ns);
	if (streak->n_beats == RATE_BEATS) {
		set_episode(rhythm, episode, beyond, streak->first_ns, beat->rate_bpm);
		streak->n_beats = 0;
	}
}

static void end_run(struct rhythm *rhythm)
{
	struct rhythm_streak *run = &rhythm->run;

	if (run->n_beats >= RUN_BEATS) {
		float bpm = streak_bpm(run);

		if (!rhythm_has(rhythm, ECG_EPISODE_VENTRICULAR_TACHYCARDIA))
			set_episode(rhythm, ECG_EPISODE_VENTRICULAR_RUN, true, run->first_ns, bpm);
		set_episode(rhythm, ECG_EPISODE_VENTRICULAR_RUN, false, run->last_ns, bpm);
		set_episode(rhythm, ECG_EPISODE_VENTRICULAR_TACHYCARDIA, false, run->last_ns, bpm);
	}
	run->n_beats = rhythm->fast_run.n_beats = 0;
}

// A run is reported once it is known not to be tachycardia: at its end, or when long but slow.
static void follow_run(struct rhythm *rhythm, const struct beat *beat)
{
	struct rhythm_streak *run = &rhythm->run, *fast = &rhythm->fast_run;
	bool tachycardia = rhythm_has(rhythm, ECG_EPISODE_VENTRICULAR_TACHYCARDIA);
	float limit_bpm = (float)rhythm->limits.vt_bpm;

	if (beat->class != ECG_BEAT_VENTRICULAR &&
	    !(tachycardia && beat->class == ECG_BEAT_UNKNOWN)) {
		end_run(rhythm);
		return;
	}
	if (tachycardia && beat->rate_bpm < limit_bpm && beat->rr_ms > 60000 / limit_bpm &&
	    run->n_beats > 2 * rhythm->limits.vt_beats)
		end_run(rhythm);
	extend(run, beat->time_ns);
	extend(fast, beat->time_ns);
	if (fast->n_beats > 1 && roundf(streak_bpm(fast)) < limit_bpm) {
		fast->n_beats = 0;
		extend(fast, beat->time_ns);
	}

	if (fast->n_beats >= MAX(rhythm->limits.vt_beats, RUN_BEATS)) {
		set_episode(rhythm, ECG_EPISODE_VENTRICULAR_RUN, false, fast->first_ns,
			    streak_bpm(run));
		set_episode(rhythm, ECG_EPISODE_VENTRICULAR_TACHYCARDIA, true, fast->first_ns,
			    streak_bpm(fast));
	} else if (run->n_beats >= MAX(rhythm->limits.vt_beats, RUN_BEATS) && fast->n_beats == 1 &&
		   !rhythm_has(rhythm, ECG_EPISODE_VENTRICULAR_TACHYCARDIA)) {
		set_episode(rhythm, ECG_EPISODE_VENTRICULAR_RUN, true, run->first_ns,
			    streak_bpm(run));
	}
}

static void follow_bigeminy(struct rhythm *rhythm, const struct beat *beat)
{
	struct rhythm_streak *pairs = &rhythm->pairs;
	bool ventricular = beat->class == ECG_BEAT_VENTRICULAR;

	if (ventricular == (rhythm->last_class == ECG_BEAT_VENTRICULAR)) {
		set_episode(rhythm, ECG_EPISODE_BIGEMINY, false, rhythm->quiet_ns, beat->rate_bpm);
		pairs->n_beats = 0;
	} else if (ventricular) {
		extend(pairs, beat->time_ns);
		if (pairs->n_beats >= BIGEMINY_PAIRS)
			set_episode(rhythm, ECG_EPISODE_BIGEMINY, true, pairs->first_ns,
				    beat->rate_bpm);
	}
}

void rhythm_add_beat(struct rhythm *rhythm, const struct beat *beat)
{
	const struct ecg_rhythm_limits *limits = &rhythm->limits;
	float bpm = roundf(beat->rate_bpm);
	// One pause lowers the mean rate for long, but is not bradycardia.
	bool slow_pair =
		(beat->rr_ms + rhythm->last_rr_ms) * (float)limits->bradycardia_bpm > 2 * 60000;
	int64_t change_ns;

	if (rhythm_has(rhythm, ECG_EPISODE_ASYSTOLE)) {
		set_episode(rhythm, ECG_EPISODE_ASYSTOLE, false, beat->time_ns, NAN);
	} else if (rhythm->after_beat && roundf(beat->rr_ms) > (float)limits->pause_ms) {
		enum ecg_episode kind = beat->rr_ms < (float)limits->asystole_ms
						? ECG_EPISODE_PAUSE
						: ECG_EPISODE_ASYSTOLE;

		set_episode(rhythm, kind, true, rhythm->quiet_ns, beat->rate_bpm);
		set_episode(rhythm, kind, false, beat->time_ns, beat->rate_bpm);
	}
	if (!isnan(bpm)) {
		follow_rate(rhythm, ECG_EPISODE_BRADYCARDIA, &rhythm->slow,
			    bpm < (float)limits->bradycardia_bpm &&
				    (rhythm_has(rhythm, ECG_EPISODE_BRADYCARDIA) || slow_pair),
			    beat);
		follow_rate(rhythm, ECG_EPISODE_TACHYCARDIA, &rhythm->fast,
			    bpm > (float)limits->tachycardia_bpm, beat);
	}
	follow_run(rhythm, beat);
	follow_bigeminy(rhythm, beat);
	change_ns = rhythm_af_add(&rhythm->af, beat);
	set_episode(rhythm, ECG_EPISODE_ATRIAL_FIBRILLATION, rhythm->af.present, change_ns,
		    beat->rate_bpm);

	rhythm->last_class = beat->class;
	rhythm->last_rr_ms = beat->rr_ms;
	rhythm->quiet_ns = rhythm->seen_ns = rhythm->now_ns = beat->time_ns;
	rhythm->hidden_ns = 0;
	rhythm->after_beat = rhythm->watching = true;
}

void rhythm_stop(struct rhythm *rhythm, int64_t time_ns)
{
	end_run(rhythm);
	for (int episode = 0; episode < ECG_N_EPISODES; episode++)
		set_episode(rhythm, episode, false, time_ns, NAN);
	rhythm->slow.n_beats = rhythm->fast.n_beats = rhythm->pairs.n_beats = 0;
	rhythm->af.present = false;
	rhythm->af.n_beats = 0;
	rhythm->last_class = ECG_BEAT_UNKNOWN;
	rhythm->after_beat = rhythm->watching = false;
}

// Starts an episode that excludes all others.
static void take_over(struct rhythm *rhythm, enum ecg_episode episode, int64_t time_ns, float bpm)
{
	if (rhythm_has(rhythm, episode))
		return;
	rhythm_stop(rhythm, time_ns);
	set_episode(rhythm, episode, true, time_ns, bpm);
	rhythm->watching = true;
}

void rhythm_advance(struct rhythm *rhythm, int64_t time_ns, enum rhythm_view view)
{
	if (view == RHYTHM_BLIND) {
		rhythm->after_beat = false;
		if (rhythm->watching && time_ns - rhythm->seen_ns > LONGEST_BLIND_NS)
			rhythm_stop(rhythm, rhythm->seen_ns);
		rhythm->hidden_ns += time_ns - rhythm->now_ns;
		rhythm->now_ns = time_ns;
		return;
	}
	rhythm->now_ns = rhythm->seen_ns = time_ns;
	if (view == RHYTHM_FIBRILLATING) {
		take_over(rhythm, ECG_EPISODE_VENTRICULAR_FIBRILLATION, time_ns, NAN);
		return;
	}
	if (!rhythm->watching || rhythm_has(rhythm, ECG_EPISODE_VENTRICULAR_FIBRILLATION)) {
		rhythm_stop(rhythm, time_ns);
		rhythm->quiet_ns = time_ns;
		rhythm->hidden_ns = 0;
		rhythm->watching = true;
	}
	if (time_ns - rhythm->quiet_ns - rhythm->hidden_ns >=
	    rhythm->limits.asystole_ms * NS_PER_MS)
		take_over(rhythm, ECG_EPISODE_ASYSTOLE, rhythm->quiet_ns, 0);
}
