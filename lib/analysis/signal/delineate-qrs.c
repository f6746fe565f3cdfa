// SPDX-License-Identifier: MIT
// The QRS complex lasts for as long as the leads move fast.
#include "analysis/signal/delineate.h"

#include "analysis/signal/trace.h"
#include "base/numbers.h"

#define QRS_SMOOTH_MS 4
#define QRS_REACH_MS 190
#define QRS_CORE_MS 85
#define QRS_FLOOR_SHARE 0.25
// Thresholds of speed: a share of the peak, plus a multiple of the speed at rest.
#define ONSET_OF_PEAK 0.03
#define ONSET_OF_FLOOR 1.5
#define ONSET_QUIET_MS 10
#define END_OF_PEAK 0.04
#define END_OF_FLOOR 1.5
#define END_QUIET_MS 12
#define QRS_MAX_SPEED 40.0 // a taller complex begins no more steeply
#define ABRUPT_MS 12
#define ABRUPT_RATIO 11.0
#define SLOW_MIN_RR_MS 600
#define SLOW_SHARE 0.4 // of the greatest distance from the baseline
#define SLOW_LEVEL 0.1
#define SLOW_MARGIN_MS 30
#define QRS_TIGHTEN_MS 8
#define QRS_ROUNDING_MS 0.15
#define QRS_MAX_TOLERANCE_UV 20.0 // FF.5: isoelectric
#define QRS_TOLERANCE_UV 3.0

static double floor_speed(const float *speed, int from, int to)
{
	double values[QRS_REACH_MS];
	size_t n = 0;

	for (int t = from; t <= to; t += 4)
		values[n++] = speed[t];
	return ecg_quantile(values, n, QRS_FLOOR_SHARE);
}

// The first place, going from `peak` towards `stop`, where the leads come to rest. The threshold
// is raised until there is one.
static int walk(const float *speed, int peak, int stop, double threshold, int quiet_ms)
{
	int step = stop > peak ? 1 : -1;

	while (threshold < speed[peak]) {
		int quiet = 0;

		for (int t = peak; t != stop; t += step) {
			quiet = speed[t] <= threshold ? quiet + 1 : 0;
			if (quiet == quiet_ms)
				return t - step * (quiet - 1);
		}
		threshold *= 1.2;
	}
	return stop;
}

// A complex that stops abruptly ends there, even if a sloping ST segment follows.
static int abrupt_end(const float *speed, int from, int end)
{
	float after = 0;
	int best = end;

	for (int t = end; t > from; t--) {
		after = fmaxf(after, speed[t]);
		if (t < end - ABRUPT_MS && speed[t - ABRUPT_MS] > ABRUPT_RATIO * after)
			best = t;
	}
	return best;
}

// The anti-alias filter rounds a corner too, the more the steeper the stroke beyond it.
static int tighten(const struct ecg_median *median, uint32_t leads, const float *speed, int limit,
		   int most)
{
	return ecg_trace_tighten(median, leads, limit, most,
				 (float)CLAMP(QRS_ROUNDING_MS * speed[limit + most],
					      QRS_TOLERANCE_UV, QRS_MAX_TOLERANCE_UV));
}

// A paced complex may start so slowly that it is far from the baseline before it gains speed.
// At a fast rate the T wave hides the baseline.
static int slow_start(const struct ecg_median *median, uint32_t leads, int from, int onset, int end)
{
	float distance[ECG_MEDIAN_SAMPLES];

	if (median->rr_ms < SLOW_MIN_RR_MS)
		return onset;
	ecg_trace_distance(median, leads, from + LEVEL_MS, from, end, QRS_SMOOTH_MS, distance);

	float most = distance[ecg_peak(distance, onset, end, 1)];

	if (distance[onset] < SLOW_SHARE * most)
		return onset;
	while (onset > from + SLOW_MARGIN_MS && distance[onset] > SLOW_LEVEL * most)
		onset--;
	return onset;
}

void ecg_delineate_qrs(const struct ecg_median *median, uint32_t leads, int *ret_onset,
		       int *ret_end)
{
	int from = ECG_MEDIAN_CENTRE - QRS_REACH_MS, to = ECG_MEDIAN_CENTRE + QRS_REACH_MS;
	float speed[ECG_MEDIAN_SAMPLES];

	ecg_trace_speed(median, leads, from, to, QRS_SMOOTH_MS, speed);

	int peak = ecg_peak(speed, ECG_MEDIAN_CENTRE - QRS_CORE_MS, ECG_MEDIAN_CENTRE + QRS_CORE_MS,
			    1);
	int first = peak, last = peak;
	double top = fmin(speed[peak], QRS_MAX_SPEED);

	// A pause between two steep strokes is no limit.
	for (int t = ECG_MEDIAN_CENTRE - QRS_CORE_MS; t <= ECG_MEDIAN_CENTRE + QRS_CORE_MS; t++) {
		if (speed[t] > 0.4 * speed[peak]) {
			first = MIN(first, t);
			last = MAX(last, t);
		}
	}

	int onset = walk(speed, first, from,
			 ONSET_OF_PEAK * top + ONSET_OF_FLOOR * floor_speed(speed, from, peak),
			 ONSET_QUIET_MS);
	int end =
		walk(speed, last, to,
		     END_OF_PEAK * top + END_OF_FLOOR * floor_speed(speed, peak, to), END_QUIET_MS);

	onset = slow_start(median, leads, from, onset, end);
	end = abrupt_end(speed, last, end);
	*ret_onset = tighten(median, leads, speed, onset, QRS_TIGHTEN_MS);
	*ret_end = tighten(median, leads, speed, end, -QRS_TIGHTEN_MS);
}
