// SPDX-License-Identifier: MIT
// Atrial fibrillation: intervals that follow no pattern, and no steady P wave.
#pragma once

#include "beats/class/beat.h"
#include "beats/qrs/forest.h"

#define AF_BEATS 32

// Differences between intervals are shares of the median interval.
enum af_sign {
	AF_N_BEATS,	//
	AF_RR_MS,	// the median
	AF_STEP,	// + the median difference between neighbours
	AF_SMALL_STEP,	// + its lower quartile
	AF_SCATTER,	// + the least of the medians between intervals 1, 2, 3 and 4 apart
	AF_PATTERN,	// + that over AF_STEP
	AF_SPREAD,	// the median difference from the median
	AF_JUMPINESS,	// + AF_STEP over that; sinus arrhythmia changes by degrees
	AF_ALIKE,	// - share of all pairs of intervals that are within 3 %
	AF_ALIKE_NEXT,	// - the same for the intervals that follow both of such a pair
	AF_ALTERNATION, // correlation of each interval with the next
	AF_P_LIKENESS,	// - the mean
	AF_BEST_P,	// - its upper quartile
	AF_P_SIZE,	// - of the averaged P wave against the QRS
	AF_DOUBT,	// - the mean
	AF_FIT,		// + the mean, as in struct beat
	AF_LEFT_OUT,	// - share of the time taken by other intervals
	N_AF_SIGNS,
};

extern const struct forest af_forest;

// All zeros has seen nothing.
struct rhythm_af {
	bool present;
	float contrary; // log odds that have added up against that
	bool far;
	unsigned n_beats;
	enum ecg_beat_class last_class;
	// Of the last beats that, like the one before each, came from the atria; the newest first.
	float rr_ms[AF_BEATS], p_likeness[AF_BEATS], p_size[AF_BEATS], doubt[AF_BEATS],
		fit[AF_BEATS];
	int64_t time_ns[AF_BEATS];
};

// Updates `present`. Returns the time from which a change of it dates.
int64_t rhythm_af_add(struct rhythm_af *af, const struct beat *beat);
