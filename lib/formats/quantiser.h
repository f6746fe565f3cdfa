// SPDX-License-Identifier: MIT
// Fits a record's microvolts into the whole numbers of a format.
#pragma once

#include <math.h>

#include "model/record.h"

// Half of it, with the rounding of a float, is within the 3 µV that a round trip may cost.
#define ECG_COARSEST_STEP_UV 5.9

struct ecg_extent {
	double low, high; // both 0 if nothing is valid
};

// value = count * step_uv + offset_uv. All leads have one step, which many viewers assume.
struct ecg_quantiser {
	double step_uv;
	double offset_uv[ECG_MAX_LEADS]; // whole microvolts; 0 wherever that fits
	bool has_offsets;
};

// One way to try, from the finest step to the coarsest.
struct ecg_quantiser_choice {
	int32_t max_counts; // either side of zero
	double finest_uv, coarsest_uv;
	bool with_offsets;
};

struct ecg_extent ecg_extent_of(const float *values, size_t n_values, size_t stride);

// Returns the index of the first choice that holds the record. The error names the largest lead.
int ecg_quantiser_fit(const struct ecg_record *record, const struct ecg_quantiser_choice *choices,
		      size_t n_choices, struct ecg_quantiser *ret, struct ecg_error *error);

static inline int32_t ecg_quantiser_count(const struct ecg_quantiser *scale,
					  const struct ecg_record *record, size_t frame,
					  unsigned lead, int32_t invalid)
{
	float uv = ecg_record_uv(record, frame, lead);

	return isfinite(uv) ? (int32_t)lrint((uv - scale->offset_uv[lead]) / scale->step_uv)
			    : invalid;
}
