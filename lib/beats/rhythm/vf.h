// SPDX-License-Identifier: MIT
// Ventricular fibrillation or flutter: the leads swing fast and without rest, nearly as a sine.
#pragma once

#include "beats/qrs/signal.h"

#define VF_BLOCKS 40 // 2.56 s

// Judges the VF_BLOCKS blocks from `first` on; more leniently if it was present until now.
bool rhythm_vf_present(const struct beat_signal *signal, int64_t first, bool was_present);
