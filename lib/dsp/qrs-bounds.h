// SPDX-License-Identifier: MIT
// Landmarks of an averaged complex, in ticks from its centre.
#pragma once

#include "dsp/beat-shapes.h"

// The largest deflection, over all leads.
float qrs_peak(const struct beat_shape *shape);

void qrs_bounds(const struct beat_shape *shape, float *ret_onset, float *ret_end);
