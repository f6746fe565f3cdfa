// SPDX-License-Identifier: MIT
// Ventricular fibrillation or flutter: weighs the signs of all leads, and follows them over time.
#pragma once

#include "beats/qrs/finder.h"

#define VF_EVERY_BLOCKS 8

// All zeros has seen nothing.
struct rhythm_vf {
	bool present;
	bool possible;	   // the signal is too like it for an ordinary rate to be believed
	bool likely;	   // it would begin, if it went on so and were not uniform
	float contrary;	   // log odds that have added up against `present`
	unsigned n_spared; // looks still to be left out, after one that was far from it
};

// Comes every VF_EVERY_BLOCKS blocks, and judges the newest signal.
void rhythm_vf_look(struct rhythm_vf *vf, const struct beat_signal *signal,
		    const struct qrs_finder *finder);
