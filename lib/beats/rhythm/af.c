// SPDX-License-Identifier: MIT
#include "beats/rhythm/af.h"

#include <math.h>

#define MIN_BEATS 8
#define MAX_DOUBT 0.5F
#define LONGEST_WAIT_NS (30 * NS_PER_S)
#define LONGEST_PATTERN 4 // atrial bigeminy and its kin repeat after this many intervals
#define ALIKE 0.03F
#define STEADY_SHARE 0.7F // with so many neighbours alike, nothing else needs a look
#define STEADY_ODDS (-6.0F)
#define FAR_ODDS (-3.0F)

// Page's cumulative sum, of log odds.
#define START_ODDS 0.5F
#define END_ODDS (-1.5F)
#define CHANGE_SUM 4.0F

// Sorts the differences between intervals that are `lag` apart, and returns their number.
static unsigned sort_steps(const float *rr, unsigned n, unsigned lag, float *steps)
{
	for (unsigned i = 0; i + lag < n; i++)
		ecg_sort_in(steps, i, fabsf(rr[i] - rr[i + lag]));
	return n - lag;
}

// Sample entropy (Richman and Moorman) rests on these two shares.
static void count_alike(const float *rr, unsigned n, float *signs)
{
	unsigned n_alike = 0, n_next = 0;

	for (unsigned lag = 1; lag < n; lag++) {
		bool last = false;

		for (unsigned i = 0; i + lag < n; i++) {
			bool alike = fabsf(rr[i] - rr[i + lag]) < ALIKE;

			n_alike += alike;
			n_next += alike && last;
			last = alike;
		}
	}
	signs[AF_ALIKE] = 2 * (float)n_alike / (float)(n * (n - 1));
	signs[AF_ALIKE_NEXT] = (float)n_next / (float)(n_alike + 2);
}

static void interval_signs(const struct rhythm_af *af, float *signs)
{
	const unsigned n = af->n_beats;
	float rr[AF_BEATS] = {0}, sorted[AF_BEATS] = {0}, mean, products = 0, squares = TINY;

	signs[AF_RR_MS] = ecg_short_median(af->rr_ms, n);
	for (unsigned i = 0; i < n; i++) {
		rr[i] = af->rr_ms[i] / signs[AF_RR_MS];
		ecg_sort_in(sorted, i, fabsf(rr[i] - 1));
	}
	signs[AF_SPREAD] = sorted[n / 2];
	signs[AF_SCATTER] = INFINITY;
	for (unsigned lag = LONGEST_PATTERN; lag; lag--) {
		signs[AF_STEP] = sorted[sort_steps(rr, n, lag, sorted) / 2];
		signs[AF_SCATTER] = MIN(signs[AF_SCATTER], signs[AF_STEP]);
	}
	signs[AF_SMALL_STEP] = sorted[n / 4];
	signs[AF_PATTERN] = signs[AF_SCATTER] / (signs[AF_STEP] + TINY);
	signs[AF_JUMPINESS] = signs[AF_STEP] / (signs[AF_SPREAD] + TINY);
	count_alike(rr, n, signs);

	mean = ecg_mean(rr, 0, (int)n);
	for (unsigned i = 0; i + 1 < n; i++) {
		products += (rr[i] - mean) * (rr[i + 1] - mean);
		squares += (rr[i] - mean) * (rr[i] - mean);
	}
	signs[AF_ALTERNATION] = products / squares;
}

static bool is_steady(const struct rhythm_af *af)
{
	unsigned n_alike = 0;

	for (unsigned i = 1; i < af->n_beats; i++)
		n_alike += fabsf(af->rr_ms[i] - af->rr_ms[i - 1]) < ALIKE * af->rr_ms[i];
	return (float)n_alike > STEADY_SHARE * (float)af->n_beats;
}

static float weigh(const struct rhythm_af *af)
{
	const int n = (int)af->n_beats;
	float signs[N_AF_SIGNS], sorted[AF_BEATS] = {0};

	if (is_steady(af))
		return STEADY_ODDS;
	interval_signs(af, signs);
	for (int i = 0; i < n; i++)
		ecg_sort_in(sorted, (unsigned)i, af->p_likeness[i]);
	signs[AF_N_BEATS] = (float)n;
	signs[AF_P_LIKENESS] = ecg_mean(af->p_likeness, 0, n);
	signs[AF_BEST_P] = sorted[n * 3 / 4];
	signs[AF_P_SIZE] = ecg_mean(af->p_size, 0, MIN_BEATS / 2);
	signs[AF_DOUBT] = ecg_mean(af->doubt, 0, n);
	signs[AF_FIT] = ecg_mean(af->fit, 0, n);
	signs[AF_LEFT_OUT] = 1 - ecg_mean(af->rr_ms, 0, n - 1) * (float)(n - 1) * (float)NS_PER_MS /
					 (float)(af->time_ns[0] - af->time_ns[n - 1]);
	return forest_odds(&af_forest, signs);
}

int64_t rhythm_af_add(struct rhythm_af *af, const struct beat *beat)
{
	bool usable = beat_is_conducted(beat->class) && beat_is_conducted(af->last_class) &&
		      !isnan(beat->rr_ms) && beat->doubt < MAX_DOUBT;
	float odds;

	// Without conducted beats for this long, as under pacing, nothing is known of the atria.
	if (af->n_beats && beat->time_ns - af->time_ns[0] > LONGEST_WAIT_NS)
		*af = (struct rhythm_af){.time_ns = {af->time_ns[0]}};
	af->last_class = beat->class;
	if (!usable)
		return af->time_ns[0];

	PUSH_FRONT(af->rr_ms, beat->rr_ms);
	PUSH_FRONT(af->p_likeness, beat->p_likeness);
	PUSH_FRONT(af->p_size, beat->p_size);
	PUSH_FRONT(af->doubt, beat->doubt);
	PUSH_FRONT(af->fit, beat->fit);
	PUSH_FRONT(af->time_ns, beat->time_ns);
	af->n_beats += af->n_beats < AF_BEATS;
	if (af->n_beats < MIN_BEATS)
		return af->time_ns[0];

	// One more interval changes little, so odds far from fibrillation serve for two beats.
	odds = af->far ? FAR_ODDS : weigh(af);
	af->far = !af->far && !af->present && odds < FAR_ODDS;
	af->contrary = MAX(af->contrary + (af->present ? END_ODDS - odds : odds - START_ODDS), 0);
	if (af->contrary > CHANGE_SUM) {
		af->present = !af->present;
		af->contrary = 0;
	}
	return af->time_ns[MIN(af->n_beats - 1, AF_BEATS * 2 / 3)];
}
