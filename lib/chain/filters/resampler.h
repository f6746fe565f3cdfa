// SPDX-License-Identifier: MIT
// Brings the channels down to the output rate, by any ratio, and undoes the chip's droop.
// The filter is symmetric about the frame it makes, so it shifts nothing in time.
#pragma once

#include "chain/track.h"
#include "model/input.h"

struct ecg_resampler {
	const struct ecg_input_format *format;
	double rate_hz; // of the output
	double ratio;	// input frames for each
	int reach;	// input frames read on each side; 0 if the input passes unchanged
	int n_taps, n_phases;
	float *taps;  // [phase][tap], for outputs that fall between input frames
	float *blend; // [tap]
	int64_t next; // output frame; frame 0 falls on input frame 0
};

// The longest reach at any output rate.
int ecg_resampler_most_reach(const struct ecg_input_format *format);

// Returns 0 or -ENOMEM.
int ecg_resampler_init(struct ecg_resampler *resampler, const struct ecg_input_format *format);
void ecg_resampler_done(struct ecg_resampler *resampler);

// An input slower than `rate_hz` keeps its own rate. The next output is the first that falls
// at or after `position`, in input frames.
void ecg_resampler_set_rate(struct ecg_resampler *resampler, double rate_hz, double position);
void ecg_resampler_seek(struct ecg_resampler *resampler, double position);

// Where an output frame falls, in input frames.
double ecg_resampler_position(const struct ecg_resampler *resampler, int64_t frame);

// Adds to `out` up to a chunk of the frames that fall before `limit` and need no input from
// `ready` on. Returns their number.
size_t ecg_resampler_run(struct ecg_resampler *resampler, const struct ecg_track *in, int64_t ready,
			 int64_t limit, struct ecg_track *out);
