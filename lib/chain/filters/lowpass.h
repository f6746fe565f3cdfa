// SPDX-License-Identifier: MIT
// The selectable low-pass. It is symmetric, so it moves no wave, and it fades between settings.
#pragma once

#include "chain/track.h"

// 20 ms at the highest output rate.
#define ECG_LOWPASS_MAX_REACH 20

struct ecg_lowpass {
	int reach; // frames read on each side; 0 when it is off
	float taps[ECG_LOWPASS_MAX_REACH + 1];

	int n_fading; // frames until the taps are these
	int target_reach;
	float target[ECG_LOWPASS_MAX_REACH + 1];
};

// A corner of 0, or one that the rate cannot carry, turns it off.
void ecg_lowpass_set(struct ecg_lowpass *lowpass, unsigned corner_hz, double rate_hz, bool fade);

// Filters one frame. Those within the reach must lie before and after it.
void ecg_lowpass_frame(struct ecg_lowpass *lowpass, const vec *in, unsigned groups, vec *out);
