// SPDX-License-Identifier: MIT
// Proposes candidates: the peaks of the power of all leads and bands, each weighted by how
// clean it is at the moment.
#pragma once

#include "beats/qrs/level.h"
#include "beats/qrs/repeat.h"

// The finder runs this many blocks behind the signal, to know what follows a candidate.
#define FINDER_LAG_BLOCKS (REPEAT_REACH / BLOCK_TICKS + 2)

// All zeros knows nothing.
struct qrs_finder {
	int64_t block;	// the next to be searched
	uint32_t known; // leads that have a level
	struct qrs_level levels[ECG_MAX_LEADS];
	bands_t weights[ECG_MAX_LEADS];
	float clarity[ECG_MAX_LEADS]; // qrs_contrast() of the beats, over the last seconds

	struct qrs_repeat repeat; // of the last candidate in a run, until that is past
	int64_t repeat_tick;
	float run_residue; // its mean over the run

	bool alive;	    // the signal has been more than a flat line
	uint64_t could_see; // a bit for each block searched, the last lowest: a beat would have
			    // shown
	float power[HISTORY_TICKS], envelope[HISTORY_TICKS];
};

// For a signal that starts again at tick 0, after a gap.
void qrs_finder_restart(struct qrs_finder *finder);

// Searches the next block. Returns whether it held a candidate; *ret may be written either way.
bool qrs_finder_step(struct qrs_finder *finder, const struct beat_signal *signal,
		     struct qrs_candidate *ret);

// Tells the finder that a candidate was a beat, and whether several before it had its shape.
void qrs_finder_learn(struct qrs_finder *finder, const struct beat_signal *signal,
		      const struct qrs_candidate *beat, bool familiar);
