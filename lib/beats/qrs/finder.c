// SPDX-License-Identifier: MIT
#include "beats/qrs/finder.h"

#include <math.h>
#include <string.h>

#include "beats/qrs/evidence.h"

// In ticks on each side.
#define SMOOTH_REACH 5 // of the envelope
#define PEAK_REACH 8   // a candidate tops the envelope for this far
#define CENTRE_REACH 9 // and is then moved towards the centre of this much power
#define LONGEST_MOVE 4
#define POWER_REACH 6 // its power is the mean over this
#define USABLE_REACH 10

#define REFRESH_BLOCKS 4
#define CLARITY_MEMORY 8.0F				// refreshes
#define ENVELOPE_BANDS ((bands_t){0.1F, 0.7F, 1, 0.7F}) // T waves lie in the slow band
// However clean, a band counts as if it had this much noise: of its own level, and of all four.
#define OWN_FLOOR 0.05F
#define LEAD_FLOOR 0.003F
#define MIN_SIZE 0.1F
#define VISIBLE 3.0F // a beat shows if it has this many times the power of the noise

// A run is looked for around waves that are large, but do not stand out from their neighbours.
#define RUN_UV 60.0F
#define RUN_SIZE 0.6F
#define RUN_CONTRAST 10.0F
#define RUN_OVER TICKS(600)
#define RUN_MEMORY 12

// Where a broad wave leaves the baseline and meets it again, its corners make candidates too.
#define CORNER_CRISPNESS 0.06F // a bend in a line has about half of this
#define CORNER_REACH 15
#define CORNER_STEP 3
#define WAVE_OVER_CORNER 2.0F // in the power of the two lower bands

void qrs_finder_restart(struct qrs_finder *finder)
{
	finder->block = 0;
	finder->repeat.period = 0;
	for (int lead = 0; lead < ECG_MAX_LEADS; lead++)
		finder->levels[lead].last_valid = -HISTORY_TICKS;
	memset(finder->power, 0, sizeof(finder->power));
	memset(finder->envelope, 0, sizeof(finder->envelope));
}

// In a run, only this share of the power between the beats is noise.
static float noise_share(struct qrs_repeat repeat)
{
	return repeat.period ? fminf(repeat.residue, 0.1F) + 0.05F : 1;
}

// Noise raises the level along with itself, so it is the proven one that counts.
static void follow_clarity(struct qrs_finder *finder, unsigned lead, bands_t noise)
{
	const struct qrs_level *level = &finder->levels[lead];
	float clarity =
		qrs_contrast(bands_sum(level->proven.qrs) ? bands_min(level->qrs, level->proven.qrs)
							  : level->qrs,
			     noise);

	finder->clarity[lead] +=
		(clarity - finder->clarity[lead]) / (level->n_beats ? CLARITY_MEMORY : 2);
}

static void refresh(struct qrs_finder *finder, const struct beat_signal *signal)
{
	int64_t tick = finder->block * BLOCK_TICKS;
	uint32_t valid = signal->valid[tick_slot(tick + BLOCK_TICKS)] |
			 signal->valid[tick_slot(tick + REFRESH_BLOCKS * BLOCK_TICKS)];

	if (tick - finder->repeat_tick > RUN_OVER)
		finder->repeat.period = 0;
	finder->known |= valid;
	finder->alive |= (signal->last_valid & ~signal->flat) != 0;
	finder->could_see &= ~UINT64_C(1);

	FOR_EACH_LEAD(lead, valid) {
		struct qrs_level *level = &finder->levels[lead];
		bands_t noise = beat_signal_noise(signal, lead, finder->block);

		noise *= noise_share(finder->repeat);
		qrs_level_refresh(level, signal, lead, finder->block);
		follow_clarity(finder, lead, noise);
		finder->weights[lead] = ENVELOPE_BANDS * level->qrs / (level->qrs + noise) /
					(qrs_level_clutter(level, noise) + OWN_FLOOR * level->qrs +
					 LEAD_FLOOR * bands_sum(level->qrs));
		finder->could_see |= finder->alive && bands_sum(level->qrs + MIN_LEVEL_UV2) >
							      VISIBLE * bands_sum(noise);
	}
}

// Adds the block that starts at `first` to the power, and as much as then can be to the envelope.
static void extend_envelope(struct qrs_finder *finder, const struct beat_signal *signal,
			    int64_t first)
{
	float power[BLOCK_TICKS + 2 * SMOOTH_REACH], envelope[BLOCK_TICKS] = {0};
	bands_t sum[BLOCK_TICKS] = {0};

	FOR_EACH_LEAD(lead, finder->known) {
		const bands_t *bands = beat_signal_bands(signal, lead, first);

		for (int i = 0; i < BLOCK_TICKS; i++)
			sum[i] += finder->weights[lead] * bands[i] * bands[i];
	}
	for (int i = 0; i < BLOCK_TICKS; i++)
		finder->power[tick_slot(first) + i] = bands_sum(sum[i]);

	for (int i = 0; i < (int)ARRAY_SIZE(power); i++)
		power[i] = finder->power[tick_slot(first - 2 * SMOOTH_REACH + i)];
	for (int k = -SMOOTH_REACH; k <= SMOOTH_REACH; k++)
		for (int i = 0; i < BLOCK_TICKS; i++)
			envelope[i] +=
				(float)(SMOOTH_REACH + 1 - abs(k)) * power[SMOOTH_REACH + k + i];
	for (int i = 0; i < BLOCK_TICKS; i++)
		finder->envelope[tick_slot(first - SMOOTH_REACH + i)] = envelope[i];
}

static bool find_peak(const struct qrs_finder *finder, int64_t first, int64_t *ret)
{
	const float *envelope = finder->envelope;
	float height = 0, sum = 0, moment = 0;
	int64_t top = first, move;

	for (int64_t tick = first; tick < first + BLOCK_TICKS; tick++) {
		top = envelope[tick_slot(tick)] > height ? tick : top;
		height = MAX(height, envelope[tick_slot(tick)]);
	}
	for (int i = 1; i <= PEAK_REACH; i++)
		if (envelope[tick_slot(top - i)] >= height || envelope[tick_slot(top + i)] > height)
			return false;

	// A wide complex has several peaks of about the same height, but only one centre.
	for (int i = -CENTRE_REACH; i <= CENTRE_REACH; i++) {
		sum += finder->power[tick_slot(top + i)];
		moment += finder->power[tick_slot(top + i)] * (float)i;
	}
	move = lrintf(moment / sum);
	*ret = top + CLAMP(move, -LONGEST_MOVE, LONGEST_MOVE);
	return true;
}

// Finds the power, size, sharpness and bulk. Returns whether the wave is worth weighing.
static bool measure(const struct qrs_finder *finder, const struct beat_signal *signal,
		    struct qrs_candidate *candidate)
{
	const bands_t lower = {1, 1, 0, 0}, upper = 1 - lower;
	bands_t found = {0}, usual = {0};
	float bulk = 0, usual_bulk = 0;

	candidate->leads =
		beat_signal_usable(signal, candidate->tick, USABLE_REACH) & finder->known;
	if (!candidate->leads)
		return false;
	FOR_EACH_LEAD(lead, candidate->leads) {
		const bands_t *bands =
			beat_signal_bands(signal, lead, candidate->tick - POWER_REACH);
		const struct qrs_level *level = &finder->levels[lead];
		bands_t power = bands_dot(bands, bands, 2 * POWER_REACH) / (2 * POWER_REACH);
		bands_t expected = level->qrs + MIN_LEVEL_UV2;

		candidate->power[lead] = power;
		found += finder->weights[lead] * power;
		usual += finder->weights[lead] * level->qrs;
		bulk += bands_sum(lower * power) / bands_sum(expected);
		usual_bulk +=
			bands_sum(lower * (expected + 4 * level->t_wave)) / bands_sum(expected);
	}
	candidate->size = sqrtf(bands_sum(found) / bands_sum(usual));
	candidate->sharpness = bands_sum(upper * found) / bands_sum(upper * usual);
	candidate->bulk = bulk / usual_bulk;
	return candidate->size > MIN_SIZE;
}

// The power around a tick in the two lower and the two upper bands, each lead against its beats.
struct halves {
	float lower, upper;
};

static struct halves halves_at(const struct qrs_finder *finder, const struct beat_signal *signal,
			       uint32_t leads, int64_t tick)
{
	bands_t sum = {0};

	FOR_EACH_LEAD(lead, leads) {
		const bands_t *bands = beat_signal_bands(signal, lead, tick - POWER_REACH);

		sum += bands_dot(bands, bands, 2 * POWER_REACH) /
		       bands_sum(finder->levels[lead].qrs + MIN_LEVEL_UV2);
	}
	return (struct halves){sum[BAND_SLOW] + sum[BAND_LOW] + TINY,
			       sum[BAND_MID] + sum[BAND_HIGH]};
}

static void find_wave(const struct qrs_finder *finder, const struct beat_signal *signal,
		      struct qrs_candidate *candidate)
{
	const struct halves own = halves_at(finder, signal, candidate->leads, candidate->tick);
	float most = WAVE_OVER_CORNER * own.lower;

	candidate->wave_tick = candidate->tick;
	candidate->crispness = own.upper / own.lower;
	if (candidate->crispness > CORNER_CRISPNESS)
		return;
	for (int away = -CORNER_REACH; away <= CORNER_REACH; away += CORNER_STEP) {
		struct halves wave =
			halves_at(finder, signal, candidate->leads, candidate->tick + away);

		if (wave.lower > most && wave.upper / wave.lower < own.upper / own.lower) {
			most = wave.lower;
			candidate->wave_tick = candidate->tick + away;
			candidate->crispness = wave.upper / wave.lower;
		}
	}
}

// Finds the noise, and the period if the candidate is one of a run.
static void look_around(struct qrs_finder *finder, const struct beat_signal *signal,
			struct qrs_candidate *candidate)
{
	float weights[ECG_MAX_LEADS], power = 0, noise = 0, largest = 0;
	bool in_run = finder->repeat.period;
	struct qrs_repeat repeat;

	FOR_EACH_LEAD(lead, candidate->leads) {
		candidate->noise[lead] = beat_signal_noise(signal, lead, finder->block);
		weights[lead] =
			1 / sqrtf(bands_sum(finder->levels[lead].qrs + candidate->noise[lead]));
		power += weights[lead] * bands_sum(candidate->power[lead]);
		noise += weights[lead] * bands_sum(candidate->noise[lead]);
		largest = MAX(largest, bands_sum(candidate->power[lead]));
	}
	candidate->period = 0;
	if (largest < RUN_UV * RUN_UV || power > RUN_CONTRAST * noise || power < noise / 2 ||
	    (candidate->bulk < MIN_RUN_BULK && candidate->size < RUN_SIZE))
		return;

	repeat = qrs_repeat_find(signal, candidate->tick, candidate->leads, weights, in_run);
	if (in_run)
		finder->run_residue += (repeat.residue - finder->run_residue) / RUN_MEMORY;
	else
		finder->run_residue = repeat.residue / 2;
	if (!repeat.period)
		return;
	finder->repeat = repeat;
	finder->repeat_tick = candidate->tick;
	candidate->period = repeat.period;
	FOR_EACH_LEAD(lead, candidate->leads)
		candidate->noise[lead] *= noise_share(repeat);
}

bool qrs_finder_step(struct qrs_finder *finder, const struct beat_signal *signal,
		     struct qrs_candidate *ret)
{
	int64_t first = finder->block * BLOCK_TICKS;
	bool found;

	finder->could_see = finder->could_see << 1 | (finder->could_see & 1);
	if (finder->block % REFRESH_BLOCKS == 0)
		refresh(finder, signal);
	// The envelope runs two blocks ahead.
	for (int ahead = finder->block ? 2 : 0; ahead <= 2; ahead++)
		extend_envelope(finder, signal, first + ahead * BLOCK_TICKS);

	found = find_peak(finder, first, &ret->tick) && measure(finder, signal, ret);
	if (found) {
		find_wave(finder, signal, ret);
		look_around(finder, signal, ret);
		qrs_evidence_weigh(ret, finder->levels, finder->weights);
	}
	finder->block++;
	return found;
}

void qrs_finder_learn(struct qrs_finder *finder, const struct beat_signal *signal,
		      const struct qrs_candidate *beat, bool familiar)
{
	FOR_EACH_LEAD(lead, beat->leads)
		qrs_level_learn(&finder->levels[lead], signal, lead, beat, familiar);
}
