// SPDX-License-Identifier: MIT
// Gives a source without a clock of its own the pace and timestamps of a real one.
#pragma once

#include "model/input.h"

#define PACER_MAX_FRAMES 2048

struct pacer {
	double period_ns;
	size_t block_frames;
	int64_t start_ns;
	uint64_t next; // frames since the start
	uint64_t lost;
	int64_t time_ns[PACER_MAX_FRAMES];
};

void pacer_start(struct pacer *pacer, double rate_hz, unsigned block_ms);

// Sleeps until a block is due, and returns how many frames are.
size_t pacer_wait(struct pacer *pacer);

// Sets the times of the frames in `input`, at most as many as were due.
void pacer_stamp(struct pacer *pacer, struct ecg_input *input);
