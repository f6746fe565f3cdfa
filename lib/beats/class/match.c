// SPDX-License-Identifier: MIT
#include "beats/class/match.h"

#include <math.h>

#define MAX_SHIFT 4
#define N_SHIFTS (2 * MAX_SHIFT + 1)

#define EVIDENCE_BANDS ((bands_t){0.2F, 0.4F, 0.5F, 0.4F})
#define DISTANCE_BANDS ((bands_t){1, 1, 0.6F, 0.5F})
#define CLUTTER_WEIGHT 0.3F // of the clutter around a candidate, beside what the fit leaves
#define CLEAN_FLOOR 0.1F    // however clean, a band counts as if this share of it were noise
#define MIN_GAIN 0.1F
#define SHRUNK_RARITY 1.5F // log odds against a lead's beat having become smaller

// Correlates the shape with each lead at every shift. Returns the best; *ret_part refines it.
static int align(const struct beat_shape *shape, const struct qrs_finder *finder,
		 const struct beat_signal *signal, const struct qrs_candidate *candidate,
		 bands_t cross[][N_SHIFTS], float *ret_part)
{
	int64_t first = candidate->tick - SHAPE_TICKS / 2 - MAX_SHIFT;
	bands_t fit[N_SHIFTS] = {0};
	float sums[N_SHIFTS];
	int best = 1;

	FOR_EACH_LEAD(lead, candidate->leads & shape->leads) {
		const bands_t *bands = beat_signal_bands(signal, lead, first);
		bands_t weight =
			1 / (qrs_level_clutter(&finder->levels[lead], candidate->noise[lead]) +
			     CLEAN_FLOOR * shape->lead[lead].power);

		for (int i = 0; i < N_SHIFTS; i++) {
			cross[lead][i] = bands_dot(&bands[i], shape->lead[lead].bands, SHAPE_TICKS);
			fit[i] += weight * cross[lead][i];
		}
	}
	for (int i = 0; i < N_SHIFTS; i++)
		sums[i] = bands_sum(fit[i]);
	for (int i = 2; i < N_SHIFTS - 1; i++)
		if (sums[i] > sums[best])
			best = i;
	*ret_part = ecg_peak_offset(sums[best - 1], sums[best], sums[best + 1]);
	return best;
}

// Powers of one lead: the candidate's, the shape's, and the mean of their product.
struct powers {
	bands_t own, expected, common;
};

static bands_t left_over(struct powers powers)
{
	return bands_max(powers.own + powers.expected - 2 * powers.common, bands_all(0));
}

// With noise of unknown strength, the odds go by the ratio of the power before and after the
// shape is taken away. A burst that is large but unlike the shape so earns nothing.
static float log_odds(struct powers powers, bands_t clutter)
{
	clutter *= CLUTTER_WEIGHT;
	return bands_sum(EVIDENCE_BANDS *
			 bands_log2((powers.own + clutter) / (left_over(powers) + clutter +
							      SHAPE_VARIATION * powers.expected)));
}

struct distance {
	bands_t apart, total;
};

static void add_distance(struct distance *distance, struct powers powers, bands_t noise,
			 bands_t weight)
{
	distance->apart += weight * bands_max(left_over(powers) - noise, bands_all(0));
	distance->total += weight * (powers.own + powers.expected);
}

struct beat_match beat_shape_match(const struct beat_shape *shape, const struct qrs_finder *finder,
				   const struct beat_signal *signal,
				   const struct qrs_candidate *candidate)
{
	bands_t cross[ECG_MAX_LEADS][N_SHIFTS];
	struct distance plain = {0}, shrunk = {0};
	float odds = 0, part;
	int best;

	if (!(candidate->leads & shape->leads))
		return (struct beat_match){0, -INFINITY, INFINITY, INFINITY};
	best = align(shape, finder, signal, candidate, cross, &part);

	FOR_EACH_LEAD(lead, candidate->leads & shape->leads) {
		const bands_t *bands = beat_signal_bands(
			signal, lead, candidate->tick - SHAPE_TICKS / 2 - MAX_SHIFT + best);
		const bands_t *c = &cross[lead][best];
		struct powers powers = {
			.own = bands_dot(bands, bands, SHAPE_TICKS) / SHAPE_TICKS,
			.expected = shape->lead[lead].power,
			.common = (c[0] +
				   part / 2 * (c[1] - c[-1] + part * (c[1] - 2 * c[0] + c[-1]))) /
				  SHAPE_TICKS,
		};
		bands_t noise = candidate->noise[lead];
		bands_t clutter = qrs_level_clutter(&finder->levels[lead], noise);
		bands_t weight =
			DISTANCE_BANDS / (clutter + CLEAN_FLOOR * (powers.own + powers.expected));
		float gain = bands_sum(weight * powers.common) /
			     (bands_sum(weight * powers.expected) + TINY);
		float plain_odds = log_odds(powers, clutter), shrunk_odds;

		add_distance(&plain, powers, noise + shape->lead[lead].doubt, weight);
		gain = CLAMP(gain, MIN_GAIN, 1);
		powers.expected *= gain * gain;
		powers.common *= gain;
		add_distance(&shrunk, powers, noise, weight);
		shrunk_odds = log_odds(powers, clutter) - SHRUNK_RARITY;
		odds += MAX(plain_odds, shrunk_odds);
	}
	return (struct beat_match){
		.shift = (float)(best - MAX_SHIFT) + part,
		.evidence = odds * candidate->share,
		.distance = bands_sum(plain.apart) / (bands_sum(plain.total) + TINY),
		.shrunk_distance = bands_sum(shrunk.apart) / (bands_sum(shrunk.total) + TINY),
	};
}

// The bound of Cramér and Rao, each band of each lead taken as one look at the phase.
float beat_shape_jitter_ms(const struct beat_shape *shape, const struct qrs_candidate *candidate)
{
	bands_t ratios = {0};

	FOR_EACH_LEAD(lead, candidate->leads & shape->leads)
		ratios += shape->lead[lead].power / (candidate->noise[lead] + QUIET_UV2);
	return 1000 / (2 * (float)M_PI * sqrtf(bands_sum(ratios * BANDS_HZ * BANDS_HZ) + TINY));
}
