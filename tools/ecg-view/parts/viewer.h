// SPDX-License-Identifier: MIT
// Traces that stand still, frozen or stored: moved through in time and measured with calipers.
#pragma once

#include "ecg-view/core/app.h"

struct point {
	double x, y; // in mm from the sheet's corner
};

// Part of a screen's state, which its `viewer` function gives.
struct viewer {
	double from_s, seconds, page_s;
	double min_s, max_s;   // of from_s
	struct ecg_box sheet;  // on the paper
	struct ecg_box slider; // on the canvas
	bool measuring;
	int active;
	struct point calipers[2];
	struct point finger; // where a drag last was
};

struct viewed {
	const struct ecg_record *record; // filtered
	double offset_s, total_s;	 // where it lies in the whole, and how long that is
	bool frozen;			 // the columns show the end of the line, as they did live
};

// Puts the calipers away and goes to this time, or as near as possible.
void viewer_reset(struct viewer *viewer, double from_s);

// The controls take what is left of `toolbar`.
void viewer_draw(struct app *app, struct ecg_box box, struct ecg_box toolbar, struct viewed viewed);
bool viewer_key(struct app *app, SDL_Keycode key, bool shift);

// What was drawn last, in the whole.
void viewer_span(const struct viewer *viewer, double *from_s, double *to_s);
