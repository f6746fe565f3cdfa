// SPDX-License-Identifier: MIT
// The representative beat of an excerpt.
#pragma once

#include "analysis/signal/excerpt.h"

// The beats' marks lie at ECG_MEDIAN_CENTRE. Outside first..last each lead holds its last value.
struct ecg_median {
	int first, last;
	uint32_t leads;	 // those that have a beat
	uint32_t guides; // those of them on which the limits of waves are sought
	int qrs_onset;	 // a first estimate
	double rr_ms;	 // the usual interval between the beats
	float uv[ECG_MAX_LEADS][ECG_MEDIAN_SAMPLES];
	float noise_uv[ECG_MAX_LEADS]; // rms difference between a usual beat and the median
};

// At each millisecond, the mean of the middle half of the beats marked dominant, each taken as
// far as the complexes next to it. Of more than ECG_MAX_ANALYSED_BEATS the first are used.
// Removes the excerpt's baseline wander on the way.
void ecg_median_make(struct ecg_excerpt *excerpt, uint32_t leads, uint32_t guides,
		     struct ecg_median *ret);
