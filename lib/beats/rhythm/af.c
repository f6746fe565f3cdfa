// SPDX-License-Identifier: MIT
#include "beats/rhythm/af.h"

#include <math.h>

#include "base/numbers.h"

#define LONGEST_PATTERN 3 // atrial bigeminy and trigeminy repeat after this many intervals

// Fibrillation begins beyond the first of each pair, and ends beyond the second.
#define START_SCATTER 0.08F
#define END_SCATTER 0.04F
#define START_P 0.35F
#define END_P 0.55F

// The median relative difference between intervals, at the distance at which it is least.
static float scatter(const struct rhythm_af *af)
{
	float least = INFINITY;

	for (unsigned lag = 1; lag <= LONGEST_PATTERN && least > END_SCATTER; lag++) {
		float steps[AF_BEATS];

		for (unsigned i = 0; i + lag < AF_BEATS; i++)
			steps[i] = 2 * fabsf(af->rr_ms[i] - af->rr_ms[i + lag]) /
				   (af->rr_ms[i] + af->rr_ms[i + lag]);
		least = fminf(least, ecg_short_median(steps, AF_BEATS - lag));
	}
	return least;
}

#define PUSH_FRONT(array, value)                                                                   \
	do {                                                                                       \
		memmove(&(array)[1], (array), sizeof(array) - sizeof((array)[0]));                 \
		(array)[0] = (value);                                                              \
	} while (0)

int64_t rhythm_af_add(struct rhythm_af *af, const struct beat *beat)
{
	bool usable = beat_is_conducted(beat->class) && beat_is_conducted(af->last_class) &&
		      !isnan(beat->rr_ms);
	float p_likeness = 0;

	af->last_class = beat->class;
	// Without conducted beats for this long, as under pacing, nothing is known of the atria.
	if (af->n_beats && beat->time_ns - af->time_ns[0] > 30 * NS_PER_S) {
		af->present = false;
		af->n_beats = 0;
	}
	if (!usable)
		return af->time_ns[0];

	PUSH_FRONT(af->rr_ms, beat->rr_ms);
	PUSH_FRONT(af->p_likeness, beat->p_likeness);
	PUSH_FRONT(af->time_ns, beat->time_ns);
	af->n_beats += af->n_beats < AF_BEATS;
	if (af->n_beats < AF_BEATS)
		return af->time_ns[0];

	for (int i = 0; i < AF_BEATS; i++)
		p_likeness += af->p_likeness[i] / AF_BEATS;
	if (af->present)
		af->present = p_likeness < END_P && scatter(af) > END_SCATTER;
	else
		af->present = p_likeness < START_P && scatter(af) > START_SCATTER;
	return af->time_ns[AF_BEATS * 2 / 3];
}
