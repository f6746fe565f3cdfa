// SPDX-License-Identifier: MIT
// Chooses the part of a long record that is analysed.
#pragma once

#include "model/analysis.h"

// The start, in whole seconds, of the first ECG_ANALYSIS_SECONDS that are about as clean as any.
double ecg_window_choose(const struct ecg_record *record);
