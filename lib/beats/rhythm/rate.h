// SPDX-License-Identifier: MIT
// The heart rate, from the last intervals.
#pragma once

// A multiple of 2, 3 and 4, so that bigeminy and its kin give a steady reading.
#define RATE_INTERVALS 12

// All zeros knows no interval.
struct rhythm_rate {
	unsigned n_intervals;
	float rr_ms[RATE_INTERVALS]; // the newest first
};

void rhythm_rate_add(struct rhythm_rate *rate, float rr_ms);

// NaN without an interval.
float rhythm_rate_bpm(const struct rhythm_rate *rate);
