// SPDX-License-Identifier: MIT
// Where each electrode goes, and whether it is on.
#include <math.h>

#include "ecg-view/parts/torso.h"
#include "ecg-view/screens/electrodes/screen.h"

static void draw(struct app *app, struct ecg_box box)
{
	static const char *const states[] = {"Unknown", "On", "OFF"};
	static const int order[ECG_N_ELECTRODES] = {
		ECG_ELECTRODE_R,  ECG_ELECTRODE_L,  ECG_ELECTRODE_F,  ECG_ELECTRODE_N,
		ECG_ELECTRODE_C1, ECG_ELECTRODE_C2, ECG_ELECTRODE_C3, ECG_ELECTRODE_C4,
		ECG_ELECTRODE_C5, ECG_ELECTRODE_C6};
	const struct ecg_settings *settings = &app->status.settings;
	struct ui *ui = &app->ui;

	box = ecg_box_inset(box, 12, 10);
	torso_draw(app, ecg_box_cut_left(&box, box.width * 0.42), true);
	box = ecg_box_inset(box, 8, fmax(0, box.height - 400) / 2);
	for (unsigned i = 0; i < ECG_N_ELECTRODES; i++) {
		struct ecg_box row = ecg_box_cell(box, 1, ECG_N_ELECTRODES, 0, i);
		enum contact contact = torso_contact(app, order[i]);

		ecg_set_ink(&ui->canvas, ECG_INK_MUTED);
		ui_disc(ui, row.x + 12, row.y + row.height / 2, 9);
		ecg_set_colour(&ui->canvas, ecg_electrode_colour(order[i], settings->labels));
		ui_disc(ui, row.x + 12, row.y + row.height / 2, 8);
		ecg_box_cut_left(&row, 30);
		ui_label(ui, ecg_box_cut_left(&row, 32), ECG_FONT(.bold = true),
			 ecg_electrode_name(order[i], settings->labels));
		ui_label(ui, ecg_box_cut_right(&row, 62),
			 ECG_FONT(UI_SMALL, true, torso_contact_ink(contact), ECG_ALIGN_RIGHT),
			 states[contact]);
		ui_label(ui, row, ECG_FONT(UI_TEXT - 1, .ink = ECG_INK_MUTED),
			 torso_site_text(settings, order[i]) ?: "Not used");
	}
}

const struct screen screen_electrodes = {.draw = draw, .vitals = true};
