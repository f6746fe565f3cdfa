// SPDX-License-Identifier: MIT
#include "formats/quantiser.h"

// Most divide the steps that recorders use (0.5, 1, 1.25, 2.5 and 5 µV), which then stay exact.
static const double steps_uv[] = {0.05, 0.25, 0.5, 1, 2, 2.5, 4, 5, ECG_COARSEST_STEP_UV};

struct ecg_extent ecg_extent_of(const float *values, size_t n_values, size_t stride)
{
	float low = INFINITY, high = -INFINITY;

	for (size_t i = 0; i < n_values; i++, values += stride)
		if (isfinite(*values)) {
			low = MIN(low, *values);
			high = MAX(high, *values);
		}
	return low <= high ? (struct ecg_extent){low, high} : (struct ecg_extent){0};
}

static bool fits(const struct ecg_extent *extents, unsigned n_leads,
		 const struct ecg_quantiser_choice *choice, struct ecg_quantiser *scale)
{
	double reach_uv = choice->max_counts * scale->step_uv;

	if (scale->step_uv < choice->finest_uv || scale->step_uv > choice->coarsest_uv)
		return false;
	for (unsigned i = 0; i < n_leads; i++) {
		if (choice->with_offsets && MAX(-extents[i].low, extents[i].high) > reach_uv) {
			scale->offset_uv[i] = round((extents[i].low + extents[i].high) / 2);
			scale->has_offsets = true;
		}
		if (extents[i].high - scale->offset_uv[i] > reach_uv ||
		    scale->offset_uv[i] - extents[i].low > reach_uv)
			return false;
	}
	return true;
}

int ecg_quantiser_fit(const struct ecg_record *record, const struct ecg_quantiser_choice *choices,
		      size_t n_choices, struct ecg_quantiser *ret, struct ecg_error *error)
{
	unsigned n_leads = record->info.n_leads, widest = 0;
	struct ecg_extent extents[ECG_MAX_LEADS] = {0};

	for (unsigned i = 0; i < n_leads; i++) {
		extents[i] = ecg_extent_of(record->uv + i, record->n_frames, n_leads);
		if (extents[i].high - extents[i].low > extents[widest].high - extents[widest].low)
			widest = i;
	}
	for (size_t choice = 0; choice < n_choices; choice++)
		for (size_t step = 0; step < ARRAY_SIZE(steps_uv); step++) {
			struct ecg_quantiser scale = {.step_uv = steps_uv[step]};

			if (fits(extents, n_leads, &choices[choice], &scale)) {
				*ret = scale;
				return (int)choice;
			}
		}
	return ecg_fail(
		error, -ERANGE,
		"lead %s runs from %.6g to %.6g mV, more than the format holds within 3 µV; "
		"WFDB, BDF and CSV hold more",
		record->info.leads[widest].name, extents[widest].low / 1000,
		extents[widest].high / 1000);
}
