// SPDX-License-Identifier: MIT
// Sorts the beats of a strip by the shape of their QRS complexes.
#pragma once

#include "analysis/signal/excerpt.h"

// Finds the dominant shape in a mask of leads, moves the marks of its beats to the same point of
// each, adds any that were missed, and compares every beat with it.
// Returns the number of dominant beats or -ENOMEM.
int ecg_shapes_sort(struct ecg_strip *strip, uint32_t leads);
