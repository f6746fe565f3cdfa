// SPDX-License-Identifier: MIT
// The shapes that this patient's beats have had: matched filters for detection, and the clusters
// that are judged normal or ventricular.
#pragma once

#include "dsp/qrs-finder.h"

#define MAX_SHAPES 12
#define SHAPE_TICKS 24 // of the bands, centred on the complex
#define WAVE_BEFORE 40 // ticks of the plain average before its centre
#define WAVE_TICKS 88

struct beat_shape {
	uint32_t id; // 0: an empty place
	uint32_t leads;
	unsigned n_beats;
	float weight;	  // its beats, the older counting for less
	float peak;	  // ticks from the centre to the largest deflection
	float onset, end; // of the QRS complex, in ticks from the centre
	struct {
		bands_t bands[SHAPE_TICKS];
		bands_t power, doubt; // doubt: the power of the noise left in the average
		float wave_uv[WAVE_TICKS];
		float wave_doubt;
	} lead[ECG_MAX_LEADS];
};

struct beat_shapes {
	uint32_t last_id;
	struct beat_shape shapes[MAX_SHAPES];
};

struct beat_match {
	float shift;	// ticks from the candidate to where the shape's centre fits
	float evidence; // log odds of this shape against none
	float distance; // unexplained power, beyond the noise, as a share of the two powers
};

struct beat_match beat_shape_match(const struct beat_shape *shape, const struct qrs_finder *finder,
				   const struct beat_signal *signal,
				   const struct qrs_candidate *candidate);

// The log odds that the known shapes add to a candidate.
float beat_shapes_evidence(const struct beat_shapes *shapes, const struct qrs_finder *finder,
			   const struct beat_signal *signal, const struct qrs_candidate *candidate);

// Averages a beat into the shape that it fits, or into a new one, which it returns.
// *ret_centre is the tick at which the shape's centre lies.
struct beat_shape *beat_shapes_learn(struct beat_shapes *shapes, const struct qrs_finder *finder,
				     const struct beat_signal *signal,
				     const struct qrs_candidate *beat, double *ret_centre);

static inline float beat_shape_width_ms(const struct beat_shape *shape)
{
	return (shape->end - shape->onset) * (1000.0F / TICK_HZ);
}
