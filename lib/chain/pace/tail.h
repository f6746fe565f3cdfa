// SPDX-License-Identifier: MIT
// Takes out the recharge tail of a pacemaker pulse: an exponential whose size shows at once and
// whose time constant is fitted while it runs, until the heart's answer gets in the way.
#pragma once

#include "chain/track.h"

struct ecg_pace_tail {
	double rate_hz;
	int lookahead;

	bool waiting; // for the frames to reach the start of a new tail
	int64_t new_start;
	vec new_uv[MAX_GROUPS];

	bool active, fitting;
	int64_t start;
	vec size_uv[MAX_GROUPS], base_uv[MAX_GROUPS];
	vec weights[MAX_GROUPS]; // give the share of the size that is left in a frame
	float largest_uv;
	double decay, left; // the share kept from frame to frame, and that left now
	double sum;	    // of the shares seen in the first n_seen frames
	int n_seen;
};

// The fit may read `lookahead` frames past the one being cleaned.
void ecg_pace_tail_init(struct ecg_pace_tail *tail, double rate_hz, int lookahead);

// A pulse has ended at `start`, leaving these steps in the channels, which may all be zero.
void ecg_pace_tail_add(struct ecg_pace_tail *tail, int64_t start, const vec *size_uv);

// Cleans one frame. While the tail is busy it must get every frame in turn.
void ecg_pace_tail_clean(struct ecg_pace_tail *tail, struct ecg_track *track, int64_t frame);

static inline bool pace_tail_busy(const struct ecg_pace_tail *tail)
{
	return tail->waiting || tail->active;
}
