// SPDX-License-Identifier: MIT
// The T wave ends where its last return towards the baseline slows down.
#include "analysis/signal/delineate.h"

#include "analysis/signal/trace.h"
#include "base/numbers.h"

#define T_SMOOTH_MS 24
#define T_AFTER_J_MS 60
#define T_LATEST_AT_60_MS 560.0 // of the steepest return, from QRS onset; grows with the root of RR
#define T_USUAL_QRS_MS 110	// a wider complex delays T
#define T_BEFORE_NEXT_MS 170
#define T_LATER_LOBE 0.7
#define T_LARGE_LOBE 0.22
#define T_LATER_HEIGHT 2.0
#define T_OF_SHORT_RR 0.72
#define FALL_MS 4
#define T_TAIL_MS 100
#define T_OF_PEAK 0.1
#define T_MIN_SPEED 0.12
#define T_OF_RIPPLE 4.0
#define T_MAX_TOLERANCE_UV 4.0
#define T_TOLERANCE_UV 1.0

// How long after QRS onset the T wave may still be falling: later than that it is U or the next P.
static int reach_ms(double rr_ms, int qrs_ms)
{
	int delay_ms = MAX(qrs_ms - T_USUAL_QRS_MS, 0);

	return (int)fmin(T_LATEST_AT_60_MS * sqrt(rr_ms / 1000) + delay_ms,
			 fmax(rr_ms - T_BEFORE_NEXT_MS, T_OF_SHORT_RR * rr_ms + delay_ms));
}

// Grows with the ripple after the wave, which would otherwise pass for the wave itself.
static float tolerance_uv(const struct ecg_median *median, uint32_t leads, int end)
{
	int to = MIN(end + T_SMOOTH_MS, ECG_MEDIAN_SAMPLES - FALL_MS);
	double sum = 0, n = (to - end) * __builtin_popcount(leads);

	FOR_EACH_LEAD(l, leads) {
		const float *uv = median->uv[l];

		for (int t = end; t < to; t++)
			sum += ecg_square(2 * uv[t] - uv[t - FALL_MS] - uv[t + FALL_MS]) / 6;
	}
	return (float)fmin(fmax(T_OF_RIPPLE * sqrt(sum / n), T_TOLERANCE_UV), T_MAX_TOLERANCE_UV);
}

int ecg_delineate_t(const struct ecg_median *median, uint32_t leads, int qrs_onset, int qrs_end)
{
	float speed[ECG_MEDIAN_SAMPLES], size[ECG_MEDIAN_SAMPLES], fall[ECG_MEDIAN_SAMPLES] = {0};
	int to = median->last, from = qrs_end + T_AFTER_J_MS;
	int latest = MIN(qrs_onset + reach_ms(median->rr_ms, qrs_end - qrs_onset), to - FALL_MS);

	if (latest <= from)
		return -1;
	ecg_trace_speed(median, leads, qrs_end, to, T_SMOOTH_MS, speed);
	ecg_trace_distance(median, leads, qrs_onset, qrs_end, to, T_SMOOTH_MS, size);
	for (int t = from; t <= latest; t++)
		fall[t] = (size[t - FALL_MS] - size[t + FALL_MS]) / (2 * FALL_MS);

	int steepest = ecg_peak(fall, from, latest, 1);
	float most = fall[steepest];

	if (most < T_MIN_SPEED)
		return -1;

	// A later phase counts if it returns nearly as fast, or if the earlier one was
	// little more than a displaced ST segment.
	float height = size[ecg_peak(size, from, steepest, 1)] - size[from], crest = 0;

	for (int t = steepest + 1; t < latest; t++) {
		if (size[t] > size[t - 1])
			crest = size[t];
		if (fall[t] >= fall[t - 1] && fall[t] > fall[t + 1] &&
		    fall[t] >=
			    (crest >= T_LATER_HEIGHT * height ? T_LARGE_LOBE : T_LATER_LOBE) * most)
			steepest = t;
	}

	int slowest = ecg_peak(speed, steepest, MIN(steepest + T_TAIL_MS, to), -1), end = steepest;
	double threshold = speed[slowest] + T_OF_PEAK * (speed[steepest] - speed[slowest]);

	while (end < slowest && speed[end] > threshold)
		end++;
	return ecg_trace_tighten(median, leads, end, -T_SMOOTH_MS,
				 tolerance_uv(median, leads, end));
}
