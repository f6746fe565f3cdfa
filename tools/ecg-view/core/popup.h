// SPDX-License-Identifier: MIT
// A panel of choices over the foot of the screen. The traces go on around it.
#pragma once

#include "ecg-view/core/app.h"

#define POPUP_ROW 46.0

struct popup {
	const char *title;
	unsigned n_rows;
	void (*draw)(struct app *app, struct ecg_box rows);
	// What its function key does by itself; may be NULL.
	void (*step)(struct app *app, int step);
};

void popup_open(struct app *app, const struct popup *popup);
// A ui_action.
void popup_close(struct app *app, int unused);
// As function_key_press().
void popup_press(struct app *app, const struct popup *popup, int step);
void popup_draw(struct app *app);

// Cuts the next row from *rows and writes its label, unless that is NULL. Returns the rest of it.
struct ecg_box popup_row(struct app *app, struct ecg_box *rows, const char *label);
