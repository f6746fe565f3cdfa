// SPDX-License-Identifier: MIT
#include "beats/class/compare.h"

#include <math.h>

#include "beats/class/match.h"

#define SWAY_TICKS TICKS(320) // the baseline is the mean over this long, before and after a beat
#define SWAY_NOISE 0.01F      // the share of a baseline shift's square that counts as noise
#define DEAD_SHARE 0.1F	      // a lead with less of its normal power has lost contact

#define P_FROM (-TICKS(272))
#define P_SLOPE_TICKS 4
#define P_PLAY 2	  // ticks by which the onset may be misjudged
#define P_CHANCE 0.1F	  // what trying several places gains by chance
#define CLEAN_SHARE 0.02F // of the QRS power: about that of a P wave
#define SMALL_LEAD_UV2 500.0F

// A beat that has only become smaller is taken to be this far from its shape, at least.
#define SHRUNK_DISTANCE 0.04F

#define SETTLED_BEATS 8.0F	  // a shape needs this weight to stand for normal beats
#define SETTLED_VENTRICULAR 0.25F // and no more than this share of ventricular verdicts

// An electrode that moves or an amplifier that saturates deforms the beat in one lead, which
// shows by a jump of its baseline or by falling silent. Such leads are given less say.
static void doubt_leads(struct qrs_candidate *qrs, const struct beat_shape *normal,
			const struct qrs_finder *finder, const struct beat_signal *signal)
{
	uint32_t dead = 0;

	FOR_EACH_LEAD(lead, qrs->leads) {
		const float *uv = beat_signal_uv(signal, lead, qrs->tick - TICKS(448));
		float shift_uv = 0;

		for (int i = 0; i < SWAY_TICKS; i++)
			shift_uv += uv[i + 2 * SWAY_TICKS] - uv[i];
		shift_uv = fabsf(shift_uv) / (float)(int)SWAY_TICKS -
			   2 * sqrtf(bands_sum(finder->levels[lead].qrs));
		if (shift_uv > 0)
			qrs->noise[lead] += SWAY_NOISE * shift_uv * shift_uv * BANDS_SPECTRUM;
		if (bands_sum(qrs->power[lead]) < DEAD_SHARE * bands_sum(normal->lead[lead].power))
			dead |= BIT(lead);
	}
	if (dead != qrs->leads)
		qrs->leads &= ~dead;
}

static float bluntness(bands_t power)
{
	return logf((power[BAND_SLOW] + 1e-3F) / (power[BAND_MID] + power[BAND_HIGH] + 1e-3F));
}

// Slopes are compared, less their means, so that a wandering baseline does not count.
static float p_likeness(const struct qrs_candidate *qrs, int64_t centre,
			const struct beat_shape *normal, const struct beat_signal *signal)
{
	int n = (int)normal->bounds.onset - P_FROM - P_SLOPE_TICKS - 2;
	float common = 0, total = 1e-6F;

	FOR_EACH_LEAD(lead, qrs->leads) {
		const float *a = beat_signal_uv(signal, lead, centre + P_FROM);
		const float *b = &normal->lead[lead].wave_uv[WAVE_BEFORE + P_FROM];
		float weight =
			1 / bands_sum(qrs->noise[lead] + CLEAN_SHARE * normal->lead[lead].power +
				      MIN_CLUTTER_UV2);
		float sum_a = 0, sum_b = 0, products = 0, squares = 0;

		for (int i = 0; i < n; i++, a++, b++) {
			float x = a[P_SLOPE_TICKS] + a[P_SLOPE_TICKS + 1] - a[0] - a[1];
			float y = b[P_SLOPE_TICKS] + b[P_SLOPE_TICKS + 1] - b[0] - b[1];

			sum_a += x;
			sum_b += y;
			products += x * y;
			squares += x * x + y * y;
		}
		common += weight * (products - sum_a * sum_b / (float)n);
		total += weight * (squares - (sum_a * sum_a + sum_b * sum_b) / (float)n);
	}
	return 2 * common / total;
}

// The lesser of the steepest rise and fall before the averaged complex, against that complex. The
// end of a T wave has only one of the two.
static float p_size(const struct beat_shape *normal, uint32_t leads)
{
	int n = (int)normal->bounds.onset - P_FROM - P_SLOPE_TICKS - 2;
	float range_uv = 0, qrs_uv = TINY;

	FOR_EACH_LEAD(lead, leads) {
		const float *uv = &normal->lead[lead].wave_uv[WAVE_BEFORE + P_FROM];
		float most = -INFINITY, least = INFINITY;

		for (int i = 0; i < n; i++, uv++) {
			float slope = uv[P_SLOPE_TICKS] + uv[P_SLOPE_TICKS + 1] - uv[0] - uv[1];

			most = MAX(most, slope);
			least = MIN(least, slope);
		}
		range_uv += MAX(MIN(most, -least), 0);
		qrs_uv += sqrtf(bands_sum(normal->lead[lead].power));
	}
	return range_uv / qrs_uv;
}

// The mean of a - b over a span of time from the centre.
static float mean_difference(const float *a, const float *b, int from_ms, int to_ms)
{
	int first = WAVE_BEFORE + TICKS(from_ms), n = TICKS(to_ms - from_ms);
	float sum = 0;

	for (int i = first; i < first + n; i++)
		sum += a[i] - b[i];
	return sum / (float)n;
}

// A ventricle that is excited by another path also recovers by it: what the QRS gains in area,
// the ST segment loses. Noise and a shifted electrode have no such habit.
static float discordance(const struct qrs_candidate *qrs, int64_t centre,
			 const struct beat_shape *normal, const struct beat_signal *signal)
{
	float sum = 0, size = 1e-9F;

	FOR_EACH_LEAD(lead, qrs->leads) {
		const float *a = beat_signal_uv(signal, lead, centre - WAVE_BEFORE);
		const float *b = normal->lead[lead].wave_uv;
		float before_uv = mean_difference(a, b, -112, -80);
		float power = bands_sum(normal->lead[lead].power);
		float weight = 1 / (power + 10 * bands_sum(qrs->noise[lead]) + SMALL_LEAD_UV2);

		sum -= weight * (mean_difference(a, b, -56, 64) - before_uv) *
		       (mean_difference(a, b, 112, 224) - before_uv);
		size += weight * power;
	}
	return sum / size;
}

struct beat_contrast beat_compare(const struct beat *beat, const struct beat_shape *normal,
				  const struct beat_shapes *shapes, const struct qrs_finder *finder,
				  const struct beat_signal *signal)
{
	struct qrs_candidate qrs = beat->qrs;
	bands_t own = {0}, usual = {0}, noise = {0};
	struct beat_contrast contrast;
	struct beat_match match;

	qrs.leads &= normal->leads;
	doubt_leads(&qrs, normal, finder, signal);
	match = beat_shape_match(normal, finder, signal, &qrs);
	contrast.distance = contrast.nearest =
		fminf(match.distance, 2 * match.shrunk_distance + SHRUNK_DISTANCE);
	for (const struct beat_shape *shape = shapes->shapes; shape < &shapes->shapes[MAX_SHAPES];
	     shape++)
		if (contrast.nearest > 0.01F && shape != normal && shape->weight > SETTLED_BEATS &&
		    shape->record.ventricular < SETTLED_VENTRICULAR)
			contrast.nearest =
				fminf(contrast.nearest,
				      beat_shape_match(shape, finder, signal, &qrs).distance);

	FOR_EACH_LEAD(lead, qrs.leads) {
		const bands_t *bands = beat_signal_bands(signal, lead, qrs.tick - SHAPE_TICKS / 2);
		bands_t power = bands_dot(bands, bands, SHAPE_TICKS) / SHAPE_TICKS;
		float level = bands_sum(finder->levels[lead].qrs);
		float weight = sqrtf(level) / (level + 10 * bands_sum(qrs.noise[lead]));

		own += weight * bands_max(power - qrs.noise[lead], power / 8);
		usual += weight * normal->lead[lead].power;
		noise += weight * qrs.noise[lead];
	}
	contrast.bluntness = bluntness(own);
	contrast.normal_bluntness = bluntness(usual);
	contrast.noise = bands_sum(noise) / (bands_sum(own) + 1e-6F);
	contrast.p_likeness = p_likeness(&qrs, qrs.tick + lroundf(match.shift), normal, signal);
	// A conducted beat of another width keeps its P wave as far before its onset, not its
	// centre.
	if (beat->shape != normal) {
		int64_t alike =
			llround(beat->centre + beat->shape->bounds.onset - normal->bounds.onset);

		for (int shift = -P_PLAY; shift <= P_PLAY; shift += P_PLAY)
			contrast.p_likeness =
				fmaxf(contrast.p_likeness,
				      p_likeness(&qrs, alike + shift, normal, signal) - P_CHANCE);
	}
	contrast.p_size = p_size(normal, qrs.leads);
	contrast.discordance = discordance(&qrs, qrs.tick + lroundf(match.shift), normal, signal);
	return contrast;
}
