// SPDX-License-Identifier: MIT
#include "ecg-view/app.h"

#include <glib.h>
#include <stdarg.h>

#include "base/clock.h"
#include "base/text.h"
#include "ecg-view/chrome.h"
#include "ecg-view/commands.h"
#include "ecg-view/screens/exercise.h"
#include "ecg-view/screens/screens.h"

#define ASSUMED_DPI 96.0
#define MESSAGE_NS (4 * NS_PER_S)
#define BATTERY_NS (10 * NS_PER_S)

void app_show(struct app *app, const struct screen *screen)
{
	if (app->screen != screen && app->screen->leave)
		app->screen->leave(app);
	app->screen = screen;
	popup_close(app, 0);
}

void app_say(struct app *app, enum ecg_ink ink, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	g_autofree char *text = g_strdup_vprintf(format, arguments);
	va_end(arguments);

	app->message = (struct ecg_caption){""};
	ecg_caption_add(&app->message, "", "%s", text);
	app->message_ink = ink;
	app->message_until_ns = app->now_ns + (ink == ECG_INK_ALARM ? 3 : 1) * MESSAGE_NS;
	app->redraw_chrome = true;
}

bool app_failed(struct app *app, const char *what, const struct job *job)
{
	if (job->result < 0)
		app_say(app, ECG_INK_ALARM, "%s: %s", what, job->error.message);
	return job->result < 0;
}

struct ecg_record_info app_describe(const struct app *app, int64_t start_ns)
{
	const struct ecg_record *record = app->feed.history.record;
	struct ecg_record_info info =
		record ? record->info : (struct ecg_record_info){.origin = app->status.origin};

	info.start = ecg_datetime_from_unix(start_ns + ecg_now_ns(CLOCK_REALTIME) -
					    ecg_now_ns(CLOCK_MONOTONIC));
	info.patient = app->patient;
	info.settings = app->status.settings;
	ECG_TEXT_SET(info.device, fields_text(ecg_client_get_properties(app->client), "Device"));
	return info;
}

struct ecg_arrangement app_arrange(const struct app *app, const struct ecg_record_info *info)
{
	struct ecg_selection all = ecg_selection_all(info->n_leads);
	struct ecg_selection rhythm_row = ecg_selection_rhythm(info->leads, info->n_leads);

	ecg_selection_parse(app->view.rhythm_lead, info->leads, info->n_leads, &rhythm_row, NULL);
	if (app->view.layout == ECG_LAYOUT_RHYTHM)
		return ecg_arrange(ECG_LAYOUT_12X1, info->leads, &rhythm_row, &rhythm_row);
	if (app->view.layout == ECG_LAYOUT_6X2)
		rhythm_row.n = 0;
	return ecg_arrange(app->view.layout, info->leads, &all, &rhythm_row);
}

static void take_properties(struct app *app)
{
	struct status *old = &app->status, new;

	status_read(ecg_client_get_properties(app->client), &new);
	if (new.present && !old->present)
		command_fetch_patient(app);
	if (!new.present) {
		app->patient = (struct ecg_patient){0};
		app->capture.asked = false;
	}
	if (strcmp(new.capturing, old->capturing) != 0)
		app->capture.since_ns = old->present ? app->now_ns : 0;

	// The heart rate changes with every beat, and only the chrome shows it.
	app->redraw_chrome |= old->heart_rate_bpm != new.heart_rate_bpm;
	old->heart_rate_bpm = new.heart_rate_bpm;
	app->redraw |= memcmp((const char *)old, (const char *)&new, sizeof(new)) != 0;
	memcpy(old, &new, sizeof(new));
}

static void on_signal(void *userdata, const char *name, const struct ecg_fields *arguments)
{
	struct app *app = userdata;
	uint64_t id = strtoull(fields_text(arguments, "id"), NULL, 10);

	if (!strcmp(name, "PropertiesChanged"))
		take_properties(app);
	else if (!strcmp(name, "Key"))
		app_panel_key(app, fields_text(arguments, "name"));
	else if (!strcmp(name, "KeyFailed"))
		app_say(app, ECG_INK_ALARM, "Not done: %s", fields_text(arguments, "reason"));
	else if (!strcmp(name, "PatientChanged"))
		command_fetch_patient(app);
	else if (!strcmp(name, "Stored"))
		capture_stored(app, id, fields_text(arguments, "kind"));
	else if (!strcmp(name, "Failed"))
		capture_failed(app, id, fields_text(arguments, "reason"));
	else if (!strcmp(name, "Amended") || !strcmp(name, "Deleted"))
		review_changed(app, id, !strcmp(name, "Deleted"));

	if (!strcmp(name, "Stored") || !strcmp(name, "Amended") || !strcmp(name, "Deleted"))
		archive_changed(app);
}

int app_start(struct app *app, struct ecg_error *error)
{
	int r = ecg_client_new(app->options.bus, &app->client);

	if (r >= 0)
		r = worker_new(app->options.bus, &app->commands);
	if (r >= 0)
		r = worker_new(app->options.bus, &app->records);
	if (r < 0)
		return ecg_fail(error, r, "cannot make a bus client: %s", strerror(-r));
	ecg_client_set_handler(app->client, on_signal, app);
	status_read(ecg_client_get_properties(app->client), &app->status);
	app->screen = &screen_live;
	return 0;
}

void app_release(struct app *app)
{
	if (app->screen)
		app_show(app, &screen_live);
	worker_free(app->commands);
	worker_free(app->records);
	ecg_client_free(app->client);
	feed_release(&app->feed);
	sweep_release(&app->sweep);
	ui_release(&app->ui);
}

int app_resize(struct app *app, int width, int height, double dpi, struct ecg_error *error)
{
	app->true_scale = dpi > 0;
	app->redraw = true;
	if (ui_resize(&app->ui, width, height, (dpi ?: ASSUMED_DPI) / ECG_MM_PER_INCH) < 0)
		return ecg_fail_memory(error);
	return 0;
}

struct battery_job {
	struct job job;
	struct battery battery;
};

static int read_battery(struct job *job, UNUSED struct ecg_client *client)
{
	((struct battery_job *)job)->battery = battery_read(POWER_SUPPLY_CLASS);
	return 0;
}

static void battery_known(struct app *app, struct job *job)
{
	app->battery = ((struct battery_job *)job)->battery;
	app->battery_due_ns = app->now_ns + BATTERY_NS;
}

static void collect(struct app *app, struct worker *worker)
{
	for (struct job *job; (job = worker_collect(worker)); job_free(job)) {
		if (job->done)
			job->done(app, job);
		else
			app_failed(app, "Not done", job);
	}
}

static void run_timers(struct app *app)
{
	int64_t clock_s = ecg_now_ns(CLOCK_REALTIME) / NS_PER_S;

	app->redraw_chrome |= clock_s != app->clock_s;
	app->clock_s = clock_s;
	if (app->popup_until_ns && app->now_ns > app->popup_until_ns)
		popup_close(app, 0);
	if (app->now_ns > app->battery_due_ns) {
		app->battery_due_ns = INT64_MAX;
		worker_submit(app->records, job_new(sizeof(struct battery_job),
						    (struct job){read_battery, battery_known}));
	}
}

void app_draw(struct app *app)
{
	struct ui *ui = &app->ui;

	app->redraw = app->redraw_chrome = false;
	ui->collecting = true;
	ui->n_targets = ui->n_damaged = 0;
	ecg_fill_box(&ui->canvas, ui->box, ECG_INK_BACKGROUND);
	app->body = chrome_draw(app);
	app->screen->draw(app, app->body);
	popup_draw(app);
	ui->collecting = false;
	ui->n_damaged = 0;
	ui_damage(ui, ui_pixels(ui, ui->box));
}

void app_update(struct app *app)
{
	app->now_ns = ecg_now_ns(CLOCK_MONOTONIC);
	ecg_client_dispatch(app->client);
	collect(app, app->commands);
	collect(app, app->records);
	feed_update(app);
	run_timers(app);
	exercise_update(app);

	if (!app->redraw && app->screen->tick)
		app->screen->tick(app);
	if (app->redraw)
		app_draw(app);
	else if (app->redraw_chrome)
		chrome_refresh(app);
	app->redraw_chrome = false;
}
