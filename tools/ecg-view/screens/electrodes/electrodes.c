// SPDX-License-Identifier: MIT
// Where each electrode goes, and whether it is on; and how good each lead is.
#include <math.h>

#include "ecg-view/parts/torso.h"
#include "ecg-view/screens/electrodes/screen.h"

#define QUALITY_HEIGHT 50.0

struct electrodes {
	int64_t drawn_s;
};

static struct electrodes *state_of(const struct app *app)
{
	return screen_state(app, SCREEN_ELECTRODES);
}

static void draw_quality(const struct app *app, struct ecg_box box)
{
	const struct remote_status *status = &app->status;
	unsigned n = MIN(status->leads.n, ECG_MAX_LEADS);
	const struct ui *ui = &app->ui;

	ecg_fill_box(&ui->canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, 10, 4);
	ui_two_lines(ui, ui_slot_left(&box, 62), ECG_INK_TEXT, "Quality", "of 100");
	for (unsigned i = 0; i < n; i++) {
		struct ecg_box cell = ecg_box_cell(box, MAX(n, 6), 1, UI_GAP, i),
			       bar = ecg_box_cut_bottom(&cell, 5);
		double quality = app->feed.live ? status->lead_quality[i] : NAN;
		enum ecg_ink ink = quality < MIN_QUALITY ? ECG_INK_WARNING : ECG_INK_GOOD;

		ui_label(ui, ecg_box_cut_top(&cell, 18),
			 ECG_FONT(UI_SMALL, true, .align = ECG_ALIGN_CENTRE),
			 status->leads.items[i]);
		ui_label(ui, cell,
			 ECG_FONT(UI_SMALL, false, isnan(quality) ? ECG_INK_MUTED : ink,
				  ECG_ALIGN_CENTRE),
			 ecg_caption_figure(quality).text);
		ecg_fill_box(&ui->canvas, bar, ECG_INK_RULE);
		if (quality > 0)
			ecg_fill_box(&ui->canvas, ecg_box_cut_left(&bar, bar.width * quality / 100),
				     ink);
	}
}

static void tick(struct app *app)
{
	app->redraw |= state_of(app)->drawn_s != app->clock_s;
}

static void draw(struct app *app, struct ecg_box box)
{
	static const char *const states[] = {"Unknown", "On", "OFF"};
	static const int order[ECG_N_ELECTRODES] = {
		ECG_ELECTRODE_R,  ECG_ELECTRODE_L,  ECG_ELECTRODE_F,  ECG_ELECTRODE_N,
		ECG_ELECTRODE_C1, ECG_ELECTRODE_C2, ECG_ELECTRODE_C3, ECG_ELECTRODE_C4,
		ECG_ELECTRODE_C5, ECG_ELECTRODE_C6};
	const struct ecg_settings *settings = &app->status.settings;
	struct ui *ui = &app->ui;

	state_of(app)->drawn_s = app->clock_s;
	if (isfinite(app->status.signal_quality) || status_hindrance(&app->status))
		draw_quality(app, ecg_box_cut_bottom(&box, QUALITY_HEIGHT));
	box = ecg_box_inset(box, 12, 10);
	torso_draw(app, ecg_box_cut_left(&box, box.width * 0.42), true);
	box = ecg_box_inset(box, 8, fmax(0, box.height - 400) / 2);
	for (unsigned i = 0; i < ECG_N_ELECTRODES; i++) {
		struct ecg_box row = ecg_box_cell(box, 1, ECG_N_ELECTRODES, 0, i);
		enum remote_contact contact = torso_contact(app, order[i]);
		const char *site = torso_site_text(app, order[i]);

		ecg_set_ink(&ui->canvas, ECG_INK_MUTED);
		ui_disc(ui, row.x + 12, row.y + row.height / 2, 9);
		ecg_set_colour(&ui->canvas, ecg_electrode_colour(order[i], settings->labels));
		ui_disc(ui, row.x + 12, row.y + row.height / 2, 8);
		ecg_box_cut_left(&row, 30);
		ui_label(ui, ecg_box_cut_left(&row, 32), ECG_FONT(.bold = true),
			 ecg_electrode_name(order[i], settings->labels));
		ui_label(ui, ecg_box_cut_right(&row, 62),
			 ECG_FONT(UI_SMALL, true, torso_contact_ink(contact), ECG_ALIGN_RIGHT),
			 site ? states[contact] : "");
		ui_label(ui, row, ECG_FONT(UI_TEXT - 1, .ink = ECG_INK_MUTED), site ?: "Not used");
	}
}

const struct screen screen_electrodes = {
	.state_size = sizeof(struct electrodes),
	.draw = draw,
	.tick = tick,
	.outlasts_examination = true,
	.vitals = true,
};
