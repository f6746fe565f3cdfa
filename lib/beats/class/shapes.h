// SPDX-License-Identifier: MIT
// The shapes that this patient's beats have had: matched filters for detection, and the clusters
// that are judged normal or ventricular.
#pragma once

#include "beats/class/bounds.h"
#include "beats/qrs/finder.h"

#define MAX_SHAPES 12
#define SHAPE_TICKS 24 // of the bands, centred on the complex
#define WAVE_BEFORE 40 // ticks of the plain average before its centre
#define WAVE_TICKS 68
#define FAMILIAR_BEATS 3 // a shape with fewer may be noise

// What the classifier has seen of a shape's beats, as means.
struct shape_record {
	unsigned n_timed, n_judged;
	float slow;	// share of its beats that came at a rate under that of a wide tachycardia
	float lopsided; // log of the interval after the beat over the one before
	float p_lost;	// how much less of the usual P wave it has than normal beats
	float ventricular, paced; // shares of those verdicts
};

struct beat_shape {
	uint32_t leads; // 0: an empty place
	unsigned n_beats;
	float weight; // its beats, the older counting for less
	float peak;   // ticks from the centre to the main deflection
	struct qrs_bounds bounds;
	struct shape_record record;
	struct {
		bands_t bands[SHAPE_TICKS];
		bands_t power, doubt; // doubt: the power of the noise left in the average
		float wave_uv[WAVE_TICKS];
		float trust; // near 1 unless the average is noisy
	} lead[ECG_MAX_LEADS];
};

struct beat_shapes {
	unsigned n_shapes;
	uint8_t ranking[MAX_SHAPES]; // indices, by falling weight
	struct beat_shape shapes[MAX_SHAPES];
};

static inline const struct beat_shape *beat_shapes_ranked(const struct beat_shapes *shapes,
							  unsigned rank)
{
	return &shapes->shapes[shapes->ranking[rank]];
}

// The log odds that the known shapes add to a candidate.
float beat_shapes_evidence(const struct beat_shapes *shapes, const struct qrs_finder *finder,
			   const struct beat_signal *signal, const struct qrs_candidate *candidate);

// Averages a beat into the shape that it fits, or into a new one, which it returns.
// *ret_centre is the tick at which the shape's centre lies, and *ret_fit the log odds of that
// shape against none, or 0 for a new one.
struct beat_shape *beat_shapes_learn(struct beat_shapes *shapes, const struct qrs_finder *finder,
				     const struct beat_signal *signal,
				     const struct qrs_candidate *beat, double *ret_centre,
				     float *ret_fit);

// Makes every earlier beat count a little less.
void beat_shapes_age(struct beat_shapes *shapes);

static inline float beat_shape_width_ms(const struct beat_shape *shape)
{
	return (shape->bounds.end - shape->bounds.onset) * (1000.0F / TICK_HZ);
}
