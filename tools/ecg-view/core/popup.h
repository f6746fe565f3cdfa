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
	// Of a question: takes the answers of popup_answers(), counted from 0. May be NULL.
	ui_action *answer;
};

void popup_open(struct app *app, const struct popup *popup);
// A ui_action.
void popup_close(struct app *app, int unused);
// As function_key_press().
void popup_press(struct app *app, const struct popup *popup, int step);
void popup_draw(struct app *app);

// Cuts the next row from *rows and writes its label, unless that is NULL. Returns the rest of it.
struct ecg_box popup_row(struct app *app, struct ecg_box *rows, const char *label);
// A row with a button for each of the question's answers, which the keys 1, 2, ... press too.
// `labels` ends with NULL.
void popup_answers(struct app *app, struct ecg_box *rows, const char *const *labels);
// Whether the key was such a number.
bool popup_key(struct app *app, SDL_Keycode key);
