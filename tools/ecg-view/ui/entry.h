// SPDX-License-Identifier: MIT
// A line of text that is typed at its end.
#pragma once

#include "ecg-view/ui/ui.h"

void entry_draw(struct ui *ui, struct ui_target target, const char *text, const char *hint,
		bool active);
// The same under a label, which takes the top of the target's box.
void entry_draw_labelled(struct ui *ui, struct ui_target target, const char *label,
			 const char *text, const char *hint, bool active);
// Cuts that label alone from the top of *box.
void entry_draw_label(const struct ui *ui, struct ecg_box *box, const char *label, bool active);
// Nothing is added if it does not all fit.
void entry_append(char *text, size_t size, const char *more);
// Puts the dashes into a date that is typed as digits alone, year first.
void entry_append_date(char *text, size_t size, const char *more);
void entry_backspace(char *text);
