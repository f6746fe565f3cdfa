// SPDX-License-Identifier: MIT
// Times on this machine's clock for scans that do not bring them. Scans can arrive late but never
// early, so both estimates follow the earliest arrivals. All zeros is a fresh start.
#pragma once

#include "base/util.h"

struct arrival_clock {
	bool started;
	int64_t last_ns;   // of the last frame, on the clock that it came with
	int64_t offset_ns; // from that clock to ours
	int64_t arrived_ns;
	unsigned n_late; // blocks in a row that came at the chip's pace, and yet late
};

// For scans without timestamps: fills in the times of frames that have arrived by `now_ns`.
// Returns an estimate of the frames lost shortly before; only long gaps show.
uint64_t arrival_clock_invent(struct arrival_clock *clock, double rate_hz, int64_t now_ns,
			      int64_t *time_ns, size_t n_frames);

// For scans stamped by another machine: moves their times to our clock.
void arrival_clock_translate(struct arrival_clock *clock, int64_t now_ns, int64_t *time_ns,
			     size_t n_frames);
