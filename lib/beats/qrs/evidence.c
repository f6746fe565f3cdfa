// SPDX-License-Identifier: MIT
#include "beats/qrs/evidence.h"

#include <math.h>

// What each band's log_odds() counts for, in a complex like the recent ones and in a wide one.
#define USUAL_BANDS ((bands_t){0.1F, 0.25F, 0.3F, 0.25F})
#define WIDE_BANDS ((bands_t){0.5F, 0.3F, 0, 0})
#define WIDE_RARITY 0.5F  // log odds against that beforehand
#define WIDE_OVER_T 4.0F  // it is expected to be this much stronger than the T waves
#define MAX_AGAINST 2.0F  // from one lead, which may have lost contact
#define LEAD_OVERLAP 0.7F // n leads count for n to the power of 1 less this

// A wave that stands clear of all around it is seldom noise, whatever its size.
#define CLEAR_FROM 3.0F // times the power around it
#define CLEAR_ODDS 1.5F
#define MAX_CLEAR 3.0F

// Where the beats would drown, the rhythm alone must not be enough to invent them.
#define DROWNED_UNDER 1.5F // times the power of the noise
#define DROWNED_ODDS 3.0F
#define AFLOAT_FROM 10.0F // a wave this far above the noise is not drowned, whatever the level

// A P wave is small, round, and has little bulk.
#define P_SIZE 0.45F
#define P_BULK 0.06F
#define P_ROUNDNESS 0.15F // the high band's power against the low band's
#define P_MAX_AGAINST 2.0F

#define RUN_ODDS 2.0F // the least for a wave of the usual bulk that repeats

// Power in a band is taken to scatter with heavy tails, about the clutter alone or about clutter
// and level together. So a clean lead speaks firmly, for or against, and a noisy one hardly at all.
static bands_t log_odds(bands_t power, bands_t clutter, bands_t level)
{
	bands_t beat = clutter + level, ratio = (clutter + power) / (beat + power);

	return bands_log2(ratio * ratio * beat / clutter);
}

static float odds_against_as_p_wave(const struct qrs_candidate *candidate, bands_t power)
{
	if (candidate->size >= P_SIZE || candidate->bulk >= P_BULK ||
	    power[BAND_HIGH] >= P_ROUNDNESS * power[BAND_LOW])
		return 0;
	return fminf(logf(P_BULK / candidate->bulk), P_MAX_AGAINST) *
	       fminf(1, 3 * (1 - candidate->size / P_SIZE));
}

void qrs_evidence_weigh(struct qrs_candidate *candidate, const struct qrs_level *levels,
			const bands_t *weights)
{
	bands_t all_power = {0}, found = {0}, around = {0}, beats = {0}, noises = {0};
	float usual = 0, wide = -WIDE_RARITY, clear, drowned;

	FOR_EACH_LEAD(lead, candidate->leads) {
		const struct qrs_level *level = &levels[lead];
		bands_t power = candidate->power[lead];
		bands_t noise = bands_max(candidate->noise[lead], level->atrial);
		bands_t clutter = qrs_level_clutter(level, noise);
		bands_t expected = bands_max(level->qrs, MIN_LEVEL_UV2);
		float odds = bands_sum(USUAL_BANDS * log_odds(power, clutter, expected));

		usual += MAX(odds, -MAX_AGAINST);
		wide += bands_sum(WIDE_BANDS * log_odds(power, clutter + level->t_wave,
							expected + WIDE_OVER_T * level->t_wave));
		all_power += power;
		beats += weights[lead] * level->qrs;
		noises += weights[lead] * candidate->noise[lead];
		found += weights[lead] * power;
		around += weights[lead] * (noise + MIN_CLUTTER_UV2);
	}
	clear = CLEAR_ODDS * logf(bands_sum(found) / bands_sum(around) / CLEAR_FROM);
	drowned =
		DROWNED_ODDS * fminf(logf(DROWNED_UNDER * bands_sum(noises) / bands_sum(beats)),
				     3 * logf(AFLOAT_FROM * bands_sum(noises) / bands_sum(found)));

	candidate->share = powf(2.0F / (float)__builtin_popcount(candidate->leads), LEAD_OVERLAP);
	candidate->evidence = MAX(usual, wide) * candidate->share +
			      CLAMP(clear, 0, MAX_CLEAR) * MIN(3 * candidate->size, 1) -
			      MAX(drowned, 0) - odds_against_as_p_wave(candidate, all_power);
	if (candidate->period && candidate->bulk > MIN_RUN_BULK)
		candidate->evidence =
			fmaxf(candidate->evidence, RUN_ODDS + fminf(logf(candidate->bulk), 1));
}
