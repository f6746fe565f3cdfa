// SPDX-License-Identifier: MIT
#include "dsp/qrs-finder.h"

#include <math.h>
#include <string.h>

#define PEAK_REACH 8 // a candidate tops the envelope for this many ticks on each side
#define SMOOTH_REACH 5

#define ATR 1.0F
#define ATRK 10.0F
#define ATRM 0.1F
#define ATRC 1.0F
#define SEE 3.0F
#define LEAST_SIZE 0.1F

#define ENV0 0.1F
#define ENV1 0.7F
#define ENV2 1.0F
#define ENV3 0.7F
#define ENVF 0.05F
#define GEN0 0.1F
#define GEN1 0.25F
#define GEN2 0.3F
#define GEN3 0.25F
#define LEVEL_STEP 0.12F
#define FLOORK 30.0F
#define VETO 2.0F
#define CLEARW 1.5F
#define CLEAR0 3.0F
#define CLEARM 3.0F
#define CL0 1.0F
#define CL1 1.0F

void qrs_finder_restart(struct qrs_finder *finder)
{
	finder->block = 0;
	finder->last_beat = 0;
	memset(finder->last_valid, 0, sizeof(finder->last_valid));
	memset(finder->power, 0, sizeof(finder->power));
	memset(finder->envelope, 0, sizeof(finder->envelope));
}

// The power of the strongest complex from this block on.
static bands_t strongest(const struct beat_signal *signal, unsigned lead, int64_t first)
{
	const bands_t *power = signal->leads[lead].power;
	bands_t most = {0};

	for (int64_t i = MAX(first, 0); i + 1 < signal->n_blocks; i++)
		most = bands_max(most, power[block_slot(i)] + power[block_slot(i + 1)]);
	return most / 2;
}

static void update_levels(struct qrs_finder *finder, const struct beat_signal *signal)
{
	int64_t tick = finder->block * BLOCK_TICKS;
	uint32_t valid = signal->valid[tick_slot(tick + BLOCK_TICKS)] |
			 signal->valid[tick_slot(tick + 4 * BLOCK_TICKS)];
	bool silent = tick - finder->last_beat > TICKS(3000);

	finder->could_see = false;
	FOR_EACH_LEAD(lead, valid)
	{
		bands_t noise = beat_signal_noise(signal, lead, finder->block);
		bands_t *level = &finder->level[lead];

		if (!(finder->known & BIT(lead)) || finder->n_beats < 3 ||
		    tick - finder->last_valid[lead] > TICKS(2000)) {
			*level =
				strongest(signal, lead, finder->block - TICKS(1500) / BLOCK_TICKS) /
				2;
			finder->atrial[lead] = bands_all(0);
		} else if (silent) {
			*level = bands_min(
				*level, bands_max(*level * 0.7F,
						  strongest(signal, lead, finder->block - 30) / 2));
		}
		finder->last_valid[lead] = tick;
		finder->weight[lead] = (bands_t){ENV0, ENV1, ENV2, ENV3} /
				       (qrs_finder_clutter(finder, lead, noise) + ENVF * *level);
		finder->weight[lead] *= *level / (*level + noise);

		finder->alive |= bands_sum(noise) > 1.1F;
		finder->could_see |=
			finder->alive &&
			bands_sum(noise) * SEE <
				bands_sum(*level + FLOORK * SMALLEST_UV2 * BANDS_SPECTRUM);
	}
	finder->known |= valid;
}

static void extend_envelope(struct qrs_finder *finder, const struct beat_signal *signal,
			    int64_t first)
{
	float power[BLOCK_TICKS + 2 * SMOOTH_REACH];
	bands_t sum[BLOCK_TICKS] = {0};

	FOR_EACH_LEAD(lead, finder->known)
	{
		const bands_t *bands = beat_signal_bands(signal, lead, first);

		for (int i = 0; i < BLOCK_TICKS; i++)
			sum[i] += finder->weight[lead] * bands[i] * bands[i];
	}
	for (int i = 0; i < BLOCK_TICKS; i++)
		finder->power[tick_slot(first + i)] = bands_sum(sum[i]);

	for (size_t i = 0; i < ARRAY_SIZE(power); i++)
		power[i] = finder->power[tick_slot(first - 2 * SMOOTH_REACH + (int)i)];
	for (int i = 0; i < BLOCK_TICKS; i++) {
		const float *at = &power[SMOOTH_REACH + i];
		float total = (SMOOTH_REACH + 1) * at[0];

		for (int k = 1; k <= SMOOTH_REACH; k++)
			total += (SMOOTH_REACH + 1 - k) * (at[k] + at[-k]);
		finder->envelope[tick_slot(first - SMOOTH_REACH + i)] = total;
	}
}

static bool find_peak(const struct qrs_finder *finder, int64_t first, int64_t *ret)
{
	const float *envelope = finder->envelope;
	int64_t top = first;

	for (int64_t tick = first + 1; tick < first + BLOCK_TICKS; tick++)
		if (envelope[tick_slot(tick)] > envelope[tick_slot(top)])
			top = tick;
	for (int i = 1; i <= PEAK_REACH; i++)
		if (envelope[tick_slot(top - i)] >= envelope[tick_slot(top)] ||
		    envelope[tick_slot(top + i)] > envelope[tick_slot(top)])
			return false;
	*ret = top;
	return true;
}

// Power in a band is taken to scatter with heavy tails, about the clutter alone or about clutter
// and level together. So a clean lead speaks firmly, for or against, and a noisy one hardly at all.
static bands_t log_odds(bands_t power, bands_t clutter, bands_t level)
{
	bands_t beat = clutter + level, ratio = (clutter + power) / (beat + power);

	return bands_log2(ratio * ratio * beat / clutter);
}

static bool weigh(const struct qrs_finder *finder, const struct beat_signal *signal,
		  struct qrs_candidate *candidate)
{
	bands_t found = {0}, usual = {0}, hidden = {0};
	float odds = 0;

	FOR_EACH_LEAD(lead, candidate->leads)
	{
		const bands_t *bands = beat_signal_bands(signal, lead, candidate->tick - QRS_REACH);

		candidate->power[lead] = bands_dot(bands, bands, 2 * QRS_REACH) / (2 * QRS_REACH);
		found += finder->weight[lead] * candidate->power[lead];
		usual += finder->weight[lead] * finder->level[lead];
	}
	candidate->size = sqrtf(bands_sum(found) / bands_sum(usual));
	candidate->sharpness =
		(found[BAND_MID] + found[BAND_HIGH]) / (usual[BAND_MID] + usual[BAND_HIGH]);
	if (!(candidate->size > LEAST_SIZE))
		return false;

	FOR_EACH_LEAD(lead, candidate->leads)
	{
		bands_t clutter, level = bands_max(finder->level[lead],
						   FLOORK * SMALLEST_UV2 * BANDS_SPECTRUM);

		level = bands_max(level, ATRK * finder->atrial[lead]);
		candidate->noise[lead] = beat_signal_noise(signal, lead, finder->block);
		clutter = qrs_finder_clutter(
			finder, lead,
			bands_max(candidate->noise[lead], ATR * finder->atrial[lead]));
		hidden += finder->weight[lead] *
			  bands_max(candidate->noise[lead],
				    ATRC * finder->atrial[lead] + SMALLEST_UV2 * BANDS_SPECTRUM);
		odds += fmaxf(-VETO, bands_sum((bands_t){GEN0, GEN1, GEN2, GEN3} *
					       log_odds(candidate->power[lead], clutter, level)));
	}
	candidate->share = powf(2.0F / (float)__builtin_popcount(candidate->leads), 0.7F);
	candidate->evidence = odds * candidate->share;
	float clear = CLEARW * logf(bands_sum(found) / bands_sum(hidden) / CLEAR0);
	candidate->evidence += CLAMP(clear, 0, CLEARM) * fminf(1, candidate->size * 3);
	return true;
}

bool qrs_finder_step(struct qrs_finder *finder, const struct beat_signal *signal,
		     struct qrs_candidate *ret)
{
	int64_t first = finder->block * BLOCK_TICKS;
	bool found;

	if (finder->block % 4 == 0)
		update_levels(finder, signal);
	if (finder->block == 0) {
		extend_envelope(finder, signal, 0);
		extend_envelope(finder, signal, BLOCK_TICKS);
	}
	extend_envelope(finder, signal, first + 2 * BLOCK_TICKS);

	found = find_peak(finder, first, &ret->tick);
	if (found) {
		ret->leads = beat_signal_usable(signal, ret->tick, 4) & finder->known;
		found = ret->leads && weigh(finder, signal, ret);
	}
	finder->block++;
	return found;
}

static void learn_atrial(struct qrs_finder *finder, const struct beat_signal *signal,
			 const struct qrs_candidate *beat, unsigned lead)
{
	int64_t end = beat->tick - TICKS(128);
	int64_t first = CLAMP(finder->last_beat + TICKS(500), end - TICKS(800), end - TICKS(96));
	const bands_t *bands = beat_signal_bands(signal, lead, first);
	bands_t *atrial = &finder->atrial[lead], most = {0};

	for (int i = 0; i < end - first; i++)
		most = bands_max(most, bands[i] * bands[i]);
	most = bands_min(most / 3, ATRM * finder->level[lead]);
	*atrial += (bands_min(most, 3 * *atrial + SMALLEST_UV2 * BANDS_SPECTRUM) - *atrial) / 6;
}

void qrs_finder_learn(struct qrs_finder *finder, const struct beat_signal *signal,
		      const struct qrs_candidate *beat)
{
	float step = MAX(LEVEL_STEP, 1.0F / (float)(finder->n_beats + 2));

	FOR_EACH_LEAD(lead, beat->leads)
	{
		bands_t *level = &finder->level[lead];
		bands_t change = bands_log2((beat->power[lead] + 1) / (*level + 1));
		bands_t trust = *level / (*level + 4 * beat->noise[lead]);

		// Noise can only add power, so a fall is believed even in a noisy lead.
		change = bands_clamp(change, -3, 0) + trust * bands_clamp(change, 0, 2);
		*level = (*level + 1) * bands_exp2(step * change) - 0.99F;
		*level = bands_max(*level, bands_all(0.25F));
		learn_atrial(finder, signal, beat, lead);
	}
	finder->last_beat = beat->tick;
	finder->n_beats = MIN(finder->n_beats + 1, 1000);
}
