// SPDX-License-Identifier: MIT
// Proposes moments that may be QRS complexes, and weighs each by its power alone.
#pragma once

#include "dsp/qrs-repeat.h"

#define QRS_REACH 6 // a complex's power is the mean over this many ticks on each side
// The finder runs this many blocks behind the signal, to know the noise that follows.
#define FINDER_LAG_BLOCKS (REPEAT_REACH / BLOCK_TICKS + 2)

struct qrs_candidate {
	int64_t tick;
	uint32_t leads;	 // those usable here
	int period;	 // as in struct qrs_repeat
	float share;	 // leads have noise in common, so each one's evidence counts for this much
	float evidence;	 // log odds of a beat against noise, P or T
	float size;	 // amplitude against that of recent beats
	float sharpness; // power in the two upper bands, against that of recent beats
	float bulk; // power in the two lower bands, against that of recent beats and their T waves
	bands_t power[ECG_MAX_LEADS], noise[ECG_MAX_LEADS];
};

struct qrs_finder {
	int64_t block; // the next to be searched
	int64_t last_beat;
	uint32_t known; // leads that have a level
	unsigned n_beats;
	struct qrs_repeat repeat; // of the last candidate in a run, until that is past
	int64_t repeat_tick;
	bands_t level[ECG_MAX_LEADS];  // power of recent beats
	bands_t atrial[ECG_MAX_LEADS]; // power of the largest wave between them
	bands_t t_wave[ECG_MAX_LEADS]; // and of their T waves
	bands_t weight[ECG_MAX_LEADS];
	int64_t last_valid[ECG_MAX_LEADS]; // tick
	bool alive;			   // the signal has been more than a flat line
	uint64_t could_see; // a bit for each block searched, the last lowest: a beat would have
			    // shown
	float power[HISTORY_TICKS], envelope[HISTORY_TICKS];
};

// For a signal that starts again at tick 0. The levels stay.
void qrs_finder_restart(struct qrs_finder *finder);

// Searches the next block. Returns whether it held a candidate.
bool qrs_finder_step(struct qrs_finder *finder, const struct beat_signal *signal,
		     struct qrs_candidate *ret);

// Tells the finder that a candidate was a beat.
void qrs_finder_learn(struct qrs_finder *finder, const struct beat_signal *signal,
		      const struct qrs_candidate *beat);

#define CLUTTER_SHARE 0.01F // what is left of T waves, against the power of the beats
#define SMALLEST_UV2 20.0F  // clutter is never less, so waves under 0.1 mV are not beats

// What a beat must stand out from in this lead: its noise, and its P and T waves.
static inline bands_t qrs_finder_clutter(const struct qrs_finder *finder, unsigned lead,
					 bands_t noise)
{
	return noise + CLUTTER_SHARE * finder->level[lead] + SMALLEST_UV2 * BANDS_SPECTRUM;
}
