// SPDX-License-Identifier: MIT
#include "beats/class/premature.h"

#include <math.h>

#define MIN_EARLY 0.07F
#define MIN_IRREGULARITY 0.01F
#define MIN_ODDS 0.3F

bool beat_is_premature(const struct beat_intervals *intervals, const struct beat *beat,
		       const struct beat_timing *timing, const struct beat_contrast *contrast)
{
	const unsigned n = intervals->n;
	const float *rr_ms = intervals->rr_ms, early = timing->early;
	float steps[PREMATURE_INTERVALS] = {0};

	if (early < MIN_EARLY)
		return false;
	for (unsigned i = 0; i + 1 < n; i++)
		ecg_sort_in(steps, i, fabsf(rr_ms[i] - rr_ms[i + 1]) / rr_ms[i]);

	const float signs[N_PREMATURE_SIGNS] = {
		[PREMATURE_EARLY] = early,
		[PREMATURE_EARLY_BY_SPREAD] = early / (timing->irregularity + MIN_IRREGULARITY),
		[PREMATURE_EARLY_BY_MEDIAN] =
			n ? logf(ecg_short_median(rr_ms, n) / beat->rr_ms) : early,
		[PREMATURE_ABRUPT] = n ? logf(rr_ms[0] / beat->rr_ms) : early,
		[PREMATURE_LATE] = timing->late,
		[PREMATURE_LOPSIDED] = early + timing->late,
		[PREMATURE_LAST_EARLY] = intervals->last_early,
		[PREMATURE_RR_MS] = beat->rr_ms,
		[PREMATURE_IRREGULARITY] = timing->irregularity,
		[PREMATURE_STEADIEST] = steps[n / 4],
		[PREMATURE_P_LIKENESS] = beat->p_likeness,
		[PREMATURE_P_LOST] = beat->p_lost,
		[PREMATURE_USUAL_P] = beat->p_likeness + beat->p_lost,
		[PREMATURE_DISTANCE] = contrast->distance,
		[PREMATURE_NOISE] = contrast->noise,
		[PREMATURE_DOUBT] = beat->doubt,
	};

	return forest_odds(&premature_forest, signs) > MIN_ODDS;
}

void beat_intervals_add(struct beat_intervals *intervals, const struct beat *beat,
			const struct beat_timing *timing)
{
	intervals->last_early = timing->early;
	if (isnan(beat->rr_ms))
		return;
	PUSH_FRONT(intervals->rr_ms, beat->rr_ms);
	intervals->n += intervals->n < PREMATURE_INTERVALS;
}
