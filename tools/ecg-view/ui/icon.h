// SPDX-License-Identifier: MIT
// Line drawings for the keys.
#pragma once

#include "ecg-view/ui/ui.h"

enum icon {
	ICON_NONE,
	ICON_PATIENT,
	ICON_PLAY,
	ICON_PAUSE,
	ICON_RECORD,
	ICON_STOP,
	ICON_PRINT,
	ICON_RHYTHM,
	ICON_ARCHIVE,
	ICON_SETTLE,
	ICON_POWER,
	ICON_BACKSPACE,
	ICON_SHIFT,
	ICON_LEFT,
	ICON_RIGHT,
	ICON_UP,
	ICON_DOWN,
};

// About this centre, 22 units across.
void icon_draw(const struct ui *ui, enum icon icon, double x, double y, enum ecg_ink ink);
void icon_button(struct ui *ui, struct ecg_box box, enum icon icon, enum ui_style style,
		 ui_action *action, int argument);
