// SPDX-License-Identifier: MIT
// A moment that may be a QRS complex, and what is known about it.
#pragma once

#include "beats/qrs/signal.h"

struct qrs_candidate {
	int64_t tick;
	uint32_t leads; // those usable here
	bands_t power[ECG_MAX_LEADS], noise[ECG_MAX_LEADS];

	// Against recent beats.
	float size;	 // amplitude
	float sharpness; // power in the two upper bands
	float bulk;	 // power in the two lower bands; their T waves count against it too

	// Of the wave that it lies on: the candidate may be a mere corner of a broad one.
	int64_t wave_tick;
	float crispness; // power in the two upper bands against that in the two lower

	int period;	// as in struct qrs_repeat
	float share;	// leads have noise in common, so each one's evidence counts for this much
	float evidence; // log odds of a beat against noise, P or T
};

#define STANDS_OUT 10.0F // times the power of the noise

static inline bool qrs_stands_out(const struct qrs_candidate *candidate, unsigned lead)
{
	return bands_sum(candidate->power[lead]) > STANDS_OUT * bands_sum(candidate->noise[lead]);
}

// The binary logarithm of a lead's power over its noise: the mean of that in its best band and of
// that in all but the slowest.
static inline float qrs_contrast(bands_t power, bands_t noise)
{
	bands_t octaves = bands_log2((power + QUIET_UV2) / (noise + QUIET_UV2));
	float best = MAX(MAX(octaves[0], octaves[1]), MAX(octaves[2], octaves[3]));

	return (best + (bands_sum(octaves) - octaves[BAND_SLOW]) / (N_BANDS - 1)) / 2;
}

// The best of the candidates that were passed over between two beats.
struct qrs_rivals {
	float evidence, size;
};
