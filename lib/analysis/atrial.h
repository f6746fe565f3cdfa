// SPDX-License-Identifier: MIT
// What the atria do between the QRS complexes of a strip.
#pragma once

#include "analysis/facts.h"

// The markers are places in the median or -1; those of P are a candidate. Sets the atrial facts.
// Returns 1 if that P wave comes before most beats, 0 if not, or -ENOMEM.
int ecg_atrial_assess(const struct ecg_strip *strip, uint32_t leads,
		      const int markers[static ECG_N_MARKERS], struct ecg_facts *facts);
