// SPDX-License-Identifier: MIT
// Decides when a board loses so much that a lower rate serves the patient better.
// All zeros is a fresh start.
#pragma once

#include "model/input.h"

// Below this the trace would no longer be of diagnostic quality.
#define LOSS_MIN_RATE_HZ 500.0

struct loss_watch {
	uint64_t n_periods, n_lost; // in the current second of the stream
	uint64_t longest;	    // gap, since the last ten seconds were all good
	bool blanked;		    // in the current second
	uint16_t bad_seconds;	    // a bit for each of the last ten
};

// Takes note of a block. Returns the rate to go on at, which is `rate_hz` while all is well.
double loss_watch_add(struct loss_watch *watch, double rate_hz, const struct ecg_input *input);

// What a chip lacks at a rate to which it was lowered, in words.
const char *loss_cost(double rate_hz);
