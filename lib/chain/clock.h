// SPDX-License-Identifier: MIT
// Gives each input frame its time: smooth, rising, and at the converter's true rate.
#pragma once

#include "base/util.h"

struct ecg_clock {
	double nominal_ns; // a frame's length by the stated rate
	int64_t delay_ns;  // from the electrodes to a frame's timestamp
	int64_t segment;   // frames from one correction to the next
	bool timed;	   // timestamps have been seen
	bool adrift;	   // the next timestamp says anew where the frames are in time

	// Times are given out along this line, which bends towards the fitted one.
	int64_t anchor_frame, anchor_ns;
	double step_ns;
	int64_t last_ns; // the latest given out

	// The earliest timestamp of the segment, which is the least delayed. It and the fit are
	// in frames and ns from the anchor.
	double best_frame, best_ns, best_lateness_ns;

	// A least-squares line through those of all segments, the old ones fading.
	double weight, mean_frame, mean_ns, sum_xx, sum_xy;
	double period_ns;
	double scatter_ns;
	unsigned n_segments, n_strays;
};

void ecg_clock_init(struct ecg_clock *clock, double rate_hz, double delay_frames);

// Writes the times of `n` frames from number `frame`. `stamps_ns` may be NULL.
void ecg_clock_run(struct ecg_clock *clock, int64_t frame, size_t n, const int64_t *stamps_ns,
		   int64_t *ret_ns);

// After a break whose length in frames is not known for sure.
void ecg_clock_break(struct ecg_clock *clock);

// NaN without timestamps, and until there are enough of them.
double ecg_clock_rate_hz(const struct ecg_clock *clock);
