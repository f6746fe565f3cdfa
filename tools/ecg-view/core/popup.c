// SPDX-License-Identifier: MIT
#include "ecg-view/core/popup.h"

#include <math.h>

#define WIDTH 640.0
#define PADDING 12.0
#define TITLE 30.0
#define LABEL 104.0
#define GLANCE_NS (2 * NS_PER_S)

void popup_open(struct app *app, const struct popup *popup)
{
	popup_close(app, 0);
	app->popup = popup;
}

void popup_close(struct app *app, UNUSED int unused)
{
	app->popup = NULL;
	app->popup_box = (struct ecg_box){0};
	app->popup_until_ns = 0;
	app->ui.focus = (struct ui_target){0};
	app->redraw = true;
}

void popup_press(struct app *app, const struct popup *popup, int step)
{
	if (step && popup->step) {
		popup_open(app, popup);
		app->popup_until_ns = app->now_ns + GLANCE_NS;
		popup->step(app, step);
	} else if (app->popup == popup) {
		popup_close(app, 0);
	} else {
		popup_open(app, popup);
	}
}

void popup_draw(struct app *app)
{
	const struct popup *popup = app->popup;
	struct ui *ui = &app->ui;

	if (!popup)
		return;

	struct ecg_box rest = ecg_box_inset(app->body, UI_GAP, UI_GAP);
	struct ecg_box box = ecg_box_cut_bottom(&rest, TITLE + popup->n_rows * POPUP_ROW + PADDING);

	box = ecg_box_inset(box, fmax(0, box.width - WIDTH) / 2, 0);
	app->popup_box = box;
	for (unsigned i = 0; i < ui->n_targets; i++)
		ui->targets[i].focusable = false;
	ui_add_target(ui, (struct ui_target){app->body, popup_close});
	ui_add_target(ui, (struct ui_target){box});

	ecg_fill_box(&ui->canvas, box, ECG_INK_BACKGROUND);
	ui_round_box(ui, box, ECG_INK_SHADE);
	ui_outline(ui, box, ECG_INK_RULE);
	box = ecg_box_inset(box, PADDING, PADDING / 2);
	ui_label(ui, ecg_box_cut_top(&box, TITLE), ECG_FONT(.bold = true), popup->title);
	popup->draw(app, box);
}

struct ecg_box popup_row(struct app *app, struct ecg_box *rows, const char *label)
{
	struct ecg_box row = ecg_box_inset(ecg_box_cut_top(rows, POPUP_ROW), 0, UI_GAP / 2);

	if (label)
		ui_label(&app->ui, ecg_box_cut_left(&row, LABEL), ECG_FONT(.ink = ECG_INK_MUTED),
			 label);
	return row;
}

void popup_answers(struct app *app, struct ecg_box *rows, const char *const *labels)
{
	struct ecg_box row = popup_row(app, rows, NULL);
	int n = 0;

	while (labels[n])
		n++;
	for (int i = 0; i < n; i++)
		ui_key_button(&app->ui, ecg_box_cell(row, n, 1, UI_GAP, i),
			      (char[]){(char)('1' + i), '\0'}, labels[i], UI_PLAIN,
			      app->popup->answer, i);
}

bool popup_key(struct app *app, SDL_Keycode key)
{
	int index = key >= SDLK_KP_1 ? key - SDLK_KP_1 : key - SDLK_1;

	for (unsigned i = 0; app->popup && app->popup->answer && i < app->ui.n_targets; i++)
		if (app->ui.targets[i].action == app->popup->answer &&
		    app->ui.targets[i].argument == index) {
			app->popup->answer(app, index);
			return true;
		}
	return false;
}
