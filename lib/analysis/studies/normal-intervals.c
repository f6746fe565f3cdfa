// SPDX-License-Identifier: MIT
#include "analysis/studies/normal-intervals.h"

#include <math.h>

#include "base/numbers.h"

#define NEIGHBOURS 4 // on each side
// Sinus rhythm does not shorten by this much from one beat to the next (Malik et al., 1989).
#define PREMATURE_SHARE 0.8
// A missed beat joins two whole intervals. A sinus pause or a blocked atrial beat is shorter than
// that, and lies between two normal beats.
#define MISSED_FACTOR 1.9
// After this long without a normal interval the rate may truly have changed.
#define MEMORY_S 60
// Beats timed less surely add to the variability, and some of them are not beats.
#define MAX_JITTER_MS 2

static double local_median(const struct ecg_interval *intervals, size_t n, size_t index)
{
	double near[2 * NEIGHBOURS + 1];
	size_t count = 0;

	for (size_t i = index - MIN(index, NEIGHBOURS); i < MIN(index + NEIGHBOURS + 1, n); i++)
		if (!intervals[i].excluded)
			near[count++] = intervals[i].rr_ms;
	return ecg_quantile(near, count, 0.5);
}

// Catches what the beats' classes let through. Only normal intervals move the reference, so a run
// that began abruptly is excluded to its end.
static void exclude_outliers(struct ecg_interval *intervals, size_t n)
{
	double reference_ms = NAN;
	double reference_s = -INFINITY;
	bool after_premature = false;

	for (size_t i = 0; i < n; i++) {
		struct ecg_interval *interval = &intervals[i];
		double median_ms = interval->excluded ? NAN : local_median(intervals, n, i);

		if (interval->time_s - reference_s > MEMORY_S)
			reference_ms = median_ms;
		bool premature =
			!interval->excluded && interval->rr_ms < PREMATURE_SHARE * reference_ms;
		if (!interval->excluded && (premature || after_premature))
			interval->excluded = "premature beat";
		else if (interval->rr_ms > MISSED_FACTOR * median_ms)
			interval->excluded = "missed beat";
		after_premature = premature;

		if (!interval->excluded) {
			reference_ms = fmin(interval->rr_ms, median_ms);
			reference_s = interval->time_s;
		}
	}
}

size_t ecg_intervals_from_events(const struct ecg_event *events, size_t n_events,
				 struct ecg_interval *ret)
{
	const struct ecg_event *previous = NULL;
	bool fibrillating = false;
	size_t n = 0;

	for (const struct ecg_event *e = events; e < events + n_events; e++) {
		if ((e->type == ECG_EVENT_EPISODE_START || e->type == ECG_EVENT_EPISODE_END) &&
		    e->code == ECG_EPISODE_ATRIAL_FIBRILLATION)
			fibrillating = e->type == ECG_EVENT_EPISODE_START;
		if (e->type != ECG_EVENT_BEAT || (previous && e->time_ns <= previous->time_ns))
			continue;
		if (previous) {
			bool normal =
				previous->code == ECG_BEAT_NORMAL && e->code == ECG_BEAT_NORMAL;
			bool noisy = fmaxf(previous->value[3], e->value[3]) > MAX_JITTER_MS;

			ret[n++] = (struct ecg_interval){
				(double)e->time_ns / NS_PER_S,
				(double)(e->time_ns - previous->time_ns) / NS_PER_MS,
				isnan(e->value[0]) ? "signal lost"
				: fibrillating	   ? "atrial fibrillation"
				: noisy		   ? "noise"
				: !normal	   ? "beat not normal"
						   : NULL,
			};
		}
		previous = e;
	}
	exclude_outliers(ret, n);
	return n;
}
