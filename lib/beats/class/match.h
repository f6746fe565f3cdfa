// SPDX-License-Identifier: MIT
// Fits a learnt shape to a candidate, each lead and band counting by how clean it is.
#pragma once

#include "beats/class/shapes.h"

#define SHAPE_VARIATION 0.05F // beats of one shape differ by this share of its power

struct beat_match {
	float shift;	// ticks from the candidate to where the shape's centre fits
	float evidence; // log odds of this shape against none
	// The power that neither the shape nor noise explains, as a share of the two powers:
	// 0 for the same, 1 for unrelated and 2 for opposite forms.
	float distance;
	float shrunk_distance; // the same, with the shape scaled down in each lead as fits best
};

// How far noise moves the time of such a fit: a standard deviation in ms.
float beat_shape_jitter_ms(const struct beat_shape *shape, const struct qrs_candidate *candidate);

// With no lead in common the distances are infinite.
struct beat_match beat_shape_match(const struct beat_shape *shape, const struct qrs_finder *finder,
				   const struct beat_signal *signal,
				   const struct qrs_candidate *candidate);
