// SPDX-License-Identifier: MIT
#include "beats/qrs/level.h"

#define FIRST_BEATS 3 // until then the level is that of the strongest wave in sight
#define EARLY_BEATS 6 // until then the P and T waves are learnt fast
#define MEMORY_BEATS 8
#define LOST_TICKS TICKS(2000)	 // after this long the electrode may be somewhere else
#define SILENT_TICKS TICKS(3000) // without a beat for this long, the level sinks
#define SINKING 0.7F		 // at each refresh
#define LOOK_BACK_BLOCKS (TICKS(1600) / BLOCK_TICKS)
#define FIRST_ATRIAL 0.04F  // against the QRS, until it is known
#define LARGEST_ATRIAL 0.1F // against the QRS; anything larger was a beat

#define PROVING_BEATS 2
#define MAX_ALIKE 4
#define ALIKE_POWER 4.0F // either way from the level
#define FAR_ABOVE 16.0F	 // the power of a beat that shows the level to be wrong
// A QRS has over this much power in the two upper bands, against that in the two lower, unless it
// is wide. A P wave has less than half of it.
#define CRISP 0.3F
// For waves that are not crisp, the level sinks to a quarter of the proven amplitude and no
// further, or to three times the largest P wave.
#define DEEPEST_SINKING (1.0F / 16)
#define MAX_P_UV2 (150.0F * 150.0F) // that of one of 0.3 mV

static bool is_crisp(bands_t power)
{
	return power[BAND_MID] + power[BAND_HIGH] > CRISP * (power[BAND_SLOW] + power[BAND_LOW]);
}

// Half the power of the strongest complex in sight, so that smaller beats beside it are found.
// Waves that stand out from their surroundings go before stronger ones that do not.
// *ret_crisp tells whether it stands out as a narrow QRS does.
static bands_t strongest(const struct beat_signal *signal, unsigned lead, int64_t block,
			 bool *ret_crisp)
{
	const bands_t *power = signal->leads[lead].power;
	bands_t most = {0}, max_clear = {0}, noise = {0};
	int64_t first = MAX(block - LOOK_BACK_BLOCKS, 0);

	for (int64_t i = first; i + 1 < signal->n_blocks; i++) {
		bands_t pair = (power[block_slot(i)] + power[block_slot(i + 1)]) / 2, excess;

		if ((i - first) % 4 == 0 && i <= block)
			noise = beat_signal_noise(signal, lead, i + 2);
		most = bands_max(most, pair);
		excess = pair - STANDS_OUT * noise - MIN_CLUTTER_UV2;
		if (excess[BAND_SLOW] + excess[BAND_LOW] > 0 ||
		    excess[BAND_MID] + excess[BAND_HIGH] > 0)
			max_clear = bands_max(max_clear, pair);
	}
	*ret_crisp = is_crisp(max_clear - STANDS_OUT / 2 * noise) &&
		     max_clear[BAND_MID] > STANDS_OUT * noise[BAND_MID] + MIN_LEVEL_UV2[BAND_MID];
	return (bands_sum(max_clear) > 0 ? max_clear : most) / 2;
}

// No beat has come for a while. Either the heart stands still, and its P waves must not take the
// beats' place, or the levels are wrong.
static void doubt_level(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
			int64_t block)
{
	bool crisp;
	bands_t seen = strongest(signal, lead, block, &crisp);
	float proven = bands_sum(level->proven.qrs);

	if (!crisp)
		seen = bands_max(seen, level->proven.qrs *
					       fminf(DEEPEST_SINKING, 9 * MAX_P_UV2 / proven));
	level->qrs = bands_max(level->qrs * (crisp ? 0 : SINKING), bands_min(level->qrs, seen));
	level->atrial = bands_min(level->atrial, level->proven.atrial);
	level->t_wave = bands_min(level->t_wave, level->proven.t_wave);
	if (crisp) {
		level->atrial = bands_min(level->atrial, LARGEST_ATRIAL * level->qrs);
		level->t_wave = bands_min(level->t_wave, ALIKE_POWER * level->qrs);
	}
}

void qrs_level_refresh(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		       int64_t block)
{
	int64_t tick = block * BLOCK_TICKS;
	bool silent, crisp;

	if (tick - level->last_valid > LOST_TICKS) {
		level->before_loss = level->qrs;
		level->n_beats = 0;
		level->last_beat = tick;
	}
	level->last_valid = tick;
	silent = tick - level->last_beat > SILENT_TICKS;
	if (silent)
		level->before_loss *= SINKING;
	if (silent && !bands_sum(level->proven.qrs))
		level->n_beats = 0;

	if (level->n_beats < FIRST_BEATS) {
		level->qrs =
			bands_max(strongest(signal, lead, block, &crisp), level->before_loss / 2);
		level->atrial = FIRST_ATRIAL * level->qrs;
		level->t_wave = level->qrs;
	} else if (silent) {
		doubt_level(level, signal, lead, block);
	}
}

// The power that a candidate would have on the largest wave from `first` to before `end`.
static bands_t wave_power(const struct beat_signal *signal, unsigned lead, int64_t first,
			  int64_t end)
{
	const bands_t mean_of_peak = {0.45F, 0.35F, 0.3F, 0.3F};
	const bands_t *bands = beat_signal_bands(signal, lead, first);
	bands_t most = {0};

	for (int i = 0; i < end - first; i++)
		most = bands_max(most, bands[i] * bands[i]);
	return most * mean_of_peak;
}

// Rises slowly, so that an odd beat or a burst of noise is not taken for the rule.
static void follow_wave(bands_t *usual, bands_t power, float step)
{
	*usual += step * (bands_min(power, 3 * *usual + MIN_CLUTTER_UV2) - *usual);
}

// A beat far above a level that has sunk, or that was learnt from P waves, puts it right at once.
static void catch_up(struct qrs_level *level, bands_t power, bool familiar)
{
	float usual = bands_sum(level->qrs);

	if (bands_sum(power) < FAR_ABOVE * usual)
		return;
	if (bands_sum(level->proven.qrs) > ALIKE_POWER * usual) {
		level->qrs = bands_max(level->qrs, bands_min(power, level->proven.qrs));
	} else if (familiar && usual < MAX_P_UV2 && !is_crisp(level->qrs) && is_crisp(power)) {
		level->proven.atrial = level->atrial = level->qrs;
		level->proven.t_wave = level->t_wave = power;
		level->proven.qrs = level->qrs = power;
	}
}

static void prove(struct qrs_level *level, bands_t power, bool clean_and_familiar)
{
	float ratio = bands_sum(power) / bands_sum(level->qrs);

	if (!clean_and_familiar || ratio > ALIKE_POWER || ratio < 1 / ALIKE_POWER) {
		level->n_alike -= level->n_alike > 0;
		return;
	}
	level->n_alike += level->n_alike < MAX_ALIKE;
	if (level->n_alike < PROVING_BEATS)
		return;
	level->proven.qrs = level->qrs;
	level->proven.atrial = level->atrial;
	level->proven.t_wave = level->t_wave;
}

void qrs_level_learn(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		     const struct qrs_candidate *beat, bool familiar)
{
	bool clean = qrs_stands_out(beat, lead);
	bands_t octaves, trust;
	int64_t end = beat->tick - TICKS(128);
	int64_t first = CLAMP(level->last_beat + TICKS(500), end - TICKS(800), end - TICKS(96));
	bool early = level->n_beats < EARLY_BEATS;

	if (clean)
		catch_up(level, beat->power[lead], familiar);
	// Noise can only add power, so a fall is believed even in a noisy lead.
	octaves = bands_log2((beat->power[lead] + QUIET_UV2) / level->qrs);
	trust = clean && familiar ? bands_all(1)
				  : level->qrs / (level->qrs + 4 * beat->noise[lead]);
	octaves = bands_clamp(octaves, -3, 0) + trust * bands_clamp(octaves, 0, 2);
	level->qrs *= bands_exp2(octaves / (float)MIN(level->n_beats + 2, MEMORY_BEATS));

	follow_wave(&level->atrial,
		    bands_min(wave_power(signal, lead, first, end), LARGEST_ATRIAL * level->qrs),
		    early ? 0.6F : 1.0F / 6);
	follow_wave(&level->t_wave,
		    wave_power(signal, lead, beat->tick + TICKS(176), beat->tick + TICKS(400)),
		    early ? 0.6F : 1.0F / 12);
	prove(level, beat->power[lead], clean && familiar);
	level->last_beat = beat->tick;
	level->n_beats += level->n_beats < MEMORY_BEATS;
}
