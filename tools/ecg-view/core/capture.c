// SPDX-License-Identifier: MIT
#include "ecg-view/core/capture.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "ecg-view/core/commands.h"
#include "ecg-view/core/examination.h"
#include "ecg-view/core/popup.h"
#include "ecg-view/core/print.h"

#define DISTURBED (ECG_SAMPLE_INVALID | ECG_SAMPLE_SETTLING | ECG_SAMPLE_CALIBRATION)

struct take_job {
	struct job job;
	const char *kind;
	unsigned seconds;
	uint64_t id;
	int64_t taken_ns;
};

// Whether nothing in the last ten seconds was worse than it is now. An electrode that stays off
// is no reason to wait; one that has only just been put on is.
static bool last_is_usable(const struct history *history)
{
	const struct ecg_record *record = history->record;
	size_t n = (size_t)ECG_ANALYSIS_SECONDS * HISTORY_RATE_HZ;

	if (!record || record->n_frames < n)
		return false;
	for (size_t i = (record->n_frames - n) * record->info.n_leads;
	     i < record->n_frames * record->info.n_leads; i++)
		if (record->flags[i] & DISTURBED & ~history->last.flags[i % record->info.n_leads])
			return false;
	return true;
}

static void announce(struct app *app)
{
	bool of_this_patient = app->capture.taken_ns >= app->status.examination_start_ns;

	app->capture.asked = false;
	// Not while the operator is busy with something else.
	if (of_this_patient && screen_is(app, SCREEN_LIVE) &&
	    app->status.exercise.phase == ECG_PHASE_IDLE)
		screen_push(app, SCREEN_REVIEW, app->capture.id);
	if (app->capture.then_print)
		print_stored(app, app->capture.id, of_this_patient ? app->examination.id : "",
			     false);
}

static int take(struct job *job, struct ecg_client *client)
{
	struct take_job *t = (struct take_job *)job;
	int r = ecg_client_take_record(client, t->kind, t->seconds, &t->id);

	if (r == -ENODATA && !strcmp(t->kind, "last"))
		r = ecg_client_take_record(client, "next", 0, &t->id);
	t->taken_ns = ecg_now_ns(CLOCK_MONOTONIC);
	return r;
}

static void taken(struct app *app, struct job *job)
{
	if (app_failed(app, "Not recorded", job)) {
		app->capture.asked = false;
		return;
	}
	app->capture.id = ((struct take_job *)job)->id;
	app->capture.taken_ns = ((struct take_job *)job)->taken_ns;
	// The signal comes over another connection, and may have been first.
	if (app->capture.id == app->capture.last_stored_id)
		announce(app);
}

static void begin(struct app *app)
{
	const struct request *request = &app->capture.request;
	bool last = request->kind == REQUEST_LAST && last_is_usable(&app->feed.history);

	if (request->kind == REQUEST_EXERCISE) {
		command_exercise(app, request->protocol);
		return;
	}

	struct take_job *job = job_new(sizeof(*job), (struct job){take, taken, .perishable = true});

	job->kind = request->kind == REQUEST_RHYTHM ? "rhythm" : last ? "last" : "next";
	job->seconds = request->seconds;
	app->capture.id = 0;
	app->capture.asked = true;
	app->capture.then_print = request->then_print;
	worker_submit(app->commands, &job->job);
}

enum { SAME_PATIENT, ANOTHER_PATIENT, EMERGENCY };

static void draw_question(struct app *app, struct ecg_box rows)
{
	static const char *const answers[] = {"Yes, same patient", "No, another patient",
					      "No, an emergency", NULL};
	struct ecg_box card = ecg_box_cut_top(&rows, 2 * POPUP_ROW);
	const struct ui *ui = &app->ui;

	ui_label(ui, ecg_box_cut_top(&card, 22), ECG_FONT(.ink = ECG_INK_WARNING),
		 examination_doubt(app) ?: "");
	ui_label(ui, ecg_box_cut_top(&card, 38), ECG_FONT(24, true),
		 ecg_caption_name(&app->patient).text);
	ui_label(ui, ecg_box_cut_top(&card, 22), ECG_FONT(.ink = ECG_INK_MUTED),
		 ecg_caption_details(&app->patient, app_today(app)).text);
	popup_answers(app, &rows, answers);
}

static void take_answer(struct app *app, int answer)
{
	popup_close(app, 0);
	if (answer == ANOTHER_PATIENT) {
		examination_end(app, 0);
		screen_show(app, SCREEN_PATIENT);
		return;
	}
	if (answer == EMERGENCY)
		examination_begin_emergency(app, 0);
	else
		examination_confirm(app);
	begin(app);
}

static void ask_for(struct app *app, struct request request)
{
	static const struct popup question = {"Same patient?", 3, draw_question,
					      .answer = take_answer};

	screen_show(app, SCREEN_LIVE);
	// A second press is no second record. A resting ECG may be taken during a rhythm record.
	if (app->capture.asked && !(app->capture.id && !strcmp(app->status.capturing, "rhythm"))) {
		app->capture.then_print |= request.then_print;
		return;
	}
	app->capture.request = request;
	if (examination_doubt(app))
		popup_open(app, &question);
	else
		begin(app);
}

void capture_resting(struct app *app, bool then_print)
{
	ask_for(app, (struct request){screen_is(app, SCREEN_LIVE) ? REQUEST_LAST : REQUEST_NEXT,
				      .then_print = then_print});
}

void capture_rhythm(struct app *app, int seconds)
{
	ask_for(app, (struct request){REQUEST_RHYTHM, (unsigned)seconds});
}

void capture_exercise(struct app *app, const char *protocol)
{
	struct request request = {REQUEST_EXERCISE};

	ECG_TEXT_SET(request.protocol, protocol);
	ask_for(app, request);
}

static int finish(UNUSED struct job *job, struct ecg_client *client)
{
	return ecg_client_finish_record(client);
}

void capture_finish(struct app *app)
{
	worker_submit(app->commands,
		      job_new(sizeof(struct job), (struct job){finish, .perishable = true}));
}

void capture_stored(struct app *app, uint64_t id, const char *kind)
{
	app->capture.last_stored_id = id;
	app->examination.used = true;
	app_say(app, ECG_INK_GOOD, "%s %" PRIu64 " is in the archive",
		!strcmp(kind, "strip") ? "Episode strip" : "Record", id);
	if (app->capture.asked && id == app->capture.id)
		announce(app);
}

void capture_failed(struct app *app, uint64_t id, const char *reason)
{
	if (id == app->capture.id || !app->capture.id)
		app->capture.asked = false;
	app_say(app, ECG_INK_ALARM, "Not recorded: %s", reason);
}
