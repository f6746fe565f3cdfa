// SPDX-License-Identifier: MIT
#include "ecg-view/chrome.h"

#include <math.h>

#include "ecg-view/core/commands.h"
#include "ecg-view/function-keys.h"
#include "ecg-view/parts/menus.h"
#include "ecg-view/parts/torso.h"

#define HEADER_HEIGHT 44.0
#define ALERT_HEIGHT 26.0
#define VITALS_WIDTH 136.0
#define RATE_HEIGHT 100.0
#define TREND_HEIGHT 76.0
#define TORSO_HEIGHT 200.0
#define BUTTONS_HEIGHT 42.0
#define MARGIN 10.0
#define LOW_BATTERY_PERCENT 15

struct regions {
	struct ecg_box header, alert, rate, trend, vitals, keys, body;
};

static struct regions divide(const struct app *app)
{
	struct regions r = {.body = app->ui.box};

	r.header = ecg_box_cut_top(&r.body, HEADER_HEIGHT);
	r.alert = ecg_box_cut_top(&r.body, ALERT_HEIGHT);
	if (!app->screen->form)
		r.keys = ecg_box_cut_bottom(&r.body, FUNCTION_KEYS_HEIGHT);
	if (app->screen->vitals) {
		r.vitals = ecg_box_cut_right(&r.body, VITALS_WIDTH);
		r.rate = ecg_box_cut_top(&r.vitals, RATE_HEIGHT);
		if (r.vitals.height > TREND_HEIGHT + TORSO_HEIGHT + BUTTONS_HEIGHT)
			r.trend = ecg_box_cut_top(&r.vitals, TREND_HEIGHT);
	}
	return r;
}

static void draw_battery(const struct ui *ui, struct ecg_box box, struct battery battery)
{
	enum ecg_ink ink = battery.charging			    ? ECG_INK_GOOD
			   : battery.percent <= LOW_BATTERY_PERCENT ? ECG_INK_ALARM
								    : ECG_INK_TEXT;
	struct ecg_box cell = {box.x + box.width / 2 - 12, box.y + 8, 22, 12};
	char text[16];

	ui_round_path(ui, cell, 2);
	ecg_set_ink(&ui->canvas, ink);
	cairo_set_line_width(ui->canvas.cr, 1.2);
	cairo_stroke(ui->canvas.cr);
	ecg_fill_box(&ui->canvas, (struct ecg_box){cell.x + 23, cell.y + 4, 2, 4}, ink);
	ecg_fill_box(&ui->canvas,
		     (struct ecg_box){cell.x + 2, cell.y + 2, 0.18 * battery.percent, 8}, ink);
	snprintf(text, sizeof(text), "%s%d %%", battery.charging ? "+" : "", battery.percent);
	ui_label(ui, ecg_box_cut_bottom(&box, 24), ECG_FONT(11, false, ink, ECG_ALIGN_CENTRE),
		 text);
}

static void draw_clock(const struct app *app, struct ecg_box box)
{
	struct ecg_datetime now = ecg_datetime_from_unix(app->clock_s * NS_PER_S);
	bool wrong = app_clock_error(app);
	double x = ecg_box_right(box);

	ecg_draw_text(&app->ui.canvas, x, box.y + 2,
		      ECG_FONT(17, true, wrong ? ECG_INK_ALARM : ECG_INK_TEXT, ECG_ALIGN_RIGHT),
		      "%02d:%02d:%02d", now.hour, now.minute, now.second);
	ecg_draw_text(
		&app->ui.canvas, x, box.y + 24,
		ECG_FONT(UI_SMALL, false, wrong ? ECG_INK_ALARM : ECG_INK_MUTED, ECG_ALIGN_RIGHT),
		"%04d-%02d-%02d", now.date.year, now.date.month, now.date.day);
}

static void draw_recording(const struct app *app, struct ecg_box *box)
{
	double seconds = floor((double)(app->now_ns - app->capture.since_ns) / 1e9);
	struct ecg_caption text = {"● RECORDING"};

	if (app->capture.since_ns && strcmp(app->status.capturing, "next") != 0)
		ecg_caption_add(&text, " ", "%s", ecg_caption_duration(seconds).text);
	else if (app->capture.since_ns)
		ecg_caption_add(&text, " ", "%.0f s", fmax(1, ECG_ANALYSIS_SECONDS - seconds));
	ui_tag(&app->ui, box, ECG_INK_ALARM, text.text);
}

static void draw_header(struct app *app, struct ecg_box box)
{
	const struct ecg_record_info *subject = screen_subject(app);
	const struct ecg_patient *patient = subject ? &subject->patient : &app->patient;
	enum ecg_origin origin = subject ? subject->origin : (enum ecg_origin)app->status.origin;
	struct ecg_caption details =
		ecg_caption_details(patient, subject ? ecg_record_day(subject) : app_today(app));
	const struct ui *ui = &app->ui;

	// The frames themselves say where they are from, even while the properties lag.
	if (!subject && app->feed.live)
		origin = app->feed.history.record->info.origin;
	ecg_fill_box(&ui->canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, MARGIN, 0);
	draw_clock(app, ui_slot_right(&box, 82));
	if (app->battery.present)
		draw_battery(ui, ui_slot_right(&box, 46), app->battery);
	if (origin != ECG_ORIGIN_PATIENT)
		ui_tag(ui, &box, ECG_INK_WARNING, ecg_origin_tag(origin));
	if (*app->status.capturing)
		draw_recording(app, &box);
	if (subject)
		ui_tag(ui, &box, ECG_INK_ACCENT,
		       screen_is(app, SCREEN_FROZEN) ? "FROZEN" : "STORED RECORD");

	ui_label(ui, ecg_box_cut_top(&box, 28), ECG_FONT(17, true), ecg_caption_name(patient).text);
	box.y -= 4;
	ui_label(ui, box, ECG_FONT(UI_SMALL, .ink = ECG_INK_MUTED),
		 *details.text || subject || app->screen->form ? details.text
							       : "F1 enters the patient");
}

// The scale and filters of the live traces.
static void draw_conditions(const struct app *app, struct ecg_box box)
{
	struct ecg_font font = {UI_SMALL, false, ECG_INK_MUTED, ECG_ALIGN_RIGHT};
	struct ecg_caption text = {""};

	if (!app->true_scale && !screen_is(app, SCREEN_ELECTRODES))
		ecg_caption_add(&text, "", "Screen size unknown: measure by the grid");
	if (app->status.present && screen_is(app, SCREEN_LIVE)) {
		ecg_caption_add(&text, ECG_CAPTION_DOT, "%s%s",
				app->status.diagnostic ? "" : "Not diagnostic: ",
				ecg_caption_filters(&app->status.settings).text);
		font.ink = app->status.diagnostic ? ECG_INK_MUTED : ECG_INK_WARNING;
	}
	ui_label(&app->ui, box, &font, text.text);
}

static void draw_alerts(struct app *app, struct ecg_box box)
{
	const struct ui *ui = &app->ui;
	struct ecg_font font = {UI_TEXT, true, ECG_INK_BACKGROUND};
	struct ecg_caption alert, text = {""};
	enum ecg_ink ink = status_alert(&app->status, app->feed.live, &alert);
	bool message = app->now_ns < app->message_until_ns;

	ecg_fill_box(&ui->canvas, box, ECG_INK_BACKGROUND);
	if (*alert.text) {
		// Beside a record, it must not seem to be about that record.
		ecg_caption_add(
			&text, "", "%s%s",
			app->screen->vitals && !app->screen->subject ? "" : "Now: ", alert.text);

		double width =
			ecg_measure_text(&ui->canvas, &font, text.text).width + 2 * MARGIN + 1;
		struct ecg_box band =
			ecg_box_cut_left(&box, fmin(width, box.width * (message ? 0.5 : 0.7)));

		ecg_fill_box(&ui->canvas, band, ink);
		ui_label(ui, ecg_box_inset(band, MARGIN, 0), &font, text.text);
	}
	box = ecg_box_inset(box, MARGIN, 0);
	if (message)
		ui_label(ui, box, ECG_FONT(UI_TEXT - 1, true, app->message_ink, ECG_ALIGN_RIGHT),
			 app->message.text);
	else if (app->screen->vitals)
		draw_conditions(app, box);
}

static void draw_rate(struct app *app, struct ecg_box box)
{
	const struct ui *ui = &app->ui;
	struct ecg_font small = {UI_SMALL, false, ECG_INK_MUTED};
	bool known = app->feed.live && isfinite(app->status.heart_rate_bpm);
	const char *hindrance = app->feed.live ? status_hindrance(&app->status) : NULL;
	enum ecg_ink ink =
		app->status.episodes & DANGEROUS_EPISODES ? ECG_INK_ALARM : ECG_INK_TRACE;
	char text[32];

	ecg_fill_box(&ui->canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, MARGIN, 2);

	struct ecg_box head = ecg_box_cut_top(&box, 22), foot = ecg_box_cut_bottom(&box, 16);

	ui_label(ui, head, &small, app->screen->subject ? "Rate now" : "Heart rate");
	small.align = ECG_ALIGN_RIGHT;
	ui_label(ui, head, &small, "/min");
	if (hindrance) {
		struct ecg_font font = {UI_SMALL, true, ECG_INK_WARNING, ECG_ALIGN_CENTRE};

		ui_label(ui, ecg_box_cut_bottom(&box, 16), &font, hindrance);
		ui_label(ui, ecg_box_cut_bottom(&box, 16), &font, "Cannot analyse:");
	}
	ui_label(ui, box,
		 ECG_FONT(hindrance ? 36 : 64, true, known ? ink : ECG_INK_MUTED, ECG_ALIGN_CENTRE),
		 known ? ecg_caption_figure(app->status.heart_rate_bpm).text : "– –");
	if (app->view.respiration && isfinite(app->feed.breaths_per_min)) {
		snprintf(text, sizeof(text), "Resp %.0f/min", app->feed.breaths_per_min);
		ui_label(ui, foot, ECG_FONT(UI_TEXT, true, ECG_INK_ACCENT, ECG_ALIGN_CENTRE), text);
	}
}

// The heart rate of the last minutes.
static void draw_trend(struct app *app, struct ecg_box box)
{
	const struct ecg_canvas *canvas = &app->ui.canvas;
	const struct ecg_event *beats = app->feed.beats;
	double low = NAN, high = NAN, last_x = -INFINITY;
	char text[32];

	ecg_fill_box(canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, MARGIN, 2);

	struct ecg_box head = ecg_box_cut_top(&box, 18);

	for (size_t i = 0; i < app->feed.n_beats; i++) {
		if (app->now_ns - beats[i].time_ns > FEED_BEATS_S * NS_PER_S)
			continue;
		low = fmin(low, beats[i].value[1]);
		high = fmax(high, beats[i].value[1]);
	}
	snprintf(text, sizeof(text), "%d min", FEED_BEATS_S / 60);
	ui_label(&app->ui, head, ECG_FONT(11, .ink = ECG_INK_MUTED), text);
	ui_round_box(&app->ui, box, ECG_INK_BACKGROUND);
	if (isnan(low))
		return;
	snprintf(text, sizeof(text), "%.0f–%.0f", low, high);
	ui_label(&app->ui, head, ECG_FONT(11, false, ECG_INK_MUTED, ECG_ALIGN_RIGHT), text);

	box = ecg_box_inset(box, 4, 6);
	for (size_t i = 0; i < app->feed.n_beats; i++) {
		double age = (double)(app->now_ns - beats[i].time_ns) / 1e9 / FEED_BEATS_S;
		double x = ecg_box_right(box) - age * box.width;
		double y = box.y + box.height * (0.5 - (beats[i].value[1] - (low + high) / 2) /
							       fmax(high - low, 30));

		if (age > 1 || isnan(y) || x - last_x < 0.5)
			continue;
		if (x - last_x > 3)
			cairo_new_sub_path(canvas->cr);
		cairo_line_to(canvas->cr, x, y);
		last_x = x;
	}
	ecg_set_ink(canvas, ECG_INK_TRACE);
	cairo_set_line_width(canvas->cr, 1.2);
	cairo_stroke(canvas->cr);
}

static void show_electrodes(struct app *app, UNUSED int unused)
{
	screen_show(app, screen_is(app, SCREEN_ELECTRODES) ? SCREEN_LIVE : SCREEN_ELECTRODES);
}

static void show_menu(struct app *app, int unused)
{
	popup_press(app, &menu_main, unused);
}

static void draw_vitals(struct app *app, struct ecg_box box)
{
	struct ui *ui = &app->ui;

	ecg_fill_box(&ui->canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, UI_GAP, 2);

	struct ecg_box buttons = ecg_box_cut_bottom(&box, BUTTONS_HEIGHT);

	ui_button(ui, ecg_box_cell(buttons, 2, 1, 4, 0), "Mark",
		  app->feed.live ? UI_PLAIN : UI_DISABLED, command_run, COMMAND_MARK);
	ui_button(ui, ecg_box_cell(buttons, 2, 1, 4, 1), "Menu",
		  app->popup == &menu_main ? UI_CHOSEN : UI_PLAIN, show_menu, 0);
	box.height = fmin(box.height - UI_GAP, TORSO_HEIGHT);
	ui_add_target(ui, (struct ui_target){box, show_electrodes});
	torso_draw_summary(app, box);
}

struct ecg_box chrome_draw(struct app *app)
{
	struct regions r = divide(app);

	chrome_refresh(app);
	if (app->screen->vitals)
		draw_vitals(app, r.vitals);
	if (!app->screen->form)
		function_keys_draw(app, r.keys);
	return r.body;
}

void chrome_refresh(struct app *app)
{
	struct regions r = divide(app);
	const struct {
		struct ecg_box box;
		void (*draw)(struct app *app, struct ecg_box box);
	} parts[] = {{r.header, draw_header},
		     {r.alert, draw_alerts},
		     {r.rate, draw_rate},
		     {r.trend, draw_trend}};

	for (size_t i = 0; i < ARRAY_SIZE(parts) && parts[i].box.width > 0; i++) {
		ecg_clip(&app->ui.canvas, parts[i].box);
		parts[i].draw(app, parts[i].box);
		ecg_unclip(&app->ui.canvas);
		ui_damage(&app->ui, ui_pixels(&app->ui, parts[i].box));
	}
}
