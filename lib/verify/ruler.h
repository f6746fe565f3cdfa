// SPDX-License-Identifier: MIT
// Reads levels and times from a recorded lead, as a metrologist does with a ruler. It shares no
// code with the analysis. An invalid sample, or a place outside the record, gives NaN.
#pragma once

#include "model/record.h"

struct ecg_lane {
	const struct ecg_record *record;
	unsigned lead;
};

struct ecg_levels {
	double low, high, mean;
	double slope; // µV/s, by least squares
};

struct ecg_levels ecg_ruler_levels(struct ecg_lane lane, double from_s, double to_s);

// How far the mean of any second strays from that of the first.
double ecg_ruler_drift_uv(struct ecg_lane lane);

struct ecg_sine {
	double size_uv;	    // peak to peak
	double middle_uv;   // of the last cycle
	double residual_uv; // rms of all else
};

// Fits cycle by cycle, so a generator's frequency may be a little off.
struct ecg_sine ecg_ruler_sine(struct ecg_lane lane, double hz, double from_s, double to_s);

#define ECG_MAX_CYCLES 256

// The moments at which a repeating signal rises through three quarters of its range.
struct ecg_cycles {
	unsigned n;
	double times_s[ECG_MAX_CYCLES];
};

// `sign` is -1 for a lead that shows the signal inverted. Finds none if the range is under
// `min_uv`.
void ecg_cycles_find(struct ecg_lane lane, double sign, double min_uv, struct ecg_cycles *ret);

// Drops the cycles that lack this much of the record before and after them.
void ecg_cycles_keep(struct ecg_cycles *cycles, const struct ecg_record *record, double before_s,
		     double after_s);

double ecg_cycles_period_s(const struct ecg_cycles *cycles);

// On the mean of the cycles, at times from those moments.
struct ecg_levels ecg_cycles_levels(const struct ecg_cycles *cycles, struct ecg_lane lane,
				    double from_s, double to_s);

// The one further from zero, or NaN if either is.
double ecg_further(double a, double b);
