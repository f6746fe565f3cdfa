// SPDX-License-Identifier: MIT
// The sweeping traces. Any slice of the picture can be drawn from the history alone, so a frame
// costs only the slices that the erase bars have crossed.
#pragma once

#include "ecg-view/live/history.h"
#include "ecg-view/ui/ui.h"
#include "render/layout.h"
#include "render/trace.h"

#define SWEEP_MAX_LANES (ECG_MAX_CELLS + 1)
#define SWEEP_MAX_TOUCHED 16

// One trace's place.
struct lane {
	int lead; // or LANE_EMPTY or LANE_RESPIRATION
	double x, width, baseline, top;
	bool annotated; // carries beat classes and marks
	const char *state;
};

enum { LANE_EMPTY = -1, LANE_RESPIRATION = -2 };

// All zeros, until sweep_draw().
struct sweep {
	struct ecg_box box; // on the paper
	struct ecg_scale scale;
	unsigned n_lanes;
	struct lane lanes[SWEEP_MAX_LANES];
	cairo_surface_t *backdrop; // grid, calibration pulses and labels
	double text_mm;
	bool respiration;
	double breath_zero, breath_range, breath_mm;

	unsigned generation;
	double head_s;
	unsigned n_touched;
	double touched_s[SWEEP_MAX_TOUCHED];
};

// Lays the lanes out in a box of the ui's canvas and draws all of it.
void sweep_draw(struct sweep *sweep, struct ui *ui, struct ecg_box box,
		const struct ecg_arrangement *arrangement, struct ecg_scale scale, bool respiration,
		const struct history *history, double head_s);

// Whether labels or scales have changed, so that sweep_draw() is needed.
bool sweep_outdated(const struct sweep *sweep, const struct history *history);

// Draws what has changed since, but leaves `covered` alone.
void sweep_advance(struct sweep *sweep, struct ui *ui, struct ecg_box covered,
		   const struct history *history, double head_s);

// An event has turned up at this time, which the sweep may have passed.
void sweep_touch(struct sweep *sweep, double time_s);

void sweep_release(struct sweep *sweep);
