// SPDX-License-Identifier: MIT
// The waves of one lead, by the rules of IEC 60601-2-25 FF.3 to FF.6.
#pragma once

#include "analysis/signal/median.h"

// Fills in the figures of the waves that lead `index` has between the global markers, which are
// places in the median or -1. The QRS markers must be there.
void ecg_waves_measure(const struct ecg_median *median, unsigned index,
		       const int markers[static ECG_N_MARKERS],
		       double figures[static ECG_N_WAVE_FIGURES]);
