// SPDX-License-Identifier: MIT
// Correcting when a stored record was taken.
#include <glib.h>
#include <math.h>

#include "base/clock.h"
#include "base/text.h"
#include "ecg-view/core/commands.h"
#include "ecg-view/parts/keyboard.h"
#include "ecg-view/screens/time/screen.h"
#include "ecg-view/ui/entry.h"
#include "model/datetime.h"

#define ROW_HEIGHT 58.0
#define WIDEST 640.0

enum { DATE, TIME, N_FIELDS };

struct time_form {
	uint64_t record_id;
	struct ecg_record_info subject;
	char values[N_FIELDS][24];
	int active;
	bool typed; // into the active field; until then, typing replaces it
	bool saving;
	struct ecg_caption complaint;
};

static struct time_form *state_of(const struct app *app)
{
	return screen_state(app, SCREEN_TIME);
}

static void activate(struct app *app, int field)
{
	state_of(app)->active = field;
	state_of(app)->typed = false;
}

static bool open_form(struct app *app, uint64_t record_id)
{
	struct time_form *form = state_of(app);

	form->record_id = record_id;
	form->subject = *screen_subject(app);

	struct ecg_datetime t = form->subject.start;

	// What a wrong clock showed is no help.
	if (ecg_record_clock_is_doubtful(&form->subject))
		return true;
	snprintf(form->values[DATE], sizeof(form->values[0]), "%04d-%02d-%02d", t.date.year,
		 t.date.month, t.date.day);
	snprintf(form->values[TIME], sizeof(form->values[0]), "%02d:%02d:%02d", t.hour, t.minute,
		 t.second);
	return true;
}

static bool refuse(struct app *app, int field, const char *why)
{
	ECG_TEXT_SET(state_of(app)->complaint.text, why);
	activate(app, field);
	return false;
}

static bool parse(struct app *app, struct ecg_datetime *ret)
{
	const struct time_form *form = state_of(app);
	const char *clock = form->values[TIME];
	// The parser would take two numbers for minutes and seconds.
	g_autofree char *full =
		g_strconcat(clock, strchr(clock, ':') == strrchr(clock, ':') ? ":00" : "", NULL);
	struct ecg_datetime time = {0};

	if (!ecg_date_parse(form->values[DATE], &time.date))
		return refuse(app, DATE, "No such date: type YYYY-MM-DD or DD.MM.YYYY");
	if (!strchr(clock, ':') || !ecg_clock_parse(full, &time))
		return refuse(app, TIME, "No such time of day: type HH:MM");
	if (!app_clock_error(app) &&
	    ecg_datetime_between(ecg_datetime_from_unix(ecg_now_ns(CLOCK_REALTIME)), time) > 0)
		return refuse(app, DATE, "That time is in the future");
	*ret = time;
	return true;
}

static void saved(struct app *app, struct job *job)
{
	state_of(app)->saving = false;
	app->redraw = true;
	if (job->result < 0)
		refuse(app, DATE, job->error.message);
	else
		screen_back(app, 0);
}

static void save(struct app *app, UNUSED int unused)
{
	struct time_form *form = state_of(app);
	struct ecg_datetime time;

	if (form->saving || !parse(app, &time))
		return;

	struct ecg_fields *changes = ecg_fields_new();

	form->saving = changes &&
		       ecg_fields_set(changes, "start", ecg_caption_time(time, false).text) >= 0;
	if (form->saving)
		command_amend(app, form->record_id, changes, saved);
	else
		ecg_fields_free(changes);
}

static void draw(struct app *app, struct ecg_box box)
{
	static const char *const labels[N_FIELDS][2] = {{"Date of the record", "YYYY-MM-DD"},
							{"Time of day", "HH:MM"}};
	const struct time_form *form = state_of(app);
	struct ui *ui = &app->ui;
	double form_height = ROW_HEIGHT + UI_TOOLBAR_HEIGHT + 2 * UI_GAP;
	struct ecg_box keys = ecg_box_cut_bottom(&box, fmin(box.height - form_height, 260));

	box = ecg_box_inset(box, fmax(0, box.width - WIDEST) / 2, (box.height - form_height) / 2);

	struct ecg_box bar = ui_cut_toolbar(&box);

	box = ecg_box_inset(ecg_box_cut_top(&box, ROW_HEIGHT), UI_GAP, 0);
	for (int i = 0; i < N_FIELDS; i++)
		entry_draw_labelled(
			ui,
			(struct ui_target){ecg_box_cell(box, N_FIELDS, 1, UI_GAP, i), activate, i},
			labels[i][0], form->values[i], labels[i][1], i == form->active);
	ui_key_button(ui, ui_slot_right(&bar, 100), "F1", "Save",
		      form->saving ? UI_DISABLED : UI_PRIMARY, save, 0);
	ui_key_button(ui, ui_slot_right(&bar, 90), "Esc", "Cancel", UI_PLAIN, screen_back, 0);
	if (*form->complaint.text)
		ui_remark(ui, bar, ECG_INK_ALARM, form->complaint.text);
	else
		ui_remark(ui, bar, ECG_INK_MUTED, "The record's history keeps the old time.");
	keyboard_draw(app, keys, true, form->active == TIME ? "Save" : "Next");
}

static bool take_key(struct app *app, SDL_Keycode key, UNUSED bool shift)
{
	struct time_form *form = state_of(app);

	if (key == SDLK_ESCAPE) {
		screen_back(app, 0);
	} else if (key == SDLK_F1 || (key == SDLK_RETURN && form->active == TIME)) {
		save(app, 0);
	} else if (key == SDLK_TAB || key == SDLK_RETURN) {
		activate(app, !form->active);
	} else if (key == SDLK_DELETE) {
		form->values[form->active][0] = '\0';
	} else if (key == SDLK_BACKSPACE) {
		entry_backspace(form->values[form->active]);
		form->typed = true;
	} else {
		return false;
	}
	return true;
}

static void take_text(struct app *app, const char *text)
{
	struct time_form *form = state_of(app);
	char *value = form->values[form->active];

	if (!form->typed)
		*value = '\0';
	form->typed = true;
	form->complaint.text[0] = '\0';
	if (form->active == DATE) {
		entry_append_date(value, sizeof(form->values[0]), text);
		return;
	}

	// The keypad has no colon: its point is one, and digits alone get theirs.
	const char *colon = strrchr(value, ':');

	if (g_ascii_isdigit(*text) && strlen(colon ? colon + 1 : value) == 2)
		entry_append(value, sizeof(form->values[0]), ":");
	entry_append(value, sizeof(form->values[0]), *text == '.' ? ":" : text);
}

static const struct ecg_record_info *subject(const struct app *app)
{
	return &state_of(app)->subject;
}

const struct screen screen_time = {
	.state_size = sizeof(struct time_form),
	.open = open_form,
	.draw = draw,
	.key = take_key,
	.text = take_text,
	.subject = subject,
	.form = true,
};
