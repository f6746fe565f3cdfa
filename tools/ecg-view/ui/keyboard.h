// SPDX-License-Identifier: MIT
// The on-screen keyboard. Its keys reach the screen as a real keyboard's would.
#pragma once

#include "ecg-view/app.h"

// `enter` is the label of the key that acts as Return.
void keyboard_draw(struct app *app, struct ecg_box box, bool digits_only, const char *enter);
// Whether the next letter is a capital.
void keyboard_set_shift(bool shift);

// A line of text that is typed at its end.
void entry_draw(struct app *app, struct ui_target target, const char *text, const char *hint,
		bool active);
// Nothing is added if it does not all fit.
void entry_append(char *text, size_t size, const char *more);
void entry_backspace(char *text);
