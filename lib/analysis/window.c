// SPDX-License-Identifier: MIT
#include "analysis/window.h"

#include "analysis/numbers.h"

#define STEP_S 0.01
#define FLAT_UV 20
#define UNUSABLE_UV 1e5 // the cost of a second without signal
#define CLEANER 0.8	// a later part has to beat the earlier one by this factor

// The length of the path that the leads travel in this second: noise and movement add to it.
static double cost(const struct ecg_record *record, size_t second)
{
	double rate_hz = record->info.rate_hz, total = 0;
	size_t step = (size_t)fmax(1, STEP_S * rate_hz), first = (size_t)((double)second * rate_hz);
	size_t end = MIN(first + (size_t)rate_hz, record->n_frames);

	for (unsigned l = 0; l < record->info.n_leads; l++) {
		double path = 0;

		for (size_t i = first; i + step < end; i += step) {
			path += fabsf(ecg_record_uv(record, i + step, l) -
				      ecg_record_uv(record, i, l));
			if (record->flags[i * record->info.n_leads + l] &
			    (ECG_SAMPLE_SETTLING | ECG_SAMPLE_CALIBRATION))
				path = NAN;
		}
		total += path >= FLAT_UV ? fmin(path, UNUSABLE_UV) : UNUSABLE_UV;
	}
	return total;
}

double ecg_window_choose(const struct ecg_record *record)
{
	size_t seconds = (size_t)ecg_record_duration_s(record), best = 0;
	double costs[ECG_ANALYSIS_SECONDS], least = INFINITY;

	if (seconds <= ECG_ANALYSIS_SECONDS)
		return 0;
	for (size_t second = 0; second < seconds; second++) {
		double sum = 0;

		costs[second % ECG_ANALYSIS_SECONDS] = cost(record, second);
		if (second + 1 < ECG_ANALYSIS_SECONDS)
			continue;
		for (size_t i = 0; i < ECG_ANALYSIS_SECONDS; i++)
			sum += costs[i];
		if (sum < CLEANER * least) {
			least = sum;
			best = second + 1 - ECG_ANALYSIS_SECONDS;
		}
	}
	return (double)best;
}
