// SPDX-License-Identifier: MIT
// Decides whether a sudden change in one channel is a pacemaker pulse, and measures it.
// A pulse leaves a quiet line within an edge's time, soon comes back, and is followed by quiet.
// A QRS is not that sudden, a step does not come back, and an oscillation is not quiet.
#pragma once

#include "base/util.h"

// Lengths, in frames.
struct ecg_pace_scale {
	int edge;	     // the slowest rise
	int flank;	     // the quiet on each side
	int widest;	     // at half height
	int back, ahead;     // read around the frame in question
	float min_uv;	     // height of the smallest pulse
	float min_narrow_uv; // and of one so short that sampling has lowered it
	float min_ratio;     // of height to noise
	float min_bend;	     // the sharpest corner, as a share of the height
	bool slow;	     // a pulse is a spike of a frame or two, and muscle noise is as sudden
	bool sinc3;
};

// A straight line through a flank.
struct ecg_pace_flank {
	float level_uv; // at the end next to the pulse
	float slope_uv; // in a frame
	float scatter_uv;
};

// Positions count from the frame in question.
struct ecg_pace_shape {
	int before, after;	 // the nearest frames that are free of it
	int top_first, top_last; // frames at its full height
	float onset, width;
	float height_uv; // signed, as sampled
	float lift;	 // the true height over the sampled one
};

struct ecg_pace_scale ecg_pace_scale(double rate_hz, bool sinc3);

// Samples of a channel are `stride` floats apart. `noise_uv` is the rms of one.
bool ecg_pace_recognise(const struct ecg_pace_scale *scale, const float *uv, ptrdiff_t stride,
			float noise_uv, struct ecg_pace_shape *ret);

// The line through `n` samples from `uv` on. With a negative stride they run back in time, and
// so does the slope.
struct ecg_pace_flank ecg_pace_flank(const float *uv, ptrdiff_t stride, int n);
