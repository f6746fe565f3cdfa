// SPDX-License-Identifier: MIT
// Measures hum and noise in each lead, ahead of all filters. Each level is the median over the
// last second, which leaves out the QRS.
#pragma once

#include "chain/track.h"

// A tenth of a second holds whole cycles of both 50 and 60 Hz.
#define ECG_QUALITY_MAX_FRAMES 100
#define ECG_QUALITY_WINDOWS 10

struct ecg_quality {
	unsigned groups;
	int window, n_seen;
	float waves[ECG_QUALITY_MAX_FRAMES][4]; // cosine and sine at 50 Hz, then at 60 Hz
	float hum_gain[2];

	vec last_uv[MAX_GROUPS], last_slope_uv[MAX_GROUPS];
	vec sums[MAX_GROUPS][4], squares[MAX_GROUPS];
	flagvec flags, last_flags; // of this window and the one before

	// Squared levels; NaN where the lead was invalid.
	unsigned next;
	vec hum[ECG_QUALITY_WINDOWS][MAX_GROUPS], noise[ECG_QUALITY_WINDOWS][MAX_GROUPS];
};

void ecg_quality_init(struct ecg_quality *quality, unsigned n_leads, double rate_hz);
void ecg_quality_run(struct ecg_quality *quality, const struct ecg_track *leads, int64_t from);

// Both are rms, and NaN unless the lead was valid for half of the last second. The noise is
// that of white noise with the same power at high frequencies.
float ecg_quality_hum_uv(const struct ecg_quality *quality, unsigned lead);
float ecg_quality_noise_uv(const struct ecg_quality *quality, unsigned lead);
