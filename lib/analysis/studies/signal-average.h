// SPDX-License-Identifier: MIT
// The signal-averaged ECG of three orthogonal leads (Simson, 1981; Breithardt et al., 1991).
#pragma once

#include "analysis/signal/median.h"

#define AVERAGE_LEADS 3
// The part of a median beat's places that is averaged.
#define AVERAGE_FIRST (ECG_MEDIAN_CENTRE - 250)
#define AVERAGE_END (ECG_MEDIAN_CENTRE + 350)
#define AVERAGE_GOAL_UV 0.3

struct ecg_signal_average {
	unsigned n_averaged;
	unsigned n_unlike,
		n_noisy;	// left out: ectopic, paced or of another shape; noisy or invalid
	struct ecg_median beat; // their mean
	// From 40 to 250 Hz, and the length of that vector.
	double filtered_uv[AVERAGE_LEADS][ECG_MEDIAN_SAMPLES];
	double magnitude_uv[ECG_MEDIAN_SAMPLES];
	double noise_uv; // rms of the magnitude over 40 ms of the ST segment
	int noise_at;	 // where those start
};

// Adds aligned beats of the excerpt, which has the three leads, until the noise is down to
// AVERAGE_GOAL_UV or none are left. *ret starts as all zeros. Returns 0 or -ENOMEM.
int ecg_signal_average(const struct ecg_excerpt *excerpt, struct ecg_signal_average *ret);

#define AVERAGE_NOISE_MS 40

// Of `n` values.
double ecg_rms(const double *values, int n);
