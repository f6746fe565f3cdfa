// SPDX-License-Identifier: MIT
#include "ecg-view/ui/entry.h"

#include <glib.h>
#include <math.h>

#include "base/text.h"

#define LABEL_HEIGHT 17.0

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

void entry_draw_label(const struct ui *ui, struct ecg_box *box, const char *label, bool active)
{
	ui_label(ui, ecg_box_cut_top(box, LABEL_HEIGHT),
		 ECG_FONT(UI_SMALL, active, active ? ECG_INK_ACCENT : ECG_INK_MUTED), label);
}

void entry_draw_labelled(struct ui *ui, struct ui_target target, const char *label,
			 const char *text, const char *hint, bool active)
{
	ui_add_target(ui, target);
	entry_draw_label(ui, &target.box, label, active);
	entry_draw(ui, target, text, hint, active);
}

void entry_append(char *text, size_t size, const char *more)
{
	size_t length = strlen(text);

	if (!ecg_text_copy(text + length, size - length, more))
		text[length] = '\0';
	ecg_text_make_printable(text);
}

void entry_append_date(char *text, size_t size, const char *more)
{
	size_t length = strlen(text);

	if (g_ascii_isdigit(*more) && strspn(text, "0123456789") == 4 &&
	    (length == 4 || (length == 7 && g_ascii_isdigit(text[6]))))
		entry_append(text, size, "-");
	entry_append(text, size, more);
}

void entry_backspace(char *text)
{
	char *last = g_utf8_find_prev_char(text, text + strlen(text));

	if (last)
		*last = '\0';
}
