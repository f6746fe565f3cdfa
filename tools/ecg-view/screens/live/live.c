// SPDX-License-Identifier: MIT
// The traces as they come.
#include "ecg-view/screens/live/live.h"
#include "ecg-view/core/capture.h"
#include "ecg-view/core/commands.h"
#include "ecg-view/parts/menus.h"
#include "ecg-view/parts/notices.h"
#include "ecg-view/screens/live/screen.h"

#define MIN_HEIGHT_FOR_ALL 330.0

// Traces that have stopped moving could pass for the patient's, so none are shown.
static void draw_absence(struct app *app, struct ecg_box box)
{
	const struct remote_status *status = &app->status;

	if (!status->present)
		ui_notice(&app->ui, box, ECG_INK_ALARM, "No connection",
			  "The ECG service is not running. The display goes on by itself when it "
			  "is.");
	else if (status_is_stopped(status))
		ui_notice(&app->ui, box, ECG_INK_WARNING, "Stopped",
			  "Press Start to see the patient's ECG.");
	else
		ui_notice(&app->ui, box, ECG_INK_ALARM, "No signal",
			  *status->state_detail ? status->state_detail
						: "Nothing is arriving from the amplifier.");
}

// A small screen has room beside an exercise test for the leads that show most of its changes.
static struct ecg_arrangement arrange(const struct app *app, struct ecg_box box)
{
	const struct ecg_record_info *info = &app->feed.history.record->info;
	struct ecg_selection few;

	if (app->status.exercise.phase != ECG_PHASE_IDLE && box.height < MIN_HEIGHT_FOR_ALL &&
	    app->view.layout == ECG_LAYOUT_3X4 &&
	    ecg_selection_parse("II,V2,V5", info->leads, info->n_leads, &few, NULL) == 0)
		return ecg_arrange(ECG_LAYOUT_12X1, info->leads, &few, &few);
	return app_arrange(app, info);
}

static void draw(struct app *app, struct ecg_box box)
{
	const struct feed *feed = &app->feed;

	notices_draw_live(app, &box);
	if (app->status.exercise.phase != ECG_PHASE_IDLE)
		box = exercise_draw(app, box);
	if (!feed->live) {
		draw_absence(app, box);
		return;
	}

	struct ecg_arrangement arrangement = arrange(app, box);

	sweep_draw(&live_of(app)->sweep, &app->ui, box, &arrangement, app->view.scale,
		   app->view.respiration, &feed->history, feed->head_s);
}

static void tick(struct app *app)
{
	const struct feed *feed = &app->feed;

	if (app->status.exercise.phase != ECG_PHASE_IDLE)
		exercise_tick(app);
	if (feed->live && sweep_outdated(&live_of(app)->sweep, &feed->history))
		app->redraw = true;
	else if (feed->live)
		sweep_advance(&live_of(app)->sweep, &app->ui, app->popup_box, &feed->history,
			      feed->head_s);
}

static bool take_key(struct app *app, SDL_Keycode key, UNUSED bool shift)
{
	if (key == SDLK_SPACE && app->feed.live)
		screen_show(app, SCREEN_FROZEN);
	else if (key == SDLK_m)
		command_run(app, COMMAND_MARK);
	else if (key == SDLK_e)
		screen_show(app, SCREEN_ELECTRODES);
	else if (key == SDLK_RETURN)
		popup_open(app, &menu_main);
	else
		return false;
	return true;
}

static void print(struct app *app)
{
	capture_resting(app, true);
}

static void take_event(struct app *app, const struct ecg_stream_event *event)
{
	if (event->type == ECG_STREAM_EVENT_PRESSURE)
		exercise_pressure_entered(app, event);
	else if (history_keeps(event))
		sweep_touch(&live_of(app)->sweep, (double)event->time_ns / 1e9);
}

static void release(struct app *app)
{
	sweep_release(&live_of(app)->sweep);
}

const struct screen screen_live = {
	.state_size = sizeof(struct live),
	.close = release,
	.draw = draw,
	.tick = tick,
	.key = take_key,
	.print = print,
	.follow = exercise_update,
	.event = take_event,
	.outlasts_examination = true,
	.vitals = true,
};
