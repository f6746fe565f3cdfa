// SPDX-License-Identifier: MIT
// The power spectrum of a series of intervals (Task Force of the ESC and NASPE, 1996).
#pragma once

#include "base/util.h"

#define ECG_RR_SPECTRUM_BINS 129

struct ecg_rr_spectrum {
	double segment_s; // 0 if no stretch was long and whole enough
	double step_hz;
	size_t n;			      // bins from 0 to 0.5 Hz
	double density[ECG_RR_SPECTRUM_BINS]; // ms² per Hz
};

// Welch's method on a cubic spline through the intervals. Returns 0 or -ENOMEM.
int ecg_rr_spectrum(const double *time_s, const double *rr_ms, size_t n,
		    struct ecg_rr_spectrum *ret);

// In ms², from `low_hz` up to but without `high_hz`.
double ecg_rr_band(const struct ecg_rr_spectrum *spectrum, double low_hz, double high_hz);
