// SPDX-License-Identifier: MIT
// What pacemaker pulses mean for beats: which are paced, and which are only a pulse's tail.
#pragma once

#include "beats/class/beat.h"

#define MAX_PULSES 32 // two chambers at 180 a minute, for the 5 s that a beat may wait
#define MAX_GAPS 128  // in that time, on a board that loses a sample 25 times a second

struct beat_pace {
	uint64_t n_pulses;
	int64_t time_ns[MAX_PULSES];
	int spread; // ticks before its time that a pulse takes up, where it was not removed
	uint64_t n_gaps;
	int64_t gap_ns[MAX_GAPS];
};

void beat_pace_add(struct beat_pace *pace, int64_t time_ns);
void beat_pace_add_gap(struct beat_pace *pace, int64_t time_ns);

// Whether there was a pulse from `from_ns` to `to_ns`.
bool beat_pace_between(const struct beat_pace *pace, int64_t from_ns, int64_t to_ns);

// The first pulse after this time that is still remembered, or INT64_MAX.
int64_t beat_pace_next(const struct beat_pace *pace, int64_t after_ns);

// Whether the candidate is the recharge tail of a pulse, with no complex on it.
bool beat_pace_is_tail(const struct beat_pace *pace, const struct qrs_finder *finder,
		       const struct beat_signal *signal, const struct qrs_candidate *candidate);

// Whether a pulse began the beat. One that paced the atria comes too long before it to count.
bool beat_pace_began(const struct beat_pace *pace, const struct beat_signal *signal,
		     const struct beat *beat);

// Whether a bridged gap lies where such a pulse would be.
bool beat_pace_may_be_hidden(const struct beat_pace *pace, const struct beat_signal *signal,
			     const struct beat *beat);
