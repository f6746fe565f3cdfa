// SPDX-License-Identifier: MIT
// Whether the signal around a candidate repeats at once, as it does in a fast run. Such beats fill
// the time in which noise is measured, and would be taken for it.
#pragma once

#include "beats/qrs/signal.h"

#define REPEAT_REACH TICKS(800) // read on each side of the candidate

struct qrs_repeat {
	int period;    // ticks; 0 if it does not repeat
	float residue; // the share of the power that does not repeat; high if too little does
};

// Each lead counts by its weight times its power.
struct qrs_repeat qrs_repeat_find(const struct beat_signal *signal, int64_t tick, uint32_t leads,
				  const float *weights, bool in_run);
