// SPDX-License-Identifier: MIT
#include "beats/class/doubt.h"

#include <math.h>
#include <string.h>

#define MEMORY_BEATS 6
#define MAX_EVIDENCE 15.0F
#define MAX_OFF_BEAT 0.7F
#define MAX_NOVELTY 0.2F
// Noise seldom repeats itself. So neither a fast run, nor known shapes at intervals that recur, may
// be taken for it, however little else speaks for their beats.
#define RUN_PLAY 0.25F
#define RECURRING_NOVELTY 0.01F
#define RECURRING_FIT 4.0F
#define MAX_REPEATED_DOUBT 0.05F

static float contrast(const struct qrs_candidate *qrs)
{
	float best = -INFINITY;

	FOR_EACH_LEAD(lead, qrs->leads)
		best = MAX(best, qrs_contrast(qrs->power[lead], qrs->noise[lead]));
	return best;
}

static float clarity(const struct qrs_finder *finder, uint32_t leads)
{
	float best = -INFINITY;

	FOR_EACH_LEAD(lead, leads)
		best = MAX(best, finder->clarity[lead]);
	return best;
}

static float habit(const struct beat_shape *shape, const struct beat_shapes *shapes)
{
	float total = 0;

	for (unsigned i = 0; i < shapes->n_shapes; i++)
		total += shapes->shapes[i].weight;
	return MAX(shape->weight - 1, 0) / total;
}

static float novelty(const struct beat_doubter *doubter, float rr_ms)
{
	float least = MAX_NOVELTY;

	if (!doubter->n_intervals || isnan(rr_ms))
		return MAX_NOVELTY / 4;
	for (unsigned i = 0; i < MIN(doubter->n_intervals, DOUBT_INTERVALS); i++)
		least = MIN(least, fabsf(rr_ms / doubter->rr_ms[i] - 1));
	return least;
}

float beat_doubt(struct beat_doubter *doubter, const struct beat *beat,
		 const struct beat_shapes *shapes, const struct qrs_finder *finder)
{
	float median_ms = doubter->n_intervals
				  ? ecg_short_median(doubter->rr_ms,
						     MIN(doubter->n_intervals, DOUBT_INTERVALS))
				  : beat->next_rr_ms;
	float longer = logf(beat->rr_ms / median_ms), doubt;
	float signs[N_DOUBT_SIGNS] = {
		[DOUBT_EVIDENCE] = MIN(beat->qrs.evidence, MAX_EVIDENCE),
		[DOUBT_CONTRAST] = contrast(&beat->qrs),
		[DOUBT_FIT] = beat->fit,
		[DOUBT_HABIT] = habit(beat->shape, shapes),
		[DOUBT_OFF_BEAT] = isnan(longer) ? 0 : MIN(fabsf(longer), MAX_OFF_BEAT),
		[DOUBT_NOVELTY] = novelty(doubter, beat->rr_ms),
		[DOUBT_CLARITY] = clarity(finder, beat->qrs.leads),
		[DOUBT_RR_MS] = beat->rr_ms,
		[DOUBT_LONGER] = isnan(longer) ? 0 : longer,
		[DOUBT_PAIR] = logf((beat->rr_ms + beat->next_rr_ms) / median_ms),
		[DOUBT_RIVAL] = beat->rivals.evidence,
		[DOUBT_RIVAL_SIZE] = beat->rivals.size / beat->qrs.size,
		[DOUBT_SIZE] = beat->qrs.size,
		[DOUBT_CRISPNESS] = beat->qrs.crispness,
		[DOUBT_IN_RUN] =
			fabsf((float)(beat->qrs.period * TICK_MS) / beat->rr_ms - 1) < RUN_PLAY,
	};

	if (isnan(signs[DOUBT_PAIR]))
		signs[DOUBT_PAIR] = (float)M_LN2;
	if (!doubter->n_beats)
		memcpy(doubter->last, signs, sizeof(doubter->last));
	doubter->n_beats += doubter->n_beats < MEMORY_BEATS;
	for (int i = 0; i < N_OWN_SIGNS; i++) {
		doubter->usual[i] += (signs[i] - doubter->usual[i]) / (float)doubter->n_beats;
		signs[DOUBT_LAST_EVIDENCE + i] = doubter->last[i];
		signs[DOUBT_USUAL_EVIDENCE + i] = doubter->usual[i];
		doubter->last[i] = signs[i];
	}
	if (!isnan(beat->rr_ms))
		doubter->rr_ms[doubter->n_intervals++ % DOUBT_INTERVALS] = beat->rr_ms;
	doubt = 1 / (1 + expf(-forest_odds(&doubt_forest, signs)));
	if (signs[DOUBT_IN_RUN] ||
	    (MAX(signs[DOUBT_NOVELTY], signs[DOUBT_LAST_NOVELTY]) < RECURRING_NOVELTY &&
	     MIN(signs[DOUBT_FIT], signs[DOUBT_LAST_FIT]) > RECURRING_FIT))
		return MIN(doubt, MAX_REPEATED_DOUBT);
	return doubt;
}
