// SPDX-License-Identifier: MIT
// The stored records, newest first, with a search.
#include <math.h>

#include "base/text.h"
#include "ecg-view/core/fetch.h"
#include "ecg-view/core/print.h"
#include "ecg-view/parts/keyboard.h"
#include "ecg-view/screens/archive/screen.h"
#include "ecg-view/ui/entry.h"
#include "ecg-view/ui/icon.h"

#define ROW_HEIGHT 42.0
#define SEARCH_SIZE 128

struct list_job {
	struct job job;
	char search[SEARCH_SIZE];
	unsigned offset, most;
	struct ecg_fields **list;
};

struct archive {
	char search[SEARCH_SIZE];
	bool typing; // the on-screen keyboard is up
	unsigned offset, n_rows;
	int selected;

	struct ecg_fields **list; // a page, and one more to tell whether there is another
	int n_listed;
	bool asking, outdated;
	struct ecg_error failure;
};

static struct archive *state_of(const struct app *app)
{
	return screen_state(app, SCREEN_ARCHIVE);
}

static int list(struct job *job, struct ecg_client *client)
{
	struct list_job *l = (struct list_job *)job;

	return ecg_client_list_records(client, l->search, l->offset, l->most, &l->list);
}

static void release_list(struct job *job)
{
	ecg_fields_free_list(((struct list_job *)job)->list);
}

static void listed(struct app *app, struct job *job)
{
	struct archive *archive = state_of(app);

	archive->asking = false;
	ecg_fields_free_list(archive->list);
	archive->list = TAKE_PTR(((struct list_job *)job)->list);
	archive->n_listed = MAX(job->result, 0);
	archive->selected = CLAMP(archive->selected, 0, MAX(archive->n_listed - 1, 0));
	archive->failure = job->error;
	app->redraw = true;
}

// One question at a time, so that fast typing does not queue them up.
static void tick(struct app *app)
{
	struct archive *archive = state_of(app);

	if (!archive->outdated || archive->asking)
		return;

	struct list_job *job = job_new(sizeof(*job), (struct job){list, listed, release_list});

	ECG_TEXT_SET(job->search, archive->search);
	job->offset = archive->offset;
	job->most = archive->n_rows + 1;
	archive->outdated = false;
	archive->asking = true;
	screen_submit(app, SCREEN_ARCHIVE, app->commands, &job->job);
}

static void record_changed(struct app *app, UNUSED uint64_t id, UNUSED enum record_change change)
{
	state_of(app)->outdated = true;
}

static void release(struct app *app)
{
	ecg_fields_free_list(state_of(app)->list);
}

static uint64_t selected_id(const struct archive *archive)
{
	return archive->selected < archive->n_listed
		       ? strtoull(fields_text(archive->list[archive->selected], "id"), NULL, 10)
		       : 0;
}

static void open_row(struct app *app, int row)
{
	struct archive *archive = state_of(app);

	archive->selected = row;
	archive->typing = false;
	if (selected_id(archive))
		screen_push(app, SCREEN_REVIEW, selected_id(archive));
}

static void print(struct app *app)
{
	const struct archive *archive = state_of(app);

	if (selected_id(archive))
		print_stored(app, selected_id(archive),
			     fields_text(archive->list[archive->selected], "examination"), false);
	else
		app_say(app, ECG_INK_WARNING, "No record is selected");
}

static bool has_page(const struct archive *archive, int step)
{
	return step < 0 ? archive->offset > 0 : archive->n_listed > (int)archive->n_rows;
}

static void turn_page(struct app *app, int step)
{
	struct archive *archive = state_of(app);

	if (!has_page(archive, step) || archive->outdated || archive->asking)
		return;
	archive->offset = step > 0 ? archive->offset + archive->n_rows
				   : archive->offset - MIN(archive->offset, archive->n_rows);
	archive->selected = step > 0 ? 0 : (int)archive->n_rows - 1;
	archive->outdated = true;
}

static void search_changed(struct app *app)
{
	struct archive *archive = state_of(app);

	archive->offset = 0;
	archive->selected = 0;
	archive->outdated = true;
}

static void start_typing(struct app *app, UNUSED int unused)
{
	struct archive *archive = state_of(app);

	archive->typing = !archive->typing;
	app->keyboard.shifted = false;
}

static void clear_search(struct app *app, UNUSED int unused)
{
	struct archive *archive = state_of(app);

	archive->search[0] = '\0';
	search_changed(app);
}

static void draw_result(const struct ui *ui, struct ecg_box box, const struct ecg_fields *fields,
			const struct ecg_physician_reading *reading)
{
	static const enum ecg_ink inks[ECG_N_CLASSES] = {ECG_INK_MUTED, ECG_INK_GOOD,
							 ECG_INK_WARNING, ECG_INK_ALARM};
	double rate_bpm = ecg_fields_get_number(fields, "heart_rate_bpm");
	struct ecg_caption detail = {""};
	const char *text =
		record_kind_text(fields_text(fields, "kind"), fields_text(fields, "episode"));
	enum ecg_ink ink = *fields_text(fields, "episode") ? ECG_INK_ALARM : ECG_INK_TEXT;

	for (int c = ECG_CLASS_NORMAL; c < ECG_N_CLASSES; c++)
		if (reading_replaces_summary(reading)
			    ? reading->summary == c
			    : !strcmp(fields_text(fields, "summary"), ecg_class_terms[c].key)) {
			text = ecg_class_terms[c].text;
			ink = inks[c];
		}
	ecg_caption_add(
		&detail, "", "%s",
		ecg_caption_duration(fmax(0, ecg_fields_get_number(fields, "seconds"))).text);
	if (isfinite(rate_bpm))
		ecg_caption_add(&detail, ECG_CAPTION_DOT, "%.0f/min", rate_bpm);
	if (ecg_fields_get_number(fields, "acceptable") == 0)
		ecg_caption_add(&detail, ECG_CAPTION_DOT, "poor signal");
	if (*fields_text(fields, "interrupted"))
		ecg_caption_add(&detail, ECG_CAPTION_DOT, "cut short");
	if (ecg_reading_is_confirmed(reading))
		ecg_caption_add(&detail, ECG_CAPTION_DOT, "confirmed");
	ui_two_lines(ui, box, ink, text, detail.text);
}

// The gravest; the record itself shows all.
static const char *mark_of(const struct ecg_record_info *info, const struct ecg_fields *fields)
{
	if (info->doubtful_identity)
		return "identity in doubt";
	if (ecg_fields_get(fields, "damaged"))
		return "damaged";
	if (info->temporary_id)
		return "temporary ID";
	if (ecg_record_clock_is_doubtful(info))
		return "clock wrong";
	return info->amended.date.year ? "amended" : NULL;
}

static void draw_row(struct app *app, struct ecg_box box, int row)
{
	struct archive *archive = state_of(app);
	const struct ecg_fields *fields = archive->list[row];
	struct ecg_record_info info = {0};
	struct ui *ui = &app->ui;
	char number[64];

	info_from_fields(fields, &info, NULL);
	ui_round_box(ui, box, ECG_INK_SHADE);
	if (row == archive->selected)
		ui_outline(ui, box, ECG_INK_ACCENT);
	ui_add_target(ui, (struct ui_target){box, open_row, row});

	box = ecg_box_inset(box, 12, 0);

	const char *mark = mark_of(&info, fields);

	snprintf(number, sizeof(number), "Record %s%s%s", fields_text(fields, "id"),
		 mark ? ", " : "", mark ?: "");
	ui_two_lines(ui, ui_slot_left(&box, 180), mark ? ECG_INK_WARNING : ECG_INK_TEXT,
		     ecg_caption_time(info.start, false).text, number);
	draw_result(ui, ui_slot_right(&box, 200), fields, &info.reading);
	if (info.origin != ECG_ORIGIN_PATIENT)
		ui_tag(ui, &box, ECG_INK_WARNING, ecg_origin_tag(info.origin));
	ui_two_lines(ui, box, ECG_INK_TEXT, ecg_caption_name(&info.patient).text,
		     ecg_caption_details(&info.patient, ecg_record_day(&info)).text);
}

static void draw(struct app *app, struct ecg_box box)
{
	struct archive *archive = state_of(app);
	struct ui *ui = &app->ui;
	struct ecg_box bar = ecg_box_inset(ecg_box_cut_top(&box, 44), UI_GAP, 2);

	icon_button(ui, ui_slot_right(&bar, 64), ICON_DOWN,
		    has_page(archive, 1) ? UI_PLAIN : UI_DISABLED, turn_page, 1);
	icon_button(ui, ui_slot_right(&bar, 64), ICON_UP,
		    has_page(archive, -1) ? UI_PLAIN : UI_DISABLED, turn_page, -1);
	ui_button(ui, ui_slot_right(&bar, 80), "Clear", *archive->search ? UI_PLAIN : UI_DISABLED,
		  clear_search, 0);
	entry_draw(ui, (struct ui_target){bar, start_typing}, archive->search,
		   "Search by name, ID or date", archive->typing || *archive->search);
	if (archive->typing)
		keyboard_draw(app, ecg_box_cut_bottom(&box, fmin(box.height * 0.68, 260)), false,
			      "Done");

	box = ecg_box_inset(box, UI_GAP, 4);

	unsigned n_rows = (unsigned)fmax(1, box.height / ROW_HEIGHT);

	archive->outdated |= n_rows != archive->n_rows;
	archive->n_rows = n_rows;
	for (int i = 0; i < MIN(archive->n_listed, (int)n_rows); i++)
		draw_row(app, ecg_box_cell(box, 1, n_rows, 3, i), i);
	if (*archive->failure.message)
		ui_notice(ui, box, ECG_INK_ALARM, "Archive not available",
			  archive->failure.message);
	else if (archive->list && archive->n_listed == 0)
		ui_notice(ui, box, ECG_INK_MUTED,
			  *archive->search ? "Nothing found" : "No records yet", "");
}

static bool take_key(struct app *app, SDL_Keycode key, UNUSED bool shift)
{
	struct archive *archive = state_of(app);
	int step = (key == SDLK_DOWN) - (key == SDLK_UP), row = archive->selected + step;

	if (archive->typing && (key == SDLK_RETURN || key == SDLK_ESCAPE)) {
		archive->typing = false;
	} else if (key == SDLK_RETURN) {
		open_row(app, archive->selected);
	} else if (key == SDLK_BACKSPACE) {
		entry_backspace(archive->search);
		search_changed(app);
	} else if (key == SDLK_PAGEUP || key == SDLK_PAGEDOWN) {
		turn_page(app, key == SDLK_PAGEUP ? -1 : 1);
	} else if (step && row >= 0 && row < MIN(archive->n_listed, (int)archive->n_rows)) {
		archive->selected = row;
	} else if (step) {
		turn_page(app, step);
	} else {
		return false;
	}
	return true;
}

static void take_text(struct app *app, const char *text)
{
	struct archive *archive = state_of(app);

	entry_append(archive->search, sizeof(archive->search), text);
	search_changed(app);
}

const struct screen screen_archive = {
	.state_size = sizeof(struct archive),
	.close = release,
	.draw = draw,
	.tick = tick,
	.key = take_key,
	.text = take_text,
	.print = print,
	.record_changed = record_changed,
};
