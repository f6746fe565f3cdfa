// SPDX-License-Identifier: MIT
// Finds breaths in a respiration signal of any unit, which rises on breathing in.
#pragma once

#include "chain/event-queue.h"

#define ECG_BREATHS_KEPT 5

struct ecg_breaths {
	struct ecg_event_queue *events;
	bool derived; // from the ECG, where only a regular rhythm is believed
	// A derived signal sets these as it goes.
	double min_swing, shortest_s;

	// Frames are averaged into ticks.
	int64_t tick_ns;
	double sum;
	unsigned n_summed, n_ticks, n_missing;

	double past[2], smooth[2];
	double roughness; // the mean second difference of the ticks
	double low, high; // since the last turn
	double swing;	  // of a usual breath
	double min_threshold;
	bool breathing_in;

	bool has_last;
	int64_t last_ns;
	double regularity; // the share of recent breaths that were regular
	unsigned n_lengths;
	double lengths_s[ECG_BREATHS_KEPT]; // the latest first
};

void ecg_breaths_init(struct ecg_breaths *breaths, bool derived, struct ecg_event_queue *events);

// NaN where there is no value.
void ecg_breaths_add(struct ecg_breaths *breaths, int64_t time_ns, float value);
