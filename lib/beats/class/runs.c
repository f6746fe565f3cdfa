// SPDX-License-Identifier: MIT
#include "beats/class/runs.h"

#include <math.h>

#define RUN_SHARE 0.8F // of the normal interval, at most
#define SLOWEST_RUN_MS 600.0F
#define SETTLING_BEATS 8
#define MAX_DRIFT 0.2F
#define DRIFT_BEATS 64.0F
#define MAX_UNREST 0.09F // more is fibrillation
#define UNREST_BEATS 4.0F
// A slower run that lasts longer is taken for the new normal rhythm.
#define SUSTAINED_RR_MS 500.0F
#define LONGEST_SLOW_RUN 150

#define WIDE_MS 120.0F
#define WIDENED_MS 35.0F
#define BLUNTER 0.7F
#define FAST_RR_MS 460.0F
#define SLOW_RR_MS 500.0F
#define WIDTH_BEATS 8

bool beat_runs_atrial(struct beat_runs *runs, const struct beat *beat, float normal_rr_ms,
		      bool premature)
{
	bool fast = beat->rr_ms < MIN(RUN_SHARE * normal_rr_ms, SLOWEST_RUN_MS);
	float drift;

	if (!runs->atrial_rr_ms) {
		runs->atrial_rr_ms = premature && fast ? beat->rr_ms : 0;
		runs->n_atrial = 1;
		runs->unrest = 0;
		return false;
	}
	if (isnan(beat->rr_ms))
		return runs->n_atrial > SETTLING_BEATS;

	drift = fabsf(logf(beat->rr_ms / runs->atrial_rr_ms));
	runs->unrest += (MIN(drift, MAX_DRIFT) - runs->unrest) / UNREST_BEATS;
	if (++runs->n_atrial <= SETTLING_BEATS)
		runs->atrial_rr_ms += (beat->rr_ms - runs->atrial_rr_ms) / 2;
	else
		runs->atrial_rr_ms += (beat->rr_ms - runs->atrial_rr_ms) / DRIFT_BEATS;
	if (!fast || runs->unrest > MAX_UNREST ||
	    (runs->n_atrial > LONGEST_SLOW_RUN && runs->atrial_rr_ms > SUSTAINED_RR_MS))
		runs->atrial_rr_ms = 0;
	return runs->atrial_rr_ms > 0;
}

bool beat_runs_widened(const struct beat_runs *runs, const struct beat *beat, float bluntness)
{
	return runs->n_slow == WIDTH_BEATS && runs->last_rr_ms < FAST_RR_MS &&
	       beat->rr_ms < FAST_RR_MS && beat->next_rr_ms < FAST_RR_MS &&
	       beat_shape_width_ms(beat->shape) > MAX(WIDE_MS, runs->slow_width_ms + WIDENED_MS) &&
	       bluntness > runs->slow_bluntness + BLUNTER &&
	       beat->shape->n_beats >= FAMILIAR_BEATS && !beat->shape->record.paced;
}

void beat_runs_learn(struct beat_runs *runs, const struct beat *beat, float bluntness)
{
	runs->last_rr_ms = beat->rr_ms;
	if (beat->class != ECG_BEAT_NORMAL || !(beat->rr_ms > SLOW_RR_MS))
		return;
	runs->n_slow += runs->n_slow < WIDTH_BEATS;
	runs->slow_width_ms +=
		(beat_shape_width_ms(beat->shape) - runs->slow_width_ms) / (float)runs->n_slow;
	runs->slow_bluntness += (bluntness - runs->slow_bluntness) / (float)runs->n_slow;
}
