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
#define REPU 60.0F
#define ROUND 0.15F
#define SMALLZ 0.45F
#define SMALLB 0.06F
#define SMALLW 1.0F
#define REPF 0.05F
#define ENVG 0.003F
#define REPB 0.2F
#define REPS 0.6F
#define REPC 10.0F
#define REPE 2.0F
#define WIDE0 0.5F
#define WIDE1 0.3F
#define WIDEC 2.0F
#define WIDEL 3.0F
#define CENT 10.0F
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
	finder->repeat.period = 0;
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

static float noise_share(struct qrs_repeat repeat)
{
	return repeat.period ? fminf(repeat.residue, 0.1F) + REPF : 1;
}

static void update_levels(struct qrs_finder *finder, const struct beat_signal *signal)
{
	int64_t tick = finder->block * BLOCK_TICKS;
	uint32_t valid = signal->valid[tick_slot(tick + BLOCK_TICKS)] |
			 signal->valid[tick_slot(tick + 4 * BLOCK_TICKS)];
	bool silent = tick - finder->last_beat > TICKS(3000);

	finder->could_see &= ~UINT64_C(1);
	if (tick - finder->repeat_tick > TICKS(600))
		finder->repeat.period = 0;
	FOR_EACH_LEAD(lead, valid) {
		bands_t noise = beat_signal_noise(signal, lead, finder->block) *
				noise_share(finder->repeat);
		bands_t *level = &finder->level[lead];

		if (!(finder->known & BIT(lead)) || finder->n_beats < 3 ||
		    tick - finder->last_valid[lead] > TICKS(2000)) {
			*level =
				strongest(signal, lead, finder->block - TICKS(1500) / BLOCK_TICKS) /
				2;
			finder->atrial[lead] = CLUTTER_SHARE * *level;
			finder->t_wave[lead] = *level;
		} else if (silent) {
			*level = bands_min(
				*level, bands_max(*level * 0.7F,
						  strongest(signal, lead, finder->block - 30) / 2));
		}
		finder->last_valid[lead] = tick;
		finder->weight[lead] = (bands_t){ENV0, ENV1, ENV2, ENV3} /
				       (qrs_finder_clutter(finder, lead, noise) + ENVF * *level +
					ENVG * bands_sum(*level));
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

	FOR_EACH_LEAD(lead, finder->known) {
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
	if (CENT > 0) {
		float sum = 0, moment = 0;
		for (int i = 1 - (int)CENT; i < (int)CENT; i++) {
			float p = finder->power[tick_slot(top + i)];
			sum += p;
			moment += p * i;
		}
		*ret += CLAMP(lroundf(moment / sum), -4, 4);
	}
	return true;
}

// Power in a band is taken to scatter with heavy tails, about the clutter alone or about clutter
// and level together. So a clean lead speaks firmly, for or against, and a noisy one hardly at all.
static bands_t log_odds(bands_t power, bands_t clutter, bands_t level)
{
	bands_t beat = clutter + level, ratio = (clutter + power) / (beat + power);

	return bands_log2(ratio * ratio * beat / clutter);
}

// Finds the candidate's power, size, sharpness and bulk.
static void measure(const struct qrs_finder *finder, const struct beat_signal *signal,
		    struct qrs_candidate *candidate)
{
	const bands_t lower = {1, 1, 0, 0};
	bands_t found = {0}, usual = {0};
	float bulk = 0, usual_bulk = 0;

	FOR_EACH_LEAD(lead, candidate->leads) {
		const bands_t *bands = beat_signal_bands(signal, lead, candidate->tick - QRS_REACH);
		bands_t power = bands_dot(bands, bands, 2 * QRS_REACH) / (2 * QRS_REACH);
		bands_t level = finder->level[lead] + FLOORK * SMALLEST_UV2 * BANDS_SPECTRUM;

		candidate->power[lead] = power;
		found += finder->weight[lead] * power;
		usual += finder->weight[lead] * finder->level[lead];
		bulk += bands_sum(lower * power) / bands_sum(level);
		usual_bulk +=
			bands_sum(lower * (level + 4 * finder->t_wave[lead])) / bands_sum(level);
	}
	candidate->size = sqrtf(bands_sum(found) / bands_sum(usual));
	candidate->sharpness =
		(found[BAND_MID] + found[BAND_HIGH]) / (usual[BAND_MID] + usual[BAND_HIGH]);
	candidate->bulk = bulk / usual_bulk;
}

static void find_noise(struct qrs_finder *finder, const struct beat_signal *signal,
		       struct qrs_candidate *candidate)
{
	float weights[ECG_MAX_LEADS], power = 0, noise = 0, largest = 0;
	struct qrs_repeat repeat;

	FOR_EACH_LEAD(lead, candidate->leads) {
		candidate->noise[lead] = beat_signal_noise(signal, lead, finder->block);
		weights[lead] = 1 / sqrtf(bands_sum(finder->level[lead] + candidate->noise[lead]));
		power += weights[lead] * bands_sum(candidate->power[lead]);
		largest = MAX(largest, bands_sum(candidate->power[lead]));
		noise += weights[lead] * bands_sum(candidate->noise[lead]);
	}
	candidate->period = 0;
	if (largest < REPU * REPU || power > REPC * noise || power < noise / 2 ||
	    (candidate->bulk < REPB && candidate->size < REPS))
		return;
	repeat = qrs_repeat_find(signal, candidate->tick, candidate->leads, weights,
				 finder->repeat.period);
	if (!repeat.period)
		return;
	finder->repeat = repeat;
	finder->repeat_tick = candidate->tick;
	candidate->period = repeat.period;
	FOR_EACH_LEAD(lead, candidate->leads)
		candidate->noise[lead] *= noise_share(repeat);
}

static void weigh(const struct qrs_finder *finder, struct qrs_candidate *candidate)
{
	float odds = 0, wide_odds = 0, clear;
	bands_t raw = {0}, found = {0}, hidden = {0};

	FOR_EACH_LEAD(lead, candidate->leads) {
		bands_t power = candidate->power[lead],
			noise = bands_max(candidate->noise[lead], ATR * finder->atrial[lead]);
		bands_t clutter = qrs_finder_clutter(finder, lead, noise);
		bands_t level = bands_max(finder->level[lead],
					  bands_max(ATRK * finder->atrial[lead],
						    FLOORK * SMALLEST_UV2 * BANDS_SPECTRUM));

		odds += fmaxf(-VETO, bands_sum((bands_t){GEN0, GEN1, GEN2, GEN3} *
					       log_odds(power, clutter, level)));
		wide_odds += bands_sum((bands_t){WIDE0, WIDE1} *
				       log_odds(power, clutter + finder->t_wave[lead],
						WIDEL * (level + 4 * finder->t_wave[lead])));
		raw += power;
		found += finder->weight[lead] * power;
		hidden += finder->weight[lead] * (noise + SMALLEST_UV2 * BANDS_SPECTRUM);
	}
	candidate->share = powf(2.0F / (float)__builtin_popcount(candidate->leads), 0.7F);
	candidate->evidence = fmaxf(odds, wide_odds - WIDEC) * candidate->share;
	clear = CLEARW * logf(bands_sum(found) / bands_sum(hidden) / CLEAR0);
	candidate->evidence += CLAMP(clear, 0, CLEARM) * fminf(1, candidate->size * 3);
	if (candidate->size < SMALLZ && candidate->bulk < SMALLB &&
	    raw[BAND_HIGH] < ROUND * raw[BAND_LOW])
		candidate->evidence -= SMALLW * fminf(logf(SMALLB / candidate->bulk), 2) *
				       fminf(1, (SMALLZ - candidate->size) / 0.15F);
	if (candidate->period && candidate->bulk > REPB)
		candidate->evidence =
			fmaxf(candidate->evidence, REPE + fminf(logf(candidate->bulk), 1));
}

bool qrs_finder_step(struct qrs_finder *finder, const struct beat_signal *signal,
		     struct qrs_candidate *ret)
{
	int64_t first = finder->block * BLOCK_TICKS;
	bool found;

	finder->could_see = finder->could_see << 1 | (finder->could_see & 1);
	if (finder->block % 4 == 0)
		update_levels(finder, signal);
	if (finder->block == 0) {
		extend_envelope(finder, signal, 0);
		extend_envelope(finder, signal, BLOCK_TICKS);
	}
	extend_envelope(finder, signal, first + 2 * BLOCK_TICKS);

	found = find_peak(finder, first, &ret->tick);
	if (found) {
		ret->leads = beat_signal_usable(signal, ret->tick, 10) & finder->known;
		found = ret->leads;
	}
	if (found) {
		measure(finder, signal, ret);
		found = ret->size > LEAST_SIZE;
	}
	if (found) {
		find_noise(finder, signal, ret);
		weigh(finder, ret);
	}
	finder->block++;
	return found;
}

// The power of the largest wave from `first` to before `end`, as weigh() would find it.
static bands_t wave_power(const struct beat_signal *signal, unsigned lead, int64_t first,
			  int64_t end)
{
	const bands_t *bands = beat_signal_bands(signal, lead, first);
	bands_t most = {0};

	for (int i = 0; i < end - first; i++)
		most = bands_max(most, bands[i] * bands[i]);
	return most * (bands_t){0.45F, 0.35F, 0.3F, 0.3F};
}

// Rises slowly, so that an odd beat or a burst of noise is not taken for the rule.
static void follow_wave(bands_t *usual, bands_t power, float step)
{
	*usual += step * (bands_min(power, 3 * *usual + SMALLEST_UV2 * BANDS_SPECTRUM) - *usual);
}

static void learn_waves(struct qrs_finder *finder, const struct beat_signal *signal, int64_t tick,
			unsigned lead)
{
	int64_t end = tick - TICKS(128);
	int64_t first = CLAMP(finder->last_beat + TICKS(500), end - TICKS(800), end - TICKS(96));

	follow_wave(&finder->atrial[lead],
		    bands_min(wave_power(signal, lead, first, end), ATRM * finder->level[lead]),
		    finder->n_beats < 6 ? 0.6F : 1.0F / 6);
	follow_wave(&finder->t_wave[lead],
		    wave_power(signal, lead, tick + TICKS(176), tick + TICKS(400)),
		    finder->n_beats < 6 ? 0.6F : 1.0F / 12);
}

void qrs_finder_learn(struct qrs_finder *finder, const struct beat_signal *signal,
		      const struct qrs_candidate *beat)
{
	float step = MAX(LEVEL_STEP, 1.0F / (float)(finder->n_beats + 2));

	FOR_EACH_LEAD(lead, beat->leads) {
		bands_t *level = &finder->level[lead];
		bands_t change = bands_log2((beat->power[lead] + 1) / (*level + 1));
		bands_t trust = *level / (*level + 4 * beat->noise[lead]);

		// Noise can only add power, so a fall is believed even in a noisy lead.
		change = bands_clamp(change, -3, 0) + trust * bands_clamp(change, 0, 2);
		*level = (*level + 1) * bands_exp2(step * change) - 0.99F;
		*level = bands_max(*level, bands_all(0.25F));
		learn_waves(finder, signal, beat->tick, lead);
	}
	finder->last_beat = beat->tick;
	finder->n_beats = MIN(finder->n_beats + 1, 1000);
}
