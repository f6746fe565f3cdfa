// SPDX-License-Identifier: MIT
// What the atria do between the QRS complexes of an excerpt.
#pragma once

#include "analysis/resting/facts.h"

// The markers are places in the median or -1; those of P are a candidate. Needs the facts of the
// ventricular rhythm and adds the atrial ones. Returns 1 if the candidate is a P wave that is
// tied to the QRS complexes, 0 if not, or -ENOMEM.
int ecg_atrial_assess(const struct ecg_excerpt *excerpt, const struct ecg_median *median,
		      const int markers[static ECG_N_MARKERS], struct ecg_facts *facts);
