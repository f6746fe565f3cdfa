// SPDX-License-Identifier: MIT
#include "beats/qrs/level.h"

#define FIRST_BEATS 3 // until then the level is that of the strongest wave in sight
#define EARLY_BEATS 6 // until then the P and T waves are learnt fast
#define MEMORY_BEATS 8
#define LOST_TICKS TICKS(2000)	 // after this long the electrode may be somewhere else
#define SILENT_TICKS TICKS(3000) // without a beat for this long, the level sinks
#define SINKING 0.7F		 // at each refresh
#define LOOK_BACK_BLOCKS (TICKS(1600) / BLOCK_TICKS)
#define STANDS_OUT 10.0F    // times the noise
#define FIRST_ATRIAL 0.04F  // against the QRS, until it is known
#define LARGEST_ATRIAL 0.1F // against the QRS; anything larger was a beat

// Half the power of the strongest complex in sight, so that smaller beats beside it are found.
// Waves that stand out from their surroundings go before stronger ones that do not.
static bands_t strongest(const struct beat_signal *signal, unsigned lead, int64_t block)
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
	return (bands_sum(max_clear) > 0 ? max_clear : most) / 2;
}

void qrs_level_refresh(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		       int64_t block)
{
	int64_t tick = block * BLOCK_TICKS;

	if (tick - level->last_valid > LOST_TICKS) {
		level->before_loss = level->qrs;
		level->n_beats = 0;
		level->last_beat = tick;
	}
	level->last_valid = tick;
	if (tick - level->last_beat > SILENT_TICKS)
		level->before_loss *= SINKING;

	if (level->n_beats < FIRST_BEATS) {
		level->qrs = bands_max(strongest(signal, lead, block), level->before_loss / 2);
		level->atrial = FIRST_ATRIAL * level->qrs;
		level->t_wave = level->qrs;
	} else if (tick - level->last_beat > SILENT_TICKS) {
		level->qrs = bands_max(level->qrs * SINKING,
				       bands_min(level->qrs, strongest(signal, lead, block)));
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

void qrs_level_learn(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		     const struct qrs_candidate *beat)
{
	bands_t octaves = bands_log2((beat->power[lead] + QUIET_UV2) / level->qrs);
	bands_t trust = level->qrs / (level->qrs + 4 * beat->noise[lead]);
	int64_t end = beat->tick - TICKS(128);
	int64_t first = CLAMP(level->last_beat + TICKS(500), end - TICKS(800), end - TICKS(96));
	bool early = level->n_beats < EARLY_BEATS;

	// Noise can only add power, so a fall is believed even in a noisy lead.
	octaves = bands_clamp(octaves, -3, 0) + trust * bands_clamp(octaves, 0, 2);
	level->qrs *= bands_exp2(octaves / (float)MIN(level->n_beats + 2, MEMORY_BEATS));

	follow_wave(&level->atrial,
		    bands_min(wave_power(signal, lead, first, end), LARGEST_ATRIAL * level->qrs),
		    early ? 0.6F : 1.0F / 6);
	follow_wave(&level->t_wave,
		    wave_power(signal, lead, beat->tick + TICKS(176), beat->tick + TICKS(400)),
		    early ? 0.6F : 1.0F / 12);
	level->last_beat = beat->tick;
	level->n_beats += level->n_beats < MEMORY_BEATS;
}
