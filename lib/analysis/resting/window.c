// SPDX-License-Identifier: MIT
#include "analysis/resting/window.h"

#include "base/numbers.h"

#define STEP_S 0.01
#define FLAT_UV 20
#define UNUSABLE_UV 1e5 // the cost of a second without signal
#define USUAL_SHARE 0.25
#define ABOVE_USUAL 1.25
#define ABOVE_QUIETEST 2
#define STILL_FALLING 0.95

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
	size_t seconds = (size_t)ecg_record_duration_s(record), first = 0;

	if (seconds <= ECG_ANALYSIS_SECONDS)
		return 0;

	CLEANUP(freep) double *costs = calloc(2 * seconds, sizeof(*costs));
	size_t n = seconds - ECG_ANALYSIS_SECONDS + 1;

	if (!costs)
		return 0;
	for (size_t second = 0; second < seconds; second++) {
		double path = cost(record, second);

		for (size_t back = 0; back < ECG_ANALYSIS_SECONDS && back <= second; back++)
			costs[second - back] += path;
	}

	// The very shortest path may be where the signal faded or the heart paused.
	double *sorted = memcpy(costs + seconds, costs, n * sizeof(*costs));
	double enough = fmin(ABOVE_USUAL * ecg_quantile(sorted, n, USUAL_SHARE),
			     ABOVE_QUIETEST * ecg_quantile(sorted, n, 0));

	while (first + 1 < n && costs[first] > enough)
		first++;
	while (first + 1 < n && costs[first + 1] < STILL_FALLING * costs[first])
		first++;
	return (double)first;
}
