// SPDX-License-Identifier: MIT
// A stored record: its traces, median beats, measurements and statements.
#include <math.h>

#include "ecg-view/core/commands.h"
#include "ecg-view/core/popup.h"
#include "ecg-view/core/print.h"
#include "ecg-view/parts/notices.h"
#include "ecg-view/screens/review/review.h"
#include "ecg-view/screens/review/screen.h"

#define PANEL_WIDTH 216.0
// A long record is held a part at a time, which starts early enough for the filters to settle.
#define PART_S 240.0
#define PART_BEFORE_S 60.0
#define SETTLING_S 15.0

struct fetch_job {
	struct job job;
	uint64_t id;
	double from_s;
	struct fetched fetched;
};

static int fetch(struct job *job, struct ecg_client *client)
{
	struct fetch_job *f = (struct fetch_job *)job;

	return fetch_record(client, f->id, f->from_s, PART_S, &f->fetched, &job->error);
}

static void release_fetch(struct job *job)
{
	fetched_release(&((struct fetch_job *)job)->fetched);
}

static void fetched(struct app *app, struct job *job)
{
	struct review *review = review_of(app);
	struct fetch_job *f = (struct fetch_job *)job;
	bool first = !review->fetched.record;

	review->n_asked--;
	fetched_release(&review->fetched);
	review->fetched = f->fetched;
	f->fetched = (struct fetched){0};
	review->failure = job->error;
	if (first)
		viewer_reset(&review->viewer,
			     review->fetched.analysis ? review->fetched.analysis->start_s : 0);
	if (review->fetched.analysis)
		medians_reset(&review->medians, &review->fetched);
	else if (review->tab != TAB_DETAILS)
		review->tab = TAB_TRACES;
	app->redraw = true;
}

static void ask(struct app *app, double from_s)
{
	struct review *review = review_of(app);
	struct fetch_job *job = job_new(sizeof(*job), (struct job){fetch, fetched, release_fetch});

	job->id = review->id;
	job->from_s = from_s;
	review->n_asked++;
	screen_submit(app, SCREEN_REVIEW, app->records, &job->job);
}

static bool open_record(struct app *app, uint64_t id)
{
	review_of(app)->id = id;
	ask(app, 0);
	return true;
}

static void release(struct app *app)
{
	fetched_release(&review_of(app)->fetched);
}

static void record_changed(struct app *app, uint64_t id, enum record_change change)
{
	struct review *review = review_of(app);

	if (id != review->id)
		return;
	if (change == RECORD_DELETED) {
		screen_show(app, SCREEN_ARCHIVE);
		app_say(app, ECG_INK_TEXT, "Record deleted");
	} else if (change == RECORD_AMENDED) {
		ask(app, review->fetched.offset_s);
	}
}

static void follow_viewer(struct app *app)
{
	struct review *review = review_of(app);
	const struct fetched *f = &review->fetched;
	double end_s = f->offset_s + ecg_record_duration_s(f->record), from_s, to_s;

	viewer_span(&review->viewer, &from_s, &to_s);
	if (!review->n_asked &&
	    ((f->offset_s > 0 && from_s < f->offset_s + SETTLING_S) ||
	     (fmin(to_s, from_s + PART_S / 2) > end_s && end_s < f->total_s - 1)))
		ask(app, fmax(0, from_s - PART_BEFORE_S));
}

static void choose_tab(struct app *app, int tab)
{
	struct review *review = review_of(app);

	app->ui.focus = (struct ui_target){0};
	if (review->fetched.analysis || tab == TAB_TRACES || tab == TAB_DETAILS)
		review->tab = tab;
}

static void delete (struct app *app, int unused)
{
	popup_close(app, unused);
	command_delete(app, review_of(app)->id);
}

static void draw_question(struct app *app, struct ecg_box rows)
{
	struct ecg_box row = popup_row(app, &rows, NULL);

	// Delete is not where the button that asked for it was.
	ui_button(&app->ui, ecg_box_cell(row, 2, 1, UI_GAP, 1), "Keep it", UI_PLAIN, popup_close,
		  1);
	ui_button(&app->ui, ecg_box_cell(row, 2, 1, UI_GAP, 0), "Delete", UI_DANGER, delete, 0);
}

static void ask_to_delete(struct app *app, UNUSED int unused)
{
	static const struct popup question = {"Delete this record? It cannot be brought back.", 1,
					      draw_question};

	popup_open(app, &question);
}

static void correct(struct app *app, int screen)
{
	screen_push(app, screen, review_of(app)->id);
}

static void draw(struct app *app, struct ecg_box box)
{
	struct review *review = review_of(app);
	static const char *const tabs[N_TABS] = {"ECG", "Medians", "Table", "Details"};
	const struct fetched *f = &review->fetched;
	struct ui *ui = &app->ui;

	if (!f->record) {
		bool failed = *review->failure.message;

		ui_notice(ui, box, failed ? ECG_INK_ALARM : ECG_INK_MUTED,
			  failed ? "The record cannot be opened" : "Opening the record…",
			  review->failure.message);
		return;
	}

	struct ecg_box bar = ui_cut_toolbar(&box);

	notices_draw_record(app, &box, &f->info, f->notes.damaged);
	for (int tab = 0; tab < N_TABS; tab++)
		ui_button(ui, ui_slot_left(&bar, 76), tabs[tab],
			  tab == (int)review->tab				   ? UI_CHOSEN
			  : f->analysis || tab == TAB_TRACES || tab == TAB_DETAILS ? UI_PLAIN
										   : UI_DISABLED,
			  choose_tab, tab);
	ecg_box_cut_left(&bar, 2 * UI_GAP);
	if (review->tab == TAB_TRACES || review->tab == TAB_MEDIANS)
		findings_draw_panel(app, ecg_box_cut_right(&box, PANEL_WIDTH), f);

	if (review->tab == TAB_TRACES) {
		viewer_draw(app, box, bar, (struct viewed){f->record, f->offset_s, f->total_s});
		follow_viewer(app);
	} else if (review->tab == TAB_MEDIANS) {
		medians_draw(app, box, bar);
	} else if (review->tab == TAB_TABLE) {
		findings_draw_table(app, box, bar, f->analysis);
	} else {
		findings_draw_details(app, box, f);
		ui_button(ui, ui_slot_right(&bar, 100), "Delete…", UI_PLAIN, ask_to_delete, 0);
		ui_button(ui, ui_slot_right(&bar, 130), "Correct time…", UI_PLAIN, correct,
			  SCREEN_TIME);
		ui_button(ui, ui_slot_right(&bar, 140),
			  f->info.temporary_id ? "Name patient…" : "Correct patient…", UI_PLAIN,
			  correct, SCREEN_PATIENT);
	}
}

static bool take_key(struct app *app, SDL_Keycode key, bool shift)
{
	struct review *review = review_of(app);

	if (!review->fetched.record)
		return false;
	if (key >= SDLK_1 && key < SDLK_1 + N_TABS) {
		choose_tab(app, key - SDLK_1);
		return true;
	}
	if (review->tab == TAB_MEDIANS)
		return medians_key(app, key, shift);
	return review->tab == TAB_TRACES && viewer_key(app, key, shift);
}

static const struct ecg_record_info *subject(const struct app *app)
{
	struct review *review = review_of(app);

	return review->fetched.record ? &review->fetched.info : NULL;
}

static void print(struct app *app)
{
	struct review *review = review_of(app);

	print_stored(app, review->id, review->fetched.info.examination,
		     review->tab == TAB_MEDIANS || review->tab == TAB_TABLE);
}

static struct viewer *viewer(const struct app *app)
{
	return &review_of(app)->viewer;
}

const struct screen screen_review = {
	.state_size = sizeof(struct review),
	.open = open_record,
	.close = release,
	.draw = draw,
	.key = take_key,
	.print = print,
	.subject = subject,
	.viewer = viewer,
	.record_changed = record_changed,
};
