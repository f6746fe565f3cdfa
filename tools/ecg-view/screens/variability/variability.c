// SPDX-License-Identifier: MIT
// Heart-rate variability of the last minutes, as they pass.
#include <math.h>

#include "analysis/studies/study.h"
#include "ecg-view/core/print.h"
#include "ecg-view/screens/variability/screen.h"
#include "render/study.h"

#define FIGURES_WIDTH 210.0
#define UPDATE_NS (2 * NS_PER_S)

struct variability {
	struct ecg_study *study; // NULL if the beats do not allow one
	struct ecg_error why_not;
	int64_t due_ns;
};

static struct variability *state_of(const struct app *app)
{
	return screen_state(app, SCREEN_VARIABILITY);
}

static void release(struct app *app)
{
	ecg_study_free(state_of(app)->study);
}

static struct ecg_study *make_study(const struct feed *feed, struct ecg_error *error)
{
	CLEANUP(ecg_study_freep)
	struct ecg_study *study = ecg_study_new("hrv", "Heart-rate variability");

	if (study && ecg_study_hrv_of_events(feed->beats, feed->n_beats, study, error) < 0)
		return NULL;
	if (!study || study->failed) {
		ecg_fail_memory(error);
		return NULL;
	}
	return TAKE_PTR(study);
}

static void tick(struct app *app)
{
	app->redraw |= app->now_ns >= state_of(app)->due_ns;
}

static void restart(struct app *app, UNUSED int unused)
{
	app->feed.n_beats = 0;
	state_of(app)->due_ns = 0;
}

static void draw_figures(struct ui *ui, struct ecg_box box, const struct ecg_study *study)
{
	char text[ECG_STUDY_TEXT_SIZE];
	unsigned n = 0, i = 0;

	for (const struct ecg_study_item *item = study->first; item; item = item->next)
		n += item->kind == ECG_STUDY_FIGURE;
	ecg_fill_box(&ui->canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, 10, 6);
	box.height = fmin(box.height, 26.0 * n);
	for (const struct ecg_study_item *item = study->first; item; item = item->next) {
		if (item->kind != ECG_STUDY_FIGURE)
			continue;

		const struct ecg_study_column *column = &item->figure.column;
		struct ecg_box row = ecg_box_cell(box, 1, n, 0, i++);

		ui_figure(ui, row, column->term.text,
			  ecg_study_value_text(item->figure.value, MIN(column->decimals, 1), text),
			  column->term.unit ?: "");
	}
}

static void draw(struct app *app, struct ecg_box box)
{
	struct variability *variability = state_of(app);
	const struct feed *feed = &app->feed;
	struct ui *ui = &app->ui;
	struct ecg_caption note = {""};
	unsigned n_charts = 0;

	if (app->now_ns >= variability->due_ns) {
		ecg_study_free(variability->study);
		variability->study = make_study(feed, &variability->why_not);
		variability->due_ns = app->now_ns + UPDATE_NS;
	}
	if (!feed->live || !variability->study) {
		ui_notice(ui, box, ECG_INK_MUTED, "No variability yet",
			  feed->live ? variability->why_not.message : "There is no signal.");
		return;
	}
	draw_figures(ui, ecg_box_cut_right(&box, FIGURES_WIDTH), variability->study);

	struct ecg_box bar = ui_cut_toolbar(&box);

	ecg_caption_add(
		&note, "", "Variability of the last %s.",
		ecg_caption_duration((double)(app->now_ns - feed->beats[0].time_ns) / 1e9).text);
	for (const struct ecg_study_item *item = variability->study->first; item;
	     item = item->next) {
		if (item->kind == ECG_STUDY_CHART && n_charts < 4)
			ecg_draw_chart(
				&ui->canvas,
				ecg_box_cell(ecg_box_inset(box, UI_GAP, 0), 2, 2, 4, n_charts++),
				&item->chart, 11);
		if (item->kind == ECG_STUDY_NOTE)
			ecg_caption_add(&note, " ", "%s", item->text);
	}
	if (n_charts < 4)
		ui_label(ui, ecg_box_cell(box, 2, 2, 0, 3),
			 ECG_FONT(.ink = ECG_INK_MUTED, .align = ECG_ALIGN_CENTRE),
			 "The spectrum needs a minute");
	ui_button(ui, ui_slot_right(&bar, 110), "Start anew", UI_PLAIN, restart, 0);
	ui_remark(ui, ecg_box_inset(bar, 4, 0), ECG_INK_MUTED, note.text);
}

static void print(struct app *app)
{
	struct ecg_error error;
	struct ecg_study *study = make_study(&app->feed, &error);

	if (study) {
		struct ecg_record_info info = app_describe(app, app->feed.beats[0].time_ns);

		print_study(app, study, &info);
	} else {
		app_say(app, ECG_INK_ALARM, "Not printed: %s", error.message);
	}
}

const struct screen screen_variability = {
	.state_size = sizeof(struct variability),
	.close = release,
	.draw = draw,
	.tick = tick,
	.print = print,
};
