// SPDX-License-Identifier: MIT
// Landmarks of an averaged complex, in ticks from its centre.
#pragma once

struct beat_shape;

struct qrs_bounds {
	float isoelectric; // the flattest point of the PR segment
	float onset, end;
};

// The main deflection, over all leads. A landmark must not wander, so the shape keeps the one
// that it has, unless noise put that where the complex is not.
float qrs_peak(const struct beat_shape *shape);

struct qrs_bounds qrs_bounds_find(const struct beat_shape *shape);
