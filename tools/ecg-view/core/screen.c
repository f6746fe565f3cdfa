// SPDX-License-Identifier: MIT
#include "ecg-view/core/screen.h"

#include <glib.h>

#include "ecg-view/core/popup.h"

const struct screen *screen_at(const struct app *app, unsigned level)
{
	const struct screens *screens = &app->screens;

	return level < screens->depth ? screens->table[screens->stack[level].id] : NULL;
}

// No finger, key or popup may go on acting on a screen that has gone.
static void turn_to_top(struct app *app)
{
	app->screen = screen_at(app, app->screens.depth - 1);
	app->ui.pressed = (struct ui_target){0};
	app->ui.n_targets = 0;
	popup_close(app, 0);
}

static void close_top(struct app *app)
{
	struct screens *screens = &app->screens;

	if (app->screen->close)
		app->screen->close(app);
	g_free(TAKE_PTR(screens->states[screens->stack[screens->depth - 1].id]));
	screens->depth--;
	turn_to_top(app);
}

void screen_push(struct app *app, enum screen_id id, uint64_t record_id)
{
	struct screens *screens = &app->screens;
	const struct screen *screen = screens->table[id];

	while (screens->states[id])
		close_top(app);
	screens->states[id] = g_malloc0(MAX(screen->state_size, 1));
	screens->stack[screens->depth++] = (struct opened){id, ++screens->n_opened};

	bool opened = !screen->open || screen->open(app, record_id);

	turn_to_top(app);
	if (!opened)
		close_top(app);
}

void screen_show(struct app *app, enum screen_id id)
{
	bool covered = app->screens.states[id] && !screen_is(app, id);

	while (!screen_is(app, covered ? id : SCREEN_LIVE))
		close_top(app);
	if (screen_is(app, id))
		popup_close(app, 0);
	else
		screen_push(app, id, 0);
}

void screen_back(struct app *app, UNUSED int unused)
{
	if (!screen_is(app, SCREEN_LIVE))
		close_top(app);
}

void screen_close_all(struct app *app)
{
	while (app->screen)
		close_top(app);
}

void screen_end_examination(struct app *app)
{
	const struct screen *screen;

	for (unsigned level = 0; (screen = screen_at(app, level)); level++)
		if (!screen->outlasts_examination)
			screen_show(app, SCREEN_LIVE);
	// The form's own questions are about the card that is being typed.
	if (!app->screen->form)
		popup_close(app, 0);
}

bool screen_is(const struct app *app, enum screen_id id)
{
	return app->screen == app->screens.table[id];
}

void *screen_state(const struct app *app, enum screen_id id)
{
	return app->screens.states[id];
}

const struct ecg_record_info *screen_subject(const struct app *app)
{
	return app->screen->subject ? app->screen->subject(app) : NULL;
}

void screen_submit(struct app *app, enum screen_id id, struct worker *worker, struct job *job)
{
	for (unsigned level = 0; level < app->screens.depth; level++)
		if (app->screens.stack[level].id == id)
			job->owner = app->screens.stack[level].serial;
	worker_submit(worker, job);
}

bool screen_awaits(const struct app *app, const struct job *job)
{
	for (unsigned level = 0; level < app->screens.depth; level++)
		if (app->screens.stack[level].serial == job->owner)
			return true;
	return false;
}
