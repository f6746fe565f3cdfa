// SPDX-License-Identifier: MIT
// The patient's card.
#include <glib.h>
#include <math.h>

#include "base/text.h"
#include "ecg-view/core/commands.h"
#include "ecg-view/parts/keyboard.h"
#include "ecg-view/screens/patient/screen.h"
#include "ecg-view/ui/entry.h"
#include "model/record-fields.h"

#define LABEL_HEIGHT 20.0
#define ENTRY_HEIGHT 40.0
#define AGE_KEY "age_years"
#define WIDEST 900.0

enum { ID, FAMILY_NAME, GIVEN_NAME, BIRTH_DATE, SEX, HEIGHT, WEIGHT, N_FIELDS };

static const struct {
	const char *key, *label, *hint;
	int row;
	double share; // of the row's width
	bool numeric;
} fields[N_FIELDS] = {
	{"id", "Patient ID", "", 0, 0.26},
	{"family_name", "Family name", "", 0, 0.40},
	{"given_name", "Given name", "", 0, 0.34},
	{"birth_date", "Date of birth, or age", "YYYY-MM-DD", 1, 0.26, true},
	{"sex", "Sex", "", 1, 0.40},
	{"height_cm", "Height, cm", "", 1, 0.17, true},
	{"weight_kg", "Weight, kg", "", 1, 0.17, true},
};

struct form {
	uint64_t record_id;
	char values[N_FIELDS][sizeof(((struct ecg_patient *)0)->family_name)];
	int active;
	bool saving;
	struct ecg_caption complaint;
	struct ecg_record_info subject;
};

static struct form *state_of(const struct app *app)
{
	return screen_state(app, SCREEN_PATIENT);
}

static void activate(struct app *app, int field)
{
	struct form *form = state_of(app);

	form->active = field;
	app->keyboard.shifted = field == ID || !form->values[field][0];
}

static int fill_in(void *userdata, const char *key, const char *value)
{
	struct form *form = userdata;

	for (int i = 0; i < N_FIELDS; i++)
		if (!strcmp(key, fields[i].key) ||
		    (i == BIRTH_DATE && !form->values[i][0] && !strcmp(key, AGE_KEY)))
			ECG_TEXT_SET(form->values[i], value);
	return 0;
}

static bool open_form(struct app *app, uint64_t record_id)
{
	struct form *form = state_of(app);

	form->record_id = record_id;
	if (record_id)
		form->subject = *screen_subject(app);
	ecg_patient_each_field(record_id ? &form->subject.patient : &app->patient, "", fill_in,
			       form);
	activate(app, ID);
	return true;
}

static void clear(struct app *app, UNUSED int unused)
{
	struct form *form = state_of(app);

	memset(form->values, 0, sizeof(form->values));
	form->complaint.text[0] = '\0';
	activate(app, ID);
}

static void saved(struct app *app, struct job *job)
{
	struct form *form = state_of(app);

	form->saving = false;
	app->redraw = true;
	if (!app_failed(app, "Patient not saved", job))
		screen_back(app, 0);
}

// A plain number too small for a year, in place of the date, is the age.
static const char *key_of(const struct form *form, int field)
{
	double number;

	if (field == BIRTH_DATE && ecg_text_to_number(form->values[field], &number) == 0 &&
	    number < 1000)
		return AGE_KEY;
	return fields[field].key;
}

// Goes to the first field that is wrong, if any is, and says why.
static bool check(struct app *app)
{
	struct form *form = state_of(app);
	struct ecg_date today = ecg_datetime_from_unix(app->clock_s * NS_PER_S).date;
	struct ecg_patient patient = {0};
	struct ecg_error error;

	form->complaint.text[0] = '\0';
	for (int i = 0; i < N_FIELDS; i++) {
		int r = ecg_patient_set_field(&patient, key_of(form, i), form->values[i], &error);

		if (r == 0 && i == BIRTH_DATE && patient.birth_date.year &&
		    !(ecg_patient_age(&patient, today) >= 0))
			r = ecg_fail(&error, -EINVAL, "%s: it is in the future", fields[i].key);
		if (r < 0) {
			ecg_caption_add(&form->complaint, "", "%s%s", fields[i].label,
					error.message + strlen(key_of(form, i)));
			activate(app, i);
			return false;
		}
	}
	return true;
}

static void save(struct app *app, UNUSED int unused)
{
	struct form *form = state_of(app);

	if (form->saving || !check(app))
		return;

	struct ecg_fields *values = ecg_fields_new();
	int r = values ? 0 : -ENOMEM;
	const char *prefix = form->record_id ? ECG_PATIENT_PREFIX : "";
	char key[32];

	// The last turn clears whichever of date and age was not given.
	for (int i = 0; i <= N_FIELDS && r >= 0; i++) {
		const char *other = strcmp(key_of(form, BIRTH_DATE), AGE_KEY)
					    ? AGE_KEY
					    : fields[BIRTH_DATE].key;

		snprintf(key, sizeof(key), "%s%s", prefix, i < N_FIELDS ? key_of(form, i) : other);
		r = ecg_fields_set(values, key, i < N_FIELDS ? form->values[i] : "");
	}
	form->saving = r >= 0;
	if (r < 0)
		ecg_fields_free(values);
	else if (form->record_id)
		command_amend(app, form->record_id, values, saved);
	else
		command_set_patient(app, values, saved);
}

// Choosing it again makes it unknown.
static void choose_sex(struct app *app, int sex)
{
	struct form *form = state_of(app);

	ECG_TEXT_SET(form->values[SEX],
		     strcmp(form->values[SEX], ecg_sex_names[sex]) ? ecg_sex_names[sex] : "");
	activate(app, SEX);
}

static void draw_field(struct app *app, struct ecg_box box, int field)
{
	struct form *form = state_of(app);
	static const char *const sexes[] = {NULL, "Male", "Female", "Other"};
	struct ui *ui = &app->ui;
	bool active = field == form->active;

	ui_label(ui, ecg_box_cut_top(&box, LABEL_HEIGHT),
		 ECG_FONT(UI_SMALL, active, active ? ECG_INK_ACCENT : ECG_INK_MUTED),
		 fields[field].label);
	if (field != SEX) {
		entry_draw(ui, (struct ui_target){box, activate, field}, form->values[field],
			   fields[field].hint, active);
		return;
	}
	for (int sex = ECG_SEX_MALE; sex <= ECG_SEX_OTHER; sex++)
		ui_button(ui, ecg_box_cell(box, 3, 1, 4, sex - ECG_SEX_MALE), sexes[sex],
			  strcmp(form->values[SEX], ecg_sex_names[sex]) ? UI_PLAIN : UI_CHOSEN,
			  choose_sex, sex);
}

static void draw(struct app *app, struct ecg_box box)
{
	struct form *form = state_of(app);
	struct ui *ui = &app->ui;
	double form_height = 2 * (LABEL_HEIGHT + ENTRY_HEIGHT) + UI_TOOLBAR_HEIGHT + 2 * UI_GAP;
	struct ecg_box keys = ecg_box_cut_bottom(&box, fmin(box.height - form_height, 290));

	box = ecg_box_inset(box, fmax(0, box.width - WIDEST) / 2, (box.height - form_height) / 2);

	struct ecg_box bar = ui_cut_toolbar(&box);

	box = ecg_box_inset(box, UI_GAP, 0);
	for (int row = 0, i = 0; row < 2; row++) {
		struct ecg_box line = ecg_box_cut_top(&box, LABEL_HEIGHT + ENTRY_HEIGHT);

		for (; i < N_FIELDS && fields[i].row == row; i++)
			draw_field(app,
				   ui_slot_left(&line,
						(box.width + UI_GAP) * fields[i].share - UI_GAP),
				   i);
		ecg_box_cut_top(&box, 4);
	}
	ui_button(ui, ui_slot_left(&bar, 120), form->record_id ? "Clear" : "New patient", UI_PLAIN,
		  clear, 0);
	ui_button(ui, ui_slot_right(&bar, 100), "Save", form->saving ? UI_DISABLED : UI_PRIMARY,
		  save, 0);
	ui_button(ui, ui_slot_right(&bar, 90), "Cancel", UI_PLAIN, screen_back, 0);
	ecg_draw_text(&ui->canvas, bar.x + UI_GAP, bar.y + bar.height / 2,
		      ECG_FONT(UI_SMALL, *form->complaint.text,
			       *form->complaint.text ? ECG_INK_ALARM : ECG_INK_MUTED,
			       .width_mm = bar.width - UI_GAP, .max_lines = 2, .middle = true),
		      "%s",
		      *form->complaint.text ? form->complaint.text
		      : form->record_id ? "This changes the stored record, and analyses it again."
					: "Any field may stay empty. F1 saves, F2 clears.");
	keyboard_draw(app, keys, fields[form->active].numeric,
		      form->active == WEIGHT ? "Save" : "Next");
}

static bool take_key(struct app *app, SDL_Keycode key, bool shift)
{
	struct form *form = state_of(app);

	if (key == SDLK_ESCAPE)
		screen_back(app, 0);
	else if (key == SDLK_F1 || (key == SDLK_RETURN && form->active == WEIGHT))
		save(app, 0);
	else if (key == SDLK_F2)
		clear(app, 0);
	else if (key == SDLK_TAB || key == SDLK_RETURN)
		activate(app, (form->active + (shift ? N_FIELDS - 1 : 1)) % N_FIELDS);
	else if (key == SDLK_DELETE || (key == SDLK_BACKSPACE && form->active == SEX))
		form->values[form->active][0] = '\0';
	else if (key == SDLK_BACKSPACE)
		entry_backspace(form->values[form->active]);
	else
		return false;
	return true;
}

static void take_text(struct app *app, const char *text)
{
	struct form *form = state_of(app);
	char *value = form->values[form->active];
	size_t length = strlen(value);
	struct ecg_patient patient = {0};

	if (form->active == SEX) {
		if (ecg_patient_set_field(&patient, "sex", text, NULL) == 0 && patient.sex)
			ECG_TEXT_SET(form->values[SEX], ecg_sex_names[patient.sex]);
		return;
	}
	// A date may be typed as digits alone.
	if (form->active == BIRTH_DATE && g_ascii_isdigit(*text) &&
	    strspn(value, "0123456789") == 4 &&
	    (length == 4 || (length == 7 && g_ascii_isdigit(value[6]))))
		entry_append(value, sizeof(form->values[0]), "-");
	entry_append(value, sizeof(form->values[0]), text);
	app->keyboard.shifted = form->active == ID || *text == ' ' || *text == '-';
}

static const struct ecg_record_info *subject(const struct app *app)
{
	struct form *form = state_of(app);

	return form->record_id ? &form->subject : NULL;
}

const struct screen screen_patient = {
	.state_size = sizeof(struct form),
	.open = open_form,
	.draw = draw,
	.key = take_key,
	.text = take_text,
	.subject = subject,
	.form = true,
};
