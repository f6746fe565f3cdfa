// SPDX-License-Identifier: MIT
#include "dsp/beat-shapes.h"

#include <math.h>
#include <string.h>

#define MAX_SHIFT 4
#define N_SHIFTS (2 * MAX_SHIFT + 1)
#define MEMORY_BEATS 200.0F
#define VARIATION 0.05F
#define SAME_SHAPE 0.08F
#define DRIFT 0.005F
#define TPL0 0.2F
#define TPL1 0.4F
#define TPL2 0.5F
#define TPL3 0.4F
#define LAMBDA 0.3F
#define SHAREW 0.7F
#define NOVEL (-0.3F)
#define DIS0 1.0F
#define DIS1 1.0F
#define DIS2 0.6F
#define DIS3 0.3F
#define DISF 0.1F
#define DISN 1.0F
#define ENOUGH 9.0F
#define RARE 0.004F
#define HOPELESS (-2.5F)
#define SHRUNK 1.5F

struct beat_match beat_shape_match(const struct beat_shape *shape, const struct qrs_finder *finder,
				   const struct beat_signal *signal,
				   const struct qrs_candidate *candidate)
{
	uint32_t leads = candidate->leads & shape->leads;
	bands_t cross[ECG_MAX_LEADS][N_SHIFTS], fit[N_SHIFTS] = {0};
	bands_t apart = {0}, total = {0}, apart_shrunk = {0}, total_shrunk = {0};
	float odds = 0;
	int64_t first = candidate->tick - SHAPE_TICKS / 2 - MAX_SHIFT;
	float sums[N_SHIFTS], part;
	int best = 1;

	if (!leads)
		return (struct beat_match){
			.evidence = -INFINITY, .distance = INFINITY, .shrunk_distance = INFINITY};

	FOR_EACH_LEAD(lead, leads) {
		const bands_t *bands = beat_signal_bands(signal, lead, first);
		bands_t weight = 1 / (qrs_finder_clutter(finder, lead, candidate->noise[lead]) +
				      DISF * shape->lead[lead].power);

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
	part = peak_offset(sums[best - 1], sums[best], sums[best + 1]);

	FOR_EACH_LEAD(lead, leads) {
		const bands_t *bands = beat_signal_bands(signal, lead, first + best);
		const bands_t *c = &cross[lead][best];
		bands_t common =
			c[0] + part / 2 * (c[1] - c[-1] + part * (c[1] - 2 * c[0] + c[-1]));
		bands_t own = bands_dot(bands, bands, SHAPE_TICKS) / SHAPE_TICKS;
		bands_t expected = shape->lead[lead].power, noise = candidate->noise[lead];
		bands_t left = bands_max(own + expected - 2 * common / SHAPE_TICKS, bands_all(0));
		bands_t clutter = qrs_finder_clutter(finder, lead, noise);
		bands_t weight =
			(bands_t){DIS0, DIS1, DIS2, DIS3} / (clutter + DISF * (own + expected));

		float gain = bands_sum(weight * common) / SHAPE_TICKS /
			     (bands_sum(weight * expected) + 1e-9F);
		gain = CLAMP(gain, 0.1F, 1);
		bands_t shrunk = gain * gain * expected;
		bands_t left_shrunk =
			bands_max(own + shrunk - 2 * gain * common / SHAPE_TICKS, bands_all(0));
		const bands_t tpl = {TPL0, TPL1, TPL2, TPL3};

		odds += fmaxf(bands_sum(tpl * bands_log2((own + LAMBDA * clutter) /
							 (left + LAMBDA * clutter +
							  VARIATION * expected))),
			      bands_sum(tpl * bands_log2((own + LAMBDA * clutter) /
							 (left_shrunk + LAMBDA * clutter +
							  VARIATION * shrunk))) -
				      SHRUNK);
		apart_shrunk += weight * bands_max(left_shrunk - noise, bands_all(0));
		total_shrunk += weight * (own + shrunk);
		apart += weight *
			 bands_max(left - DISN * (noise + shape->lead[lead].doubt), bands_all(0));
		total += weight * (own + expected);
	}
	return (struct beat_match){
		.shift = (float)(best - MAX_SHIFT) + part,
		.evidence = odds * candidate->share,
		.shrunk_distance = bands_sum(apart_shrunk) / (bands_sum(total_shrunk) + 1e-9F),
		.distance = bands_sum(apart) / (bands_sum(total) + 1e-9F),
	};
}

float beat_shapes_evidence(const struct beat_shapes *shapes, const struct qrs_finder *finder,
			   const struct beat_signal *signal, const struct qrs_candidate *candidate)
{
	float best = NOVEL, total = 0;

	for (unsigned i = 0; i < shapes->n_shapes; i++)
		total += shapes->shapes[i].weight;
	if (total < 4)
		return 0;
	for (unsigned i = 0; i < shapes->n_shapes && candidate->evidence + best < ENOUGH; i++) {
		const struct beat_shape *shape = beat_shapes_ranked(shapes, i);

		if (shape->weight < RARE * total || (i && candidate->evidence < HOPELESS))
			break;
		if (shape->n_beats >= 3)
			best = fmaxf(best,
				     beat_shape_match(shape, finder, signal, candidate).evidence +
					     SHAREW * logf(shape->weight / total));
	}
	return best;
}

// Catmull and Rom's weights for the four ticks around a point `part` beyond the second.
static void cubic_weights(float part, float weights[static 4])
{
	float rest = 1 - part;

	weights[0] = -0.5F * part * rest * rest;
	weights[1] = rest * (1 + part - 1.5F * part * part);
	weights[2] = part * (1 + rest - 1.5F * rest * rest);
	weights[3] = -0.5F * rest * part * part;
}

// Each average is a Kalman filter, so a noisy beat barely moves a shape learnt from clean ones.
static void average(struct beat_shape *shape, const struct qrs_finder *finder,
		    const struct beat_signal *signal, const struct qrs_candidate *beat,
		    double centre)
{
	int64_t tick = (int64_t)floor(centre);
	float w[4];

	cubic_weights((float)(centre - (double)tick), w);
	FOR_EACH_LEAD(lead, beat->leads) {
		const bands_t *in = beat_signal_bands(signal, lead, tick - SHAPE_TICKS / 2 - 1);
		const float *uv = beat_signal_uv(signal, lead, tick - WAVE_BEFORE - 1);
		__auto_type to = &shape->lead[lead];
		bands_t scatter = beat->noise[lead] + VARIATION * finder->level[lead];
		bands_t gain = bands_all(1);
		float wave_gain = 1, zero_uv = uv[WAVE_BEFORE - 10];

		if (shape->leads & BIT(lead)) {
			to->doubt += DRIFT * VARIATION * finder->level[lead];
			gain = to->doubt / (to->doubt + scatter);
			wave_gain = bands_sum(to->doubt) / bands_sum(to->doubt + scatter);
		}
		to->doubt = gain * scatter;
		to->trust = bands_sum(finder->level[lead]) /
			    bands_sum(finder->level[lead] + 8 * gain * beat->noise[lead]);
		for (int i = 0; i < SHAPE_TICKS; i++)
			to->bands[i] += gain * (w[0] * in[i] + w[1] * in[i + 1] + w[2] * in[i + 2] +
						w[3] * in[i + 3] - to->bands[i]);
		to->power = bands_dot(to->bands, to->bands, SHAPE_TICKS) / SHAPE_TICKS;
		for (int i = 0; i < WAVE_TICKS; i++)
			to->wave_uv[i] +=
				wave_gain * (w[0] * uv[i] + w[1] * uv[i + 1] + w[2] * uv[i + 2] +
					     w[3] * uv[i + 3] - zero_uv - to->wave_uv[i]);
	}
	shape->leads |= beat->leads;
}

struct beat_shape *beat_shapes_learn(struct beat_shapes *shapes, const struct qrs_finder *finder,
				     const struct beat_signal *signal,
				     const struct qrs_candidate *beat, double *ret_centre)
{
	struct beat_match best = {0};
	struct beat_shape *nearest;
	unsigned rank;

	for (rank = 0; rank < shapes->n_shapes; rank++) {
		best = beat_shape_match(beat_shapes_ranked(shapes, rank), finder, signal, beat);
		if (best.distance < SAME_SHAPE)
			break;
	}
	if (rank == shapes->n_shapes) {
		if (shapes->n_shapes < MAX_SHAPES)
			shapes->ranking[rank] = shapes->n_shapes++;
		rank = shapes->n_shapes - 1;
		memset(&shapes->shapes[shapes->ranking[rank]], 0,
		       offsetof(struct beat_shape, lead) +
			       signal->n_leads * sizeof(nearest->lead[0]));
		best.shift = 0;
	}
	nearest = &shapes->shapes[shapes->ranking[rank]];

	*ret_centre = (double)beat->tick + best.shift;
	average(nearest, finder, signal, beat, *ret_centre);
	nearest->weight = fminf(nearest->weight + 1, MEMORY_BEATS);
	nearest->n_beats++;
	for (; rank && beat_shapes_ranked(shapes, rank - 1)->weight < nearest->weight; rank--) {
		shapes->ranking[rank] = shapes->ranking[rank - 1];
		shapes->ranking[rank - 1] = nearest - shapes->shapes;
	}
	if (nearest->n_beats < 8 || nearest->n_beats % 8 == 0)
		nearest->bounds = qrs_bounds_find(nearest);
	if (nearest->n_beats == 1)
		nearest->peak = qrs_peak(nearest);
	return nearest;
}

void beat_shapes_age(struct beat_shapes *shapes)
{
	for (int i = 0; i < MAX_SHAPES; i++)
		shapes->shapes[i].weight =
			fmaxf(shapes->shapes[i].weight * (1 - 1 / MEMORY_BEATS), 1e-6F);
}
