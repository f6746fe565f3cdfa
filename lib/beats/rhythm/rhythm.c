// SPDX-License-Identifier: MIT
#include "beats/rhythm/rhythm.h"

#include <math.h>

#define RATE_BEATS 4 // the rate must stay beyond or within its limit for this many beats
#define RUN_BEATS 3
#define BIGEMINY_PAIRS 3
#define SVT_BEATS 6
#define SVT_P_LOST 0.7F
#define SVT_BPM 160.0F // from here on, the P wave cannot be told from the T wave before it
#define MAX_PAUSE_DOUBT 0.5F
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

// A fast run of premature beats, unless they keep the sinus node's P wave.
static void follow_atrial_run(struct rhythm *rhythm, const struct beat *beat)
{
	const enum ecg_episode episode = ECG_EPISODE_SUPRAVENTRICULAR_TACHYCARDIA;
	struct rhythm_streak *run = &rhythm->atrial;
	float bpm;

	if (beat->class != ECG_BEAT_SUPRAVENTRICULAR) {
		// One ventricular beat does not end it.
		if (beat->class == ECG_BEAT_NORMAL || !beat_is_conducted(rhythm->last_class)) {
			set_episode(rhythm, episode, false, run->last_ns, beat->rate_bpm);
			run->n_beats = 0;
		}
		return;
	}
	rhythm->atrial_p_lost = beat->p_lost + (run->n_beats ? rhythm->atrial_p_lost : 0);
	extend(run, beat->time_ns);
	bpm = streak_bpm(run);
	if (run->n_beats >= SVT_BEATS && roundf(bpm) > (float)rhythm->limits.tachycardia_bpm &&
	    (bpm >= SVT_BPM || rhythm->atrial_p_lost > SVT_P_LOST * (float)run->n_beats))
		set_episode(rhythm, episode, true, run->first_ns, bpm);
}

static void follow_beat(struct rhythm *rhythm, const struct beat *beat)
{
	const struct ecg_rhythm_limits *limits = &rhythm->limits;
	float bpm = roundf(beat->rate_bpm);
	// One pause lowers the mean rate for long, but is not bradycardia.
	bool slow_pair =
		(beat->rr_ms + rhythm->last_rr_ms) * (float)limits->bradycardia_bpm > 2 * 60000;

	if (rhythm->after_beat && roundf(beat->rr_ms) > (float)limits->pause_ms &&
	    beat->doubt < MAX_PAUSE_DOUBT) {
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
	follow_atrial_run(rhythm, beat);
}

// Ends all episodes but those of `kept`, and forgets the beats that were leading up to one.
static void end_episodes(struct rhythm *rhythm, int64_t time_ns, uint32_t kept)
{
	end_run(rhythm);
	for (int episode = 0; episode < ECG_N_EPISODES; episode++)
		if (!(kept & BIT(episode)))
			set_episode(rhythm, episode, false, time_ns, NAN);
	rhythm->slow.n_beats = rhythm->fast.n_beats = 0;
	rhythm->pairs.n_beats = rhythm->atrial.n_beats = 0;
}

void rhythm_add_beat(struct rhythm *rhythm, const struct beat *beat, bool noisy)
{
	int64_t change_ns = rhythm_af_add(&rhythm->af, beat);

	set_episode(rhythm, ECG_EPISODE_ASYSTOLE, false, beat->time_ns, NAN);
	rhythm_pacing_add_beat(&rhythm->pacing, beat->time_ns);
	if (noisy) {
		end_episodes(rhythm, beat->time_ns, 0);
		rhythm->pacing.n_failures = 0;
	} else {
		follow_beat(rhythm, beat);
		set_episode(rhythm, ECG_EPISODE_ATRIAL_FIBRILLATION, rhythm->af.present, change_ns,
			    beat->rate_bpm);
	}

	rhythm->last_class = beat->class;
	rhythm->last_rr_ms = beat->rr_ms;
	rhythm->quiet_ns = rhythm->seen_ns = rhythm->now_ns = beat->time_ns;
	rhythm->hidden_ns = 0;
	rhythm->after_beat = rhythm->watching = true;
}

static void stop(struct rhythm *rhythm, int64_t time_ns, uint32_t kept)
{
	end_episodes(rhythm, time_ns, kept);
	rhythm->af = (struct rhythm_af){0};
	rhythm->last_class = ECG_BEAT_UNKNOWN;
	rhythm->after_beat = rhythm->watching = false;
}

void rhythm_stop(struct rhythm *rhythm, int64_t time_ns)
{
	stop(rhythm, time_ns, 0);
	rhythm->pacing.n_failures = 0;
}

// Starts an episode that excludes all others, but for the lost capture that may be its cause.
static void take_over(struct rhythm *rhythm, enum ecg_episode episode, int64_t time_ns, float bpm)
{
	if (rhythm_has(rhythm, episode))
		return;
	stop(rhythm, time_ns, episode == ECG_EPISODE_ASYSTOLE ? BIT(ECG_EPISODE_NO_CAPTURE) : 0);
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
	if (view == RHYTHM_STIRRING && !rhythm_has(rhythm, ECG_EPISODE_ASYSTOLE)) {
		rhythm->quiet_ns = time_ns;
		rhythm->after_beat = false;
	}
	if (time_ns - rhythm->quiet_ns - rhythm->hidden_ns >=
	    rhythm->limits.asystole_ms * NS_PER_MS)
		take_over(rhythm, ECG_EPISODE_ASYSTOLE, rhythm->quiet_ns, 0);
}

void rhythm_judge_pulses(struct rhythm *rhythm, const struct beat_pace *pace, int64_t time_ns,
			 bool clear)
{
	int64_t change_ns;

	if (rhythm_has(rhythm, ECG_EPISODE_VENTRICULAR_FIBRILLATION))
		rhythm->pacing.n_failures = 0;
	change_ns = rhythm_pacing_advance(&rhythm->pacing, pace, time_ns, clear);
	set_episode(rhythm, ECG_EPISODE_NO_CAPTURE, rhythm_pacing_has_failed(&rhythm->pacing),
		    change_ns, NAN);
}
