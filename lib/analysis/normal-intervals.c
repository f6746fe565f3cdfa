// SPDX-License-Identifier: MIT
#include "analysis/normal-intervals.h"

#include <math.h>

#include "analysis/numbers.h"

#define NEIGHBOURS 10 // on each side
// An interval is an outlier when it is further from its neighbours' median than both a fifth of it
// (Malik et al., 1989) and this many of their quartile deviations (Lipponen and Tarvainen, 2019),
// so that a deep sinus arrhythmia stays.
#define OUTLIER_SHARE 0.2
#define OUTLIER_DEVIATIONS 5.2

static bool is_outlier(const struct ecg_interval *intervals, size_t n, size_t index)
{
	double near[2 * NEIGHBOURS + 1];
	size_t count = 0;

	for (size_t i = index - MIN(index, NEIGHBOURS); i < MIN(index + NEIGHBOURS + 1, n); i++)
		if (!intervals[i].excluded)
			near[count++] = intervals[i].rr_ms;

	double median = ecg_quantile(near, count, 0.5);
	double deviation = (ecg_quantile(near, count, 0.75) - ecg_quantile(near, count, 0.25)) / 2;
	return fabs(intervals[index].rr_ms - median) >
	       fmax(OUTLIER_SHARE * median, OUTLIER_DEVIATIONS * deviation);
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

			ret[n++] = (struct ecg_interval){
				(double)e->time_ns / NS_PER_S,
				(double)(e->time_ns - previous->time_ns) / NS_PER_MS,
				isnan(e->value[0]) ? "signal lost"
				: fibrillating	   ? "atrial fibrillation"
				: !normal	   ? "beat not normal"
						   : NULL,
			};
		}
		previous = e;
	}
	for (size_t i = 0; i < n; i++)
		if (!ret[i].excluded && is_outlier(ret, n, i))
			ret[i].excluded = "outlier";
	return n;
}
