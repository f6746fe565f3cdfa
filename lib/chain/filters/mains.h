// SPDX-License-Identifier: MIT
// Cancels mains hum by subtracting a sine wave. Its frequency, and its size and phase in each
// lead, are fitted to the last second, in which a QRS counts for almost nothing. So unlike a
// notch filter it does not ring.
#pragma once

#include "chain/track.h"

#define ECG_MAINS_BLOCKS 48
#define ECG_MAINS_MAX_BLOCK 32
// The prefilter reaches back a cycle, which is at most 20 frames.
#define ECG_MAINS_PAST 32

// A complex number for each lead of a group.
struct ecg_phasors {
	vec re, im;
};

struct ecg_mains {
	unsigned groups;
	double rate_hz;
	unsigned mains_hz;    // 0: off
	int n_fading;	      // frames until it has faded out
	double nominal, step; // radians in a frame
	int lag, block;	      // in frames

	// The latest input, and the frames since it was last unusable.
	vec past[ECG_MAINS_PAST][MAX_GROUPS];
	unsigned n_frames;
	ivec n_usable[MAX_GROUPS];

	// The block in progress, which lasts about a cycle.
	int n_in_block;
	float cosines[ECG_MAINS_MAX_BLOCK], sines[ECG_MAINS_MAX_BLOCK];
	float cosine_power, sine_power;
	vec prefiltered[ECG_MAINS_MAX_BLOCK][MAX_GROUPS];

	// The hum at the middle of each block, and how far that is to be trusted.
	struct ecg_mains_block {
		struct ecg_phasors hum[MAX_GROUPS];
		vec weight[MAX_GROUPS];
	} blocks[ECG_MAINS_BLOCKS];
	unsigned n_blocks;

	// What is subtracted moves smoothly towards the latest fit. Both are relative to an
	// oscillator.
	struct ecg_phasors fitted[MAX_GROUPS], used[MAX_GROUPS];
	double _Complex oscillator, turn;
	float smoothing;

	// The frame after a change of format need not come when the oscillator expects it.
	bool out_of_step;
	int64_t last_ns;
};

// Starts as all zeros. Lead i carries on from the former lead former[i], unless that is negative.
void ecg_mains_set_format(struct ecg_mains *mains, unsigned n_leads, const int *former,
			  double rate_hz);

// After a break in the stream, across which the phase is unknown.
void ecg_mains_forget(struct ecg_mains *mains);

// 0 turns it off.
void ecg_mains_set(struct ecg_mains *mains, unsigned mains_hz);

// Cleans `uv`, which has the frames of `leads` from number `from` on.
void ecg_mains_run(struct ecg_mains *mains, const struct ecg_track *leads, int64_t from, vec *uv);
