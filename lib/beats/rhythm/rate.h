// SPDX-License-Identifier: MIT
// The heart rate, from the last intervals, and how far it can be trusted.
#pragma once

// A multiple of 2, 3 and 4, so that bigeminy and its kin give a steady reading.
#define RATE_INTERVALS 12

// All zeros knows no interval.
struct rhythm_rate {
	unsigned n_intervals;
	float rr_ms[RATE_INTERVALS], doubt[RATE_INTERVALS]; // the newest first

	float bpm;
	float risk; // the doubt about those intervals, against the most that a rate may have
};

// `doubt` is the chance that the interval is wrong.
void rhythm_rate_add(struct rhythm_rate *rate, float rr_ms, float doubt);
