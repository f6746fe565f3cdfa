// SPDX-License-Identifier: MIT
// From a median beat and its markers to the figures of an analysis.
#pragma once

#include "analysis/signal/median.h"

// Needs the analysis's leads, markers and RR. Fills in the other figures, for the whole ECG and
// for each lead, and the median beats.
void ecg_measure(const struct ecg_median *median, struct ecg_analysis *analysis);

// The markers as places in the median, -1 where there is none.
void ecg_marker_places(const struct ecg_analysis *analysis, int ret[static ECG_N_MARKERS]);
