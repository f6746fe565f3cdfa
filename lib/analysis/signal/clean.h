// SPDX-License-Identifier: MIT
// Takes hum and baseline wander off an excerpt without filtering it, so that no wave changes shape.
#pragma once

#include "analysis/signal/excerpt.h"

// Subtracts a sine of 50 or 60 Hz, fitted between the QRS complexes, where there is one.
void ecg_excerpt_remove_hum(struct ecg_excerpt *excerpt);

// Subtracts a curve through the PR segments of the dominant beats. Their QRS complexes begin
// `onset_ms` (negative) from their marks.
void ecg_excerpt_remove_wander(struct ecg_excerpt *excerpt, int onset_ms);
