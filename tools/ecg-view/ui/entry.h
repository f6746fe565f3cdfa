// SPDX-License-Identifier: MIT
// A line of text that is typed at its end.
#pragma once

#include "ecg-view/ui/ui.h"

void entry_draw(struct ui *ui, struct ui_target target, const char *text, const char *hint,
		bool active);
// Nothing is added if it does not all fit.
void entry_append(char *text, size_t size, const char *more);
void entry_backspace(char *text);
