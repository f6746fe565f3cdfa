// SPDX-License-Identifier: MIT
// Finds P waves wherever they fall, to tell whether the ventricles follow each of them.
#pragma once

#include "analysis/resting/activity.h"
#include "analysis/resting/facts.h"

// Takes activity without T waves. Where there is a regular train of P waves, some of them blocked,
// sets their rate, the number blocked and the range of PR. Returns whether instead one wave comes
// before nearly every beat, if not always at the same distance.
bool ecg_p_train_assess(const struct ecg_activity *activity, uint32_t leads,
			struct ecg_facts *facts);
