// SPDX-License-Identifier: MIT
// Traces that stand still, frozen or stored: moved through in time and measured with calipers.
#pragma once

#include "ecg-view/app.h"

struct viewed {
	const struct ecg_record *record; // filtered
	double offset_s, total_s;	 // where it lies in the whole, and how long that is
	bool frozen;			 // the columns show the end of the line, as they did live
};

// Puts the calipers away and goes to this time, or as near as possible.
void viewer_reset(double from_s);

// The controls take what is left of `toolbar`.
void viewer_draw(struct app *app, struct ecg_box box, struct ecg_box toolbar, struct viewed viewed);
bool viewer_key(struct app *app, SDL_Keycode key, bool shift);

// What was drawn last, in the whole.
void viewer_span(double *from_s, double *to_s);
