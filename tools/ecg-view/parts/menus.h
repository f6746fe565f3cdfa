// SPDX-License-Identifier: MIT
// The popups behind the function keys and the Menu button.
#pragma once

#include "ecg-view/core/popup.h"

// How the signal is shown, in menus-view.c.
extern const struct popup menu_speed, menu_gain, menu_leads, menu_filter;
// Rows by columns, for the leads that there are.
struct ecg_caption menu_layout_text(const struct app *app, enum ecg_layout layout);
// A row of buttons for one of the daemon's settings that menus-view.c has words for.
void menu_setting_row(struct app *app, struct ecg_box *rows, const char *name);
// Any setting and its value, in those words where there are some.
struct ecg_caption menu_setting_text(const struct ecg_setting *setting,
				     const struct ecg_settings *values);

// What is done with it, in menus.c.
extern const struct popup menu_main, menu_rhythm, menu_off;
