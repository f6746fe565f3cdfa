// SPDX-License-Identifier: MIT
// Sorts the beats of an excerpt by the shape of their QRS complexes.
#pragma once

#include "analysis/signal/excerpt.h"

// Finds the dominant shape in a mask of leads, moves the marks of its beats to the same point of
// each, adds any that were missed, and compares every beat with it.
// Returns the number of dominant beats or -ENOMEM.
int ecg_shapes_sort(struct ecg_excerpt *excerpt, uint32_t leads);
