// SPDX-License-Identifier: MIT
#include "ecg-view/ui/entry.h"

#include <glib.h>
#include <math.h>

#include "base/text.h"

void entry_draw(struct ui *ui, struct ui_target target, const char *text, const char *hint,
		bool active)
{
	struct ecg_box inside = ecg_box_inset(target.box, 10, 0);
	struct ecg_font font = {16, .ink = *text ? ECG_INK_TEXT : ECG_INK_MUTED, .middle = true};
	double width = ecg_measure_text(&ui->canvas, &font, text).width;
	// The end of a long text, where the typing is, stays in sight.
	double x = inside.x - (active ? fmax(0, width - inside.width) : 0);

	ui_round_box(ui, target.box, ECG_INK_SHADE);
	ui_outline(ui, target.box, active ? ECG_INK_ACCENT : ECG_INK_RULE);
	ui_add_target(ui, target);
	ecg_clip(&ui->canvas, ecg_box_inset(inside, -3, 0));
	ecg_draw_text(&ui->canvas, x + (*text ? 0 : 4), inside.y + inside.height / 2, &font, "%s",
		      *text ? text : hint);
	if (active)
		ecg_draw_line(&ui->canvas, x + width + 1, inside.y + 8, x + width + 1,
			      ecg_box_bottom(inside) - 8, 1.5, ECG_INK_ACCENT);
	ecg_unclip(&ui->canvas);
}

void entry_append(char *text, size_t size, const char *more)
{
	size_t length = strlen(text);

	if (!ecg_text_copy(text + length, size - length, more))
		text[length] = '\0';
	ecg_text_make_printable(text);
}

void entry_backspace(char *text)
{
	char *last = g_utf8_find_prev_char(text, text + strlen(text));

	if (last)
		*last = '\0';
}
