// SPDX-License-Identifier: MIT
// Weighs a candidate by its power alone, which needs no knowledge of its shape.
#pragma once

#include "beats/qrs/level.h"

#define MIN_RUN_BULK 0.2F // smaller waves that repeat are atrial flutter or tremor

// Fills in `share` and `evidence` from the rest. Both arrays are by lead.
void qrs_evidence_weigh(struct qrs_candidate *candidate, const struct qrs_level *levels,
			const bands_t *weights);
