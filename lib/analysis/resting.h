// SPDX-License-Identifier: MIT
// The resting ECG: median beat, measurements, statements and a check of the recording.
#pragma once

#include "model/analysis.h"

#define ECG_MAX_AGE_YEARS 150

// All zeros, or a NULL pointer, takes everything from the record.
struct ecg_resting_options {
	// Where the 10 s begin. Otherwise the first clean 10 s of a longer record are taken.
	bool has_start;
	double start_s;

	enum ecg_lead_system lead_system; // as for the chain

	bool has_age;
	double age_years;
	enum ecg_sex sex;

	// To move markers, analyse again with the bits of enum ecg_marker set in `moved` and their
	// places, as in ecg_analysis.markers_ms. NaN says that the P wave or T end is not there.
	uint32_t moved;
	double markers_ms[ECG_N_MARKERS];
};

// The record holds unfiltered leads. A bad signal is no failure: it gives an analysis that says
// what is wrong. Fails with -EINVAL for options that do not fit. Release the result with free().
int ecg_resting_analyse(const struct ecg_record *record, const struct ecg_resting_options *options,
			struct ecg_analysis **ret, struct ecg_error *error);
