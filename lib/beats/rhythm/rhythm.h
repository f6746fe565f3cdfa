// SPDX-License-Identifier: MIT
// Rhythm episodes, from the classified beats and the state of the signal between them.
#pragma once

#include "beats/rhythm/af.h"
#include "beats/rhythm/pacing.h"
#include "model/settings.h"

enum rhythm_view {
	RHYTHM_BLIND, // no lead in which a beat would show
	RHYTHM_CLEAR,
	RHYTHM_STIRRING, // there are large waves that are no beats, so this is no standstill
	RHYTHM_FIBRILLATING,
};

struct rhythm_streak {
	unsigned n_beats;
	int64_t first_ns, last_ns;
};

// All zeros, with the first three fields filled in, has seen nothing.
struct rhythm {
	ecg_event_fn *on_event;
	void *userdata;
	struct ecg_rhythm_limits limits;

	uint32_t episodes; // bits of those in progress
	int64_t start_ns[ECG_N_EPISODES], end_ns[ECG_N_EPISODES];

	bool watching;
	int64_t quiet_ns;	 // the last beat, or when the watch began
	int64_t hidden_ns;	 // how long the view has been blind since then
	int64_t now_ns, seen_ns; // the last advance, and the last that was not blind
	bool after_beat;	 // nothing was hidden since the last beat
	enum ecg_beat_class last_class;
	float last_rr_ms;
	struct rhythm_streak slow, fast; // beats that contradict the state of the episode
	struct rhythm_streak run, fast_run, pairs;
	struct rhythm_streak atrial;
	float atrial_p_lost; // the sum over that streak
	struct rhythm_af af;
	struct rhythm_pacing pacing;
};

// In noise a beat only shows that there is no asystole, and every other episode ends.
void rhythm_add_beat(struct rhythm *rhythm, const struct beat *beat, bool noisy);

// Every beat up to this time has been added.
void rhythm_advance(struct rhythm *rhythm, int64_t time_ns, enum rhythm_view view);

// Comes after rhythm_advance(), with the same time.
void rhythm_judge_pulses(struct rhythm *rhythm, const struct beat_pace *pace, int64_t time_ns,
			 bool clear);

// Ends every episode, because the signal has.
void rhythm_stop(struct rhythm *rhythm, int64_t time_ns);

static inline bool rhythm_has(const struct rhythm *rhythm, enum ecg_episode episode)
{
	return rhythm->episodes & BIT(episode);
}
