// SPDX-License-Identifier: MIT
// Looks for limb electrodes that have changed places.
#pragma once

#include "model/analysis.h"

// Needs the markers and median beats of leads I, II and V6 or V5; ECG_SWAP_NONE without them.
enum ecg_swap ecg_swap_suspect(const struct ecg_analysis *analysis);
