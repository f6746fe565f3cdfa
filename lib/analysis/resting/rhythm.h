// SPDX-License-Identifier: MIT
// The ventricular rhythm: its rate, its regularity and its ectopic beats.
#pragma once

#include "analysis/resting/facts.h"

// Classifies the sorted beats of the excerpt. Sets rate and RR in the analysis, and lists its
// beats.
void ecg_rhythm_assess(struct ecg_excerpt *excerpt, const struct ecg_median *median,
		       struct ecg_analysis *analysis, struct ecg_facts *facts);
