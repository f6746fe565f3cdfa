// SPDX-License-Identifier: MIT
// The P wave is the stretch before the QRS complex in which the leads move faster than around it.
#include "analysis/signal/delineate.h"

#include "analysis/signal/trace.h"
#include "base/numbers.h"

#define P_SMOOTH_MS 12
#define P_EARLIEST_MS 480 // before QRS onset
#define P_USUAL_MS 200	  // a wave whose middle lies earlier has to be larger
#define P_DOUBT_MS 300.0
#define P_CORE_MS 30 // on either side of the middle
#define P_STROKE_MS 60
#define P_SIDE_MS 50
#define P_REACH_MS 110
#define P_MIN_MS 40
#define P_MAX_MS 200
#define P_MIN_UV 4.0

// Thresholds, from the least speed beside the wave to the greatest in it.
#define P_SHARE 0.25
#define P_SHARE_STEP 0.05
#define P_STILL_SHARE 0.1
#define P_OF_FLOOR 10.0
#define P_TRIES 5
#define P_LONG_MS 140
#define P_CEILING 2.0
#define P_TOLERANCE_UV 0.75

// Where the leads stand farthest from the mean of their levels on both sides; -1 if nowhere.
static int find_middle(const struct ecg_median *median, uint32_t leads, int from, int to)
{
	float bump[ECG_MEDIAN_SAMPLES] = {0};

	FOR_EACH_LEAD(l, leads) {
		float x[ECG_MEDIAN_SAMPLES];

		ecg_trace_smooth(median->uv[l], from, to, P_SMOOTH_MS, x);
		for (int t = from; t <= to; t++) {
			float left = x[t] - x[MAX(t - P_SIDE_MS, from)];
			float right = x[t] - x[MIN(t + P_SIDE_MS, to)];

			bump[t] += fmaxf(left * right, 0);
		}
	}
	for (int t = from; t <= to; t++)
		bump[t] = sqrtf(bump[t] / (float)__builtin_popcount(leads)) /
			  (float)(1 + MAX(to - t - P_USUAL_MS, 0) / P_DOUBT_MS);

	int middle = ecg_peak(bump, from, to, 1);

	return bump[middle] >= P_MIN_UV ? middle : -1;
}

// The limit that takes in most of what is above the threshold and least of what is below, so
// that neither the wave's own turning points nor a ripple beside it decide.
static int find_limit(const float *speed, int middle, int stop, double share)
{
	int step = stop > middle ? 1 : -1, limit = middle;
	int outside = middle + step * MIN(P_CORE_MS, abs(stop - middle));
	double floor = speed[ecg_peak(speed, MIN(outside, stop), MAX(outside, stop), -1)];
	int inside = middle + step * MIN(P_STROKE_MS, abs(stop - middle));
	double top = speed[ecg_peak(speed, MIN(middle, inside), MAX(middle, inside), 1)];
	// Where all is still beside the wave, it can be followed farther.
	double margin = fmin(share * (top - floor), P_STILL_SHARE * top + P_OF_FLOOR * floor);
	double threshold = floor + margin, sum = 0, most = -INFINITY;

	for (int t = middle; t != stop + step; t += step) {
		sum += fmin(speed[t], P_CEILING * threshold) - threshold;
		if (sum > most) {
			most = sum;
			limit = t;
		}
	}
	return limit;
}

bool ecg_delineate_p(const struct ecg_median *median, uint32_t leads, int qrs_onset, int t_end,
		     int *ret_onset, int *ret_end)
{
	int from = MAX(median->first, qrs_onset - P_EARLIEST_MS), to = qrs_onset;
	float speed[ECG_MEDIAN_SAMPLES];

	if (t_end >= 0)
		from = MAX(from, t_end - (int)median->rr_ms);
	if (to - from < P_MIN_MS)
		return false;

	int middle = find_middle(median, leads, from, to);

	if (middle < 0)
		return false;
	ecg_trace_speed(median, leads, from, to, P_SMOOTH_MS, speed);

	int onset = from, end = to;

	// A U wave or the slope of the PR segment can pass for more of the P wave.
	for (int tries = 0; tries < P_TRIES && (!tries || end - onset > P_LONG_MS); tries++) {
		double share = P_SHARE + tries * P_SHARE_STEP;

		onset = find_limit(speed, middle, MAX(middle - P_REACH_MS, from), share);
		end = find_limit(speed, middle, MIN(middle + P_REACH_MS, to), share);
	}

	*ret_onset = ecg_trace_tighten(median, leads, onset, P_SMOOTH_MS, P_TOLERANCE_UV);
	*ret_end = ecg_trace_tighten(median, leads, end, -P_SMOOTH_MS, P_TOLERANCE_UV);
	return *ret_end - *ret_onset >= P_MIN_MS && *ret_end - *ret_onset <= P_MAX_MS;
}
