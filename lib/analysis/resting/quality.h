// SPDX-License-Identifier: MIT
// Whether a recording is fit to be read, and if not, which leads are at fault and why.
#pragma once

#include "analysis/signal/median.h"

// Sets the fault of each lead that is missing, flat or clipped, and returns the mask of the rest.
uint32_t ecg_quality_check_signal(const struct ecg_excerpt *excerpt, struct ecg_analysis *analysis);

// Of a mask of leads, the independent ones that are steady enough to guide the work on all.
uint32_t ecg_quality_guides(const struct ecg_excerpt *excerpt, const struct ecg_analysis *analysis,
			    uint32_t leads);

// Sets the fault of each lead whose beats are lost in noise, and returns the mask of the rest.
uint32_t ecg_quality_check_beats(const struct ecg_median *median, struct ecg_analysis *analysis);

// Draws the conclusion from the faults of the leads, unless the analysis already has a fault.
void ecg_quality_conclude(struct ecg_analysis *analysis);
