// SPDX-License-Identifier: MIT
// Whether a conducted beat is premature, and so supraventricular.
#pragma once

#include "beats/class/compare.h"
#include "beats/qrs/forest.h"

#define PREMATURE_INTERVALS 9

// Ratios are given as their logarithms.
enum premature_sign {
	PREMATURE_EARLY,	   // + the normal interval over the one before the beat
	PREMATURE_EARLY_BY_SPREAD, // + the same in units of the irregularity
	PREMATURE_EARLY_BY_MEDIAN, // + the median interval over it
	PREMATURE_ABRUPT,	   // + the interval before it over it
	PREMATURE_LATE,		   // the interval after the beat over the normal one
	PREMATURE_LOPSIDED,	   // + the interval after the beat over the one before
	PREMATURE_LAST_EARLY,	   // PREMATURE_EARLY of the beat before
	PREMATURE_RR_MS,	   // -
	PREMATURE_IRREGULARITY,	   // - of the normal intervals
	PREMATURE_STEADIEST,	   // - the lower quartile of the steps between intervals
	PREMATURE_P_LIKENESS,	   // -
	PREMATURE_P_LOST,	   // +
	PREMATURE_USUAL_P,	   // +
	PREMATURE_DISTANCE,	   // from the normal shape
	PREMATURE_NOISE,	   // -
	PREMATURE_DOUBT,	   // -
	N_PREMATURE_SIGNS,
};

extern const struct forest premature_forest;

// How a beat lies in the rhythm.
struct beat_timing {
	float early, late, irregularity; // as above; 0 if unknown
};

// All zeros has seen nothing.
struct beat_intervals {
	float last_early;
	unsigned n;
	float rr_ms[PREMATURE_INTERVALS]; // the newest first
};

bool beat_is_premature(const struct beat_intervals *intervals, const struct beat *beat,
		       const struct beat_timing *timing, const struct beat_contrast *contrast);

// Every beat comes here afterwards, whatever its class.
void beat_intervals_add(struct beat_intervals *intervals, const struct beat *beat,
			const struct beat_timing *timing);
