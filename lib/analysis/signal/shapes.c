// SPDX-License-Identifier: MIT
#include "analysis/signal/shapes.h"

#include "base/numbers.h"

#define HALF_MS 80  // of the part that is compared
#define SHIFT_MS 48 // the most by which a mark is moved
#define COARSE_MS 4
#define MIDDLE (HALF_MS + SHIFT_MS)
#define LENGTH (2 * MIDDLE)
#define STEP_MS 10 // a difference over 20 ms hides the baseline and 50 Hz
#define SAME_SHAPE 0.85F
#define PAUSE 1.6 // of the usual RR
#define REFRACTORY_MS 250
#define MAX_FAMILIES 8
// A shape this common takes the place of the most common one if it is this much narrower.
#define RIVAL_SHARE 0.45
#define RIVAL_WIDTH 0.85

struct shape {
	float slope[ECG_MAX_LEADS][LENGTH];
	float centre_ms, width_ms;
};

struct family {
	struct shape sum;
	unsigned n_beats;
	float width_sum_ms;
};

// Returns false if the complex is not all there.
static bool take_shape(const struct ecg_excerpt *excerpt, uint32_t leads, int at_ms,
		       struct shape *ret)
{
	int first = at_ms - MIDDLE;
	int from = MAX(0, STEP_MS - first), to = MIN(LENGTH, excerpt->length_ms - STEP_MS - first);
	float power[LENGTH] = {0};

	FOR_EACH_LEAD(l, leads) {
		const float *x = excerpt->uv[l];

		memset(ret->slope[l], 0, sizeof(ret->slope[l]));
		for (int t = from; t < to; t++) {
			float slope = x[first + t + STEP_MS] - x[first + t - STEP_MS];

			ret->slope[l][t] = isnan(slope) ? 0 : slope;
			power[t] += ret->slope[l][t] * ret->slope[l][t];
		}
	}

	float sum = 0, moment = 0, spread = 0;

	for (int t = 0; t < LENGTH; t++) {
		sum += power[t];
		moment += power[t] * (float)(t - MIDDLE);
	}
	ret->centre_ms = sum > 0 ? moment / sum : 0;
	for (int t = 0; t < LENGTH; t++)
		spread += power[t] * fabsf((float)(t - MIDDLE) - ret->centre_ms);
	ret->width_ms = sum > 0 ? spread / sum : 0;
	return sum > 0 && from <= MIDDLE - HALF_MS && to >= MIDDLE + HALF_MS;
}

static float overlap(const float *model, const float *beat, int shift)
{
	return ecg_dot(model + SHIFT_MS, beat + SHIFT_MS + shift, 0, 2 * HALF_MS);
}

static int search(const struct shape *model, const struct shape *beat, uint32_t leads, int from,
		  int to, int step)
{
	float most = -INFINITY;
	int best = 0;

	for (int shift = MAX(from, -SHIFT_MS); shift <= MIN(to, SHIFT_MS); shift += step) {
		float sum = 0;

		FOR_EACH_LEAD(l, leads)
			sum += overlap(model->slope[l], beat->slope[l], shift);
		if (sum > most) {
			most = sum;
			best = shift;
		}
	}
	return best;
}

struct match {
	int shift;
	// 1 for the same shape. Each lead has a vote, so that an artefact in one cannot decide.
	float by_size; // of the lead in the model, which is robust to noise
	float evenly;  // which shows a change in the small leads too
};

static struct match compare(const struct family *family, const struct shape *beat, uint32_t leads)
{
	const struct shape *model = &family->sum;
	int shift = search(model, beat, leads, -SHIFT_MS, SHIFT_MS, 2 * COARSE_MS);
	float votes = 0, even_votes = 0, weights = 0, n_voters = 0, n = (float)family->n_beats;

	shift = search(model, beat, leads, shift - COARSE_MS, shift + COARSE_MS, 1);
	FOR_EACH_LEAD(l, leads) {
		const float *x = beat->slope[l] + SHIFT_MS + shift;
		float model_power = overlap(model->slope[l], model->slope[l], 0) / (n * n);
		float both = model_power + ecg_dot(x, x, 0, 2 * HALF_MS);
		float weight = sqrtf(model_power);

		if (both <= 0)
			continue;

		float vote = 2 * overlap(model->slope[l], beat->slope[l], shift) / (n * both);

		votes += weight * vote;
		weights += weight;
		even_votes += vote;
		n_voters++;
	}
	if (weights <= 0)
		return (struct match){0};
	return (struct match){shift, votes / weights, even_votes / n_voters};
}

static void join(struct family *family, const struct shape *beat, uint32_t leads, int shift)
{
	FOR_EACH_LEAD(l, leads)
		for (int t = SHIFT_MS; t < LENGTH - SHIFT_MS; t++)
			family->sum.slope[l][t] += beat->slope[l][t + shift];
	family->n_beats++;
	family->width_sum_ms += beat->width_ms;
}

static float width_ms(const struct family *family)
{
	return family->width_sum_ms / (float)family->n_beats;
}

// In bigeminy the ectopic shape is as common as the conducted one, but wider.
static const struct family *choose(const struct family *families, unsigned n)
{
	const struct family *largest = families, *best;

	for (unsigned i = 1; i < n; i++)
		if (families[i].n_beats > largest->n_beats)
			largest = &families[i];
	best = largest;
	for (unsigned i = 0; i < n; i++)
		if (families[i].n_beats >= fmax(3, RIVAL_SHARE * largest->n_beats) &&
		    width_ms(&families[i]) < RIVAL_WIDTH * width_ms(best))
			best = &families[i];
	return best;
}

static unsigned gather(struct ecg_excerpt *excerpt, uint32_t leads, struct family *families)
{
	unsigned n = 0;

	for (unsigned i = 0; i < excerpt->n_beats; i++) {
		struct ecg_excerpt_beat *beat = &excerpt->beats[i];
		struct shape shape;
		unsigned f;
		struct match match = {0};

		take_shape(excerpt, leads, beat->at_ms, &shape);
		beat->at_ms += (int)lroundf(CLAMP(shape.centre_ms, -SHIFT_MS, SHIFT_MS));
		if (!take_shape(excerpt, leads, beat->at_ms, &shape))
			continue;
		for (f = 0; f < n; f++) {
			match = compare(&families[f], &shape, leads);
			if (match.by_size >= SAME_SHAPE)
				break;
		}
		if (f < n)
			join(&families[f], &shape, leads, match.shift);
		else if (n < MAX_FAMILIES)
			join(&families[n++], &shape, leads, 0);
	}
	return n;
}

// The mark of a complex of the dominant shape between these times, or -1.
static int seek(const struct ecg_excerpt *excerpt, uint32_t leads, const struct family *dominant,
		int from, int to)
{
	float most = 0;
	int at_ms = -1;

	for (int t = MAX(from, STEP_MS); t < MIN(to, excerpt->length_ms - STEP_MS);
	     t += COARSE_MS) {
		float sum = 0;

		FOR_EACH_LEAD(l, leads)
			sum += fabsf(excerpt->uv[l][t + STEP_MS] - excerpt->uv[l][t - STEP_MS]);
		if (sum > most) {
			most = sum;
			at_ms = t;
		}
	}

	struct shape shape;

	if (at_ms < 0 || !take_shape(excerpt, leads, at_ms, &shape))
		return -1;

	struct match match = compare(dominant, &shape, leads);

	return match.by_size >= SAME_SHAPE ? at_ms + match.shift : -1;
}

// A beat that the detector missed would read as a block, so look into each pause again.
static void fill_pauses(struct ecg_excerpt *excerpt, uint32_t leads, const struct family *dominant)
{
	double usual_ms = ecg_excerpt_usual_rr_ms(excerpt);
	int clear_ms = (int)fmin(REFRACTORY_MS, usual_ms / 2);

	for (unsigned i = 1, added = 0; i < excerpt->n_beats && added < ECG_EXCERPT_SPARE_BEATS;
	     i++) {
		struct ecg_excerpt_beat *beat = &excerpt->beats[i];

		if (beat->after_gap || beat->at_ms - beat[-1].at_ms < PAUSE * usual_ms)
			continue;

		int at_ms = seek(excerpt, leads, dominant, beat[-1].at_ms + clear_ms,
				 beat->at_ms - clear_ms);

		if (at_ms < 0)
			continue;
		memmove(beat + 1, beat, (excerpt->n_beats++ - i) * sizeof(*beat));
		*beat = (struct ecg_excerpt_beat){.at_ms = at_ms, .pulse_ms = NAN};
		added++;
	}
}

int ecg_shapes_sort(struct ecg_excerpt *excerpt, uint32_t leads)
{
	CLEANUP(freep) struct family *families = calloc(MAX_FAMILIES, sizeof(*families));
	int n_dominant = 0;
	float usual = 0;

	if (!families)
		return -ENOMEM;

	unsigned n = gather(excerpt, leads, families);

	if (!n)
		return 0;

	const struct family *dominant = choose(families, n);

	fill_pauses(excerpt, leads, dominant);

	for (unsigned i = 0; i < excerpt->n_beats; i++) {
		struct ecg_excerpt_beat *beat = &excerpt->beats[i];
		struct shape shape;

		take_shape(excerpt, leads, beat->at_ms, &shape);

		struct match match = compare(dominant, &shape, leads);

		beat->likeness = match.evenly;
		beat->dominant = match.by_size >= SAME_SHAPE;
		if (beat->dominant) {
			beat->at_ms += match.shift;
			usual += match.evenly;
			n_dominant++;
		}
	}
	// Noise makes every beat less like the model.
	for (unsigned i = 0; n_dominant && i < excerpt->n_beats; i++)
		excerpt->beats[i].likeness *= (float)n_dominant / usual;
	return n_dominant;
}
