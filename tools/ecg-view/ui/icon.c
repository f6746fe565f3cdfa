// SPDX-License-Identifier: MIT
#include "ecg-view/ui/icon.h"

#include <math.h>
#include <string.h>

// "M x y" begins a line and "L x y" continues it; "A x y radius from to" is an arc, in degrees.
static const char *const paths[] = {
	[ICON_NONE] = "",
	[ICON_PATIENT] = "A 0 -5 4 0 360 A 0 10 8 190 350",
	[ICON_PLAY] = "M -5 -8 L 8 0 L -5 8 L -5 -8",
	[ICON_PAUSE] = "M -4 -8 L -4 8 M 4 -8 L 4 8",
	[ICON_RECORD] = "M -11 2 L -5 2 L -2 -9 L 2 9 L 4 2 L 11 2",
	[ICON_STOP] = "M -7 -7 L 7 -7 L 7 7 L -7 7 L -7 -7",
	[ICON_PRINT] = ("M -5 -3 L -5 -9 L 5 -9 L 5 -3 M -5 5 L -9 5 L -9 -3 L 9 -3 L 9 5 L 5 5 "
			"M -5 2 L 5 2 L 5 9 L -5 9 L -5 2"),
	[ICON_RHYTHM] = "M 0 -9 L 0 3 M -4 -1 L 0 3 L 4 -1 M -9 2 L -9 8 L 9 8 L 9 2",
	[ICON_ARCHIVE] =
		"M -9 -8 L 9 -8 L 9 -3 L -9 -3 L -9 -8 M -7 -3 L -7 8 L 7 8 L 7 -3 M -2 1 L 2 1",
	[ICON_SETTLE] = "M -10 0 L 10 0 M -4 -8 L 0 -4 L 4 -8 M -4 8 L 0 4 L 4 8",
	[ICON_POWER] = "A 0 1 8 -55 235 M 0 -9 L 0 0",
	[ICON_BACKSPACE] =
		"M -11 0 L -5 -7 L 10 -7 L 10 7 L -5 7 L -11 0 M -1 -3 L 5 3 M 5 -3 L -1 3",
	[ICON_SHIFT] = "M 0 -8 L 8 1 L 3 1 L 3 8 L -3 8 L -3 1 L -8 1 L 0 -8",
	[ICON_LEFT] = "M 3 -7 L -4 0 L 3 7",
	[ICON_RIGHT] = "M -3 -7 L 4 0 L -3 7",
	[ICON_UP] = "M -7 3 L 0 -4 L 7 3",
	[ICON_DOWN] = "M -7 -3 L 0 4 L 7 -3",
};

void icon_draw(const struct ui *ui, enum icon icon, double x, double y, enum ecg_ink ink)
{
	cairo_t *cr = ui->canvas.cr;

	for (const char *at = paths[icon]; *at; at += strspn(at, " ")) {
		char step = *at++, *end;
		double n[5] = {0};

		for (int i = 0; i < (step == 'A' ? 5 : 2); i++, at = end)
			n[i] = (double)strtol(at, &end, 10);
		if (step != 'L')
			cairo_new_sub_path(cr);
		if (step == 'A')
			cairo_arc(cr, x + n[0], y + n[1], n[2], n[3] * M_PI / 180,
				  n[4] * M_PI / 180);
		else
			cairo_line_to(cr, x + n[0], y + n[1]);
	}
	ecg_set_ink(&ui->canvas, ink);
	cairo_set_line_width(cr, 1.8);
	cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
	cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
	cairo_stroke(cr);
}

void icon_button(struct ui *ui, struct ecg_box box, enum icon icon, enum ui_style style,
		 ui_action *action, int argument)
{
	icon_draw(ui, icon, box.x + box.width / 2, box.y + box.height / 2,
		  ui_face(ui, (struct ui_target){box, action, argument, .focusable = true}, style));
}
