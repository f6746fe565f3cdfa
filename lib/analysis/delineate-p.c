// SPDX-License-Identifier: MIT
#include "analysis/delineate.h"

#include "analysis/numbers.h"
#include "analysis/trace.h"

#define P_SMOOTH_MS 8
#define P_EARLIEST_MS 450
#define P_HALF_MS 50
#define P_OF_PEAK 0.25

bool ecg_delineate_p(const struct ecg_median *median, uint32_t leads, int qrs_onset, int t_end,
		     int *ret_onset, int *ret_end)
{
	float speed[ECG_MEDIAN_SAMPLES];
	int from = MAX(median->first, qrs_onset - P_EARLIEST_MS), to = qrs_onset;

	if (t_end >= 0)
		from = MAX(from, t_end - (int)median->rr_ms);
	if (to - from < 60)
		return false;
	ecg_trace_speed(median, leads, from, to, P_SMOOTH_MS, speed);

	int peak = ecg_peak(speed, from, to - 10, 1), onset = peak, end = peak;

	for (int t = peak; t > from && onset - t < 25; t--)
		if (speed[t] > P_OF_PEAK * speed[peak])
			onset = t;
	for (int t = peak; t < to && t - end < 25; t++)
		if (speed[t] > P_OF_PEAK * speed[peak])
			end = t;
	*ret_onset = onset;
	*ret_end = end;
	return speed[peak] > 0.3 && end - onset > 30;
}
