// SPDX-License-Identifier: MIT
#include "ecg-view/loop.h"

#include "base/clock.h"
#include "ecg-view/chrome.h"
#include "ecg-view/core/capture.h"
#include "ecg-view/core/examination.h"
#include "ecg-view/core/popup.h"
#include "ecg-view/input.h"
#include "ecg-view/screens/archive/screen.h"
#include "ecg-view/screens/electrodes/screen.h"
#include "ecg-view/screens/frozen/screen.h"
#include "ecg-view/screens/live/screen.h"
#include "ecg-view/screens/patient/screen.h"
#include "ecg-view/screens/review/screen.h"
#include "ecg-view/screens/time/screen.h"
#include "ecg-view/screens/variability/screen.h"
#include "ring/convert.h"

#define ASSUMED_DPI 96.0
#define BATTERY_NS (10 * NS_PER_S)

static const struct screen *const screens[N_SCREENS] = {
	[SCREEN_LIVE] = &screen_live,
	[SCREEN_FROZEN] = &screen_frozen,
	[SCREEN_ELECTRODES] = &screen_electrodes,
	[SCREEN_VARIABILITY] = &screen_variability,
	[SCREEN_ARCHIVE] = &screen_archive,
	[SCREEN_REVIEW] = &screen_review,
	[SCREEN_PATIENT] = &screen_patient,
	[SCREEN_TIME] = &screen_time,
};

static void take_properties(struct app *app)
{
	struct remote_status *old = &app->status, new;

	status_read(ecg_client_get_properties(app->client), &new);
	if (new.present && !old->present)
		examination_fetch_patient(app);
	if (!new.present) {
		app->patient = (struct ecg_patient){0};
		app->capture.asked = false;
	}
	if (strcmp(new.capturing, old->capturing) != 0)
		app->capture.since_ns = old->present ? app->now_ns : 0;

	// The heart rate changes with every beat, and only the chrome shows it.
	app->redraw_chrome |= strcmp(ecg_caption_figure(old->heart_rate_bpm).text,
				     ecg_caption_figure(new.heart_rate_bpm).text) != 0;
	app->redraw |= !status_is_alike(old, &new);
	memcpy(old, &new, sizeof(new));
	examination_follow(app);
}

static void record_changed(struct app *app, uint64_t id, enum record_change change)
{
	const struct screen *screen;

	for (unsigned level = 0; (screen = screen_at(app, level)); level++)
		if (screen->record_changed)
			screen->record_changed(app, id, change);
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
		examination_fetch_patient(app);
	else if (!strcmp(name, "Stored"))
		capture_stored(app, id, fields_text(arguments, "kind"));
	else if (!strcmp(name, "Failed"))
		capture_failed(app, id, fields_text(arguments, "reason"));
	else if (!strcmp(name, "Amended"))
		record_changed(app, id, RECORD_AMENDED);
	else if (!strcmp(name, "Deleted"))
		record_changed(app, id, RECORD_DELETED);

	if (!strcmp(name, "Stored") || !strcmp(name, "Restored"))
		record_changed(app, id, RECORD_STORED);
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
	app->first_view = app->view;
	app->clock_s = ecg_now_ns(CLOCK_REALTIME) / NS_PER_S;
	app->screens.table = screens;
	screen_push(app, SCREEN_LIVE, 0);
	return 0;
}

void app_release(struct app *app)
{
	screen_close_all(app);
	worker_free(app->commands);
	worker_free(app->records);
	ecg_client_free(app->client);
	feed_release(&app->feed);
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

struct open_job {
	struct job job;
	struct ecg_stream *stream;
};

static int open_stream(struct job *job, struct ecg_client *client)
{
	return ecg_stream_open(client, &((struct open_job *)job)->stream);
}

static void stream_opened(struct app *app, struct job *job)
{
	feed_attach(&app->feed, TAKE_PTR(((struct open_job *)job)->stream), app->now_ns);
	if (app->status.present)
		app_failed(app, "No signal", job);
}

static void release_stream(struct job *job)
{
	ecg_stream_free(((struct open_job *)job)->stream);
}

static void on_event(void *userdata, const struct ecg_stream_event *event)
{
	struct app *app = userdata;
	struct ecg_event model = stream_event_to_model(event);
	const struct screen *screen;

	if (event->type == ECG_STREAM_EVENT_GAP && !ecg_event_is_bridged_gap(&model) &&
	    app->feed.live)
		app_say(app, ECG_INK_WARNING, "Gap in the signal: %.0f ms lost", event->value[0]);
	for (unsigned level = 0; (screen = screen_at(app, level)); level++)
		if (screen->event)
			screen->event(app, event);
}

static void follow_stream(struct app *app)
{
	struct feed *feed = &app->feed;
	bool was_live = feed->live;

	feed_update(feed, &app->status, app->now_ns, (struct feed_listener){on_event, app});
	app->redraw |= feed->live != was_live;
	if (app->status.present && feed_wants_stream(feed, app->now_ns)) {
		feed->opening = true;
		worker_submit(app->commands,
			      job_new(sizeof(struct open_job),
				      (struct job){open_stream, stream_opened, release_stream}));
	}
}

static void collect(struct app *app, struct worker *worker)
{
	for (struct job *job; (job = worker_collect(worker)); job_free(job)) {
		bool orphan = job->owner && !screen_awaits(app, job);

		// What the operator asked for must not fail unnoticed, even if the screen has gone.
		if (job->done && !orphan)
			job->done(app, job);
		else if (!orphan || job->perishable)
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
	const struct screen *screen;

	app->now_ns = ecg_now_ns(CLOCK_MONOTONIC);
	ecg_client_dispatch(app->client);
	collect(app, app->commands);
	collect(app, app->records);
	follow_stream(app);
	run_timers(app);
	for (unsigned level = 0; (screen = screen_at(app, level)); level++)
		if (screen->follow)
			screen->follow(app);

	if (!app->redraw && app->screen->tick)
		app->screen->tick(app);
	if (app->redraw)
		app_draw(app);
	else if (app->redraw_chrome)
		chrome_refresh(app);
	app->redraw_chrome = false;
}
