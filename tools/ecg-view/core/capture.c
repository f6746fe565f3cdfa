// SPDX-License-Identifier: MIT
// Taking a record, from the key to the review.
#include <inttypes.h>

#include "ecg-view/core/commands.h"
#include "ecg-view/core/print.h"

#define DISTURBED (ECG_SAMPLE_INVALID | ECG_SAMPLE_SETTLING | ECG_SAMPLE_CALIBRATION)

struct take_job {
	struct job job;
	const char *kind;
	unsigned seconds;
	uint64_t id;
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
	app->capture.asked = false;
	// Not while the operator is busy with something else.
	if (screen_is(app, SCREEN_LIVE) && app->status.phase == ECG_PHASE_IDLE)
		screen_push(app, SCREEN_REVIEW, app->capture.id);
	if (app->capture.then_print)
		print_stored(app, app->capture.id, false);
}

static int take(struct job *job, struct ecg_client *client)
{
	struct take_job *t = (struct take_job *)job;
	int r = ecg_client_take_record(client, t->kind, t->seconds, &t->id);

	if (r == -ENODATA && !strcmp(t->kind, "last"))
		r = ecg_client_take_record(client, "next", 0, &t->id);
	return r;
}

static void taken(struct app *app, struct job *job)
{
	if (app_failed(app, "Not recorded", job)) {
		app->capture.asked = false;
		return;
	}
	app->capture.id = ((struct take_job *)job)->id;
	// The signal comes over another connection, and may have been first.
	if (app->capture.id == app->capture.last_stored_id)
		announce(app);
}

static void begin(struct app *app, const char *kind, unsigned seconds, bool then_print)
{
	screen_show(app, SCREEN_LIVE);
	// A second press is no second record. A resting ECG may be taken during a rhythm record.
	if (app->capture.asked && !(app->capture.id && !strcmp(app->status.capturing, "rhythm"))) {
		app->capture.then_print |= then_print;
		return;
	}

	struct take_job *job = job_new(sizeof(*job), (struct job){take, taken, .perishable = true});

	job->kind = kind;
	job->seconds = seconds;
	app->capture.id = 0;
	app->capture.asked = true;
	app->capture.then_print = then_print;
	worker_submit(app->commands, &job->job);
}

void capture_resting(struct app *app, bool then_print)
{
	bool last = screen_is(app, SCREEN_LIVE) && last_is_usable(&app->feed.history);

	begin(app, last ? "last" : "next", 0, then_print);
}

void capture_rhythm(struct app *app, int seconds)
{
	begin(app, "rhythm", (unsigned)seconds, false);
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
