// SPDX-License-Identifier: MIT
// Finds the limits of the waves in a median beat, over a mask of its leads: all of them for the
// global limits of IEC 60601-2-25 FF.2, or one for its own. Places are indices into the median.
#pragma once

#include "analysis/signal/median.h"

void ecg_delineate_qrs(const struct ecg_median *median, uint32_t leads, int *ret_onset,
		       int *ret_end);

// Returns the end of the T wave, or -1 if it is too flat to tell.
int ecg_delineate_t(const struct ecg_median *median, uint32_t leads, int qrs_onset, int qrs_end);

// Finds what looks most like a P wave after the T wave of the beat before. `t_end` may be -1.
// Returns false if nothing does.
bool ecg_delineate_p(const struct ecg_median *median, uint32_t leads, int qrs_onset, int t_end,
		     int *ret_onset, int *ret_end);
