// SPDX-License-Identifier: MIT
#include "beats/class/shapes.h"

#include <math.h>
#include <string.h>

#include "beats/class/match.h"

#define MEMORY_BEATS 200.0F
#define SAME_SHAPE 0.08F // the greatest distance
#define DRIFT 0.005F	 // a shape changes from beat to beat by this share of its variation

#define NOVEL_ODDS (-0.3F) // of a beat that has none of the known shapes
#define RARITY_WEIGHT 0.7F // of the logarithm of a shape's share of the beats
// Fits that could not change the outcome are spared.
#define ENOUGH_EVIDENCE 9.0F
#define HOPELESS_EVIDENCE (-2.5F)
#define NEGLIGIBLE_SHARE 0.004F

float beat_shapes_evidence(const struct beat_shapes *shapes, const struct qrs_finder *finder,
			   const struct beat_signal *signal, const struct qrs_candidate *candidate)
{
	float best = NOVEL_ODDS, total = 0;

	for (unsigned i = 0; i < shapes->n_shapes; i++)
		total += shapes->shapes[i].weight;
	if (total <= FAMILIAR_BEATS + 1)
		return 0;
	for (unsigned i = 0; i < shapes->n_shapes && candidate->evidence + best < ENOUGH_EVIDENCE;
	     i++) {
		const struct beat_shape *shape = beat_shapes_ranked(shapes, i);

		if (shape->weight < NEGLIGIBLE_SHARE * total ||
		    (i && candidate->evidence < HOPELESS_EVIDENCE))
			break;
		if (shape->n_beats >= FAMILIAR_BEATS)
			best = fmaxf(best,
				     beat_shape_match(shape, finder, signal, candidate).evidence +
					     RARITY_WEIGHT * logf(shape->weight / total));
	}
	return best;
}

// Each average is a Kalman filter, so a noisy beat barely moves a shape learnt from clean ones.
static void average(struct beat_shape *shape, const struct qrs_finder *finder,
		    const struct beat_signal *signal, const struct qrs_candidate *beat,
		    double centre)
{
	int64_t tick = (int64_t)floor(centre);
	float w[4];

	ecg_cubic_weights((float)(centre - (double)tick), w);
	FOR_EACH_LEAD(lead, beat->leads) {
		const bands_t *in = beat_signal_bands(signal, lead, tick - SHAPE_TICKS / 2 - 1);
		const float *uv = beat_signal_uv(signal, lead, tick - WAVE_BEFORE - 1);
		__auto_type to = &shape->lead[lead];
		bands_t scatter = beat->noise[lead] + SHAPE_VARIATION * finder->levels[lead].qrs;
		bands_t gain = bands_all(1);
		float wave_gain = 1, zero_uv = uv[WAVE_BEFORE - 10];

		if (shape->leads & BIT(lead)) {
			to->doubt += DRIFT * SHAPE_VARIATION * finder->levels[lead].qrs;
			gain = to->doubt / (to->doubt + scatter);
			wave_gain = bands_sum(to->doubt) / bands_sum(to->doubt + scatter);
		}
		to->doubt = gain * scatter;
		to->trust = bands_sum(finder->levels[lead].qrs) /
			    bands_sum(finder->levels[lead].qrs + 8 * gain * beat->noise[lead]);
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
				     const struct qrs_candidate *beat, double *ret_centre,
				     float *ret_fit)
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
		best = (struct beat_match){0};
	}
	nearest = &shapes->shapes[shapes->ranking[rank]];

	*ret_centre = (double)beat->tick + best.shift;
	*ret_fit = best.evidence;
	average(nearest, finder, signal, beat, *ret_centre);
	nearest->weight = fminf(nearest->weight + 1, MEMORY_BEATS);
	nearest->n_beats++;
	for (; rank && beat_shapes_ranked(shapes, rank - 1)->weight < nearest->weight; rank--) {
		shapes->ranking[rank] = shapes->ranking[rank - 1];
		shapes->ranking[rank - 1] = nearest - shapes->shapes;
	}
	if (nearest->n_beats < 8 || nearest->n_beats % 8 == 0) {
		nearest->bounds = qrs_bounds_find(nearest);
		nearest->peak = qrs_peak(nearest);
	}
	return nearest;
}

void beat_shapes_age(struct beat_shapes *shapes)
{
	for (int i = 0; i < MAX_SHAPES; i++)
		shapes->shapes[i].weight =
			fmaxf(shapes->shapes[i].weight * (1 - 1 / MEMORY_BEATS), 1e-6F);
}
