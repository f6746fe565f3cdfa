// SPDX-License-Identifier: MIT
// The patient's card: of the patient on the cart, or to correct a stored record's.
#include <math.h>

#include "base/text.h"
#include "ecg-view/core/examination.h"
#include "ecg-view/parts/keyboard.h"
#include "ecg-view/screens/patient/form.h"
#include "ecg-view/screens/patient/screen.h"
#include "ecg-view/ui/entry.h"
#include "model/record-fields.h"

#define N_ROWS 3
#define MAX_ROW_HEIGHT 60.0
#define MAX_KEYS_HEIGHT 290.0
#define KEYS_SHARE 0.49
#define WIDEST 900.0

void form_activate(struct app *app, int field)
{
	struct form *form = form_of(app);

	if (form->active == ID && field != ID)
		form_recall(app);
	form->active = field;
	app->keyboard.shifted =
		field == ID || !form->card.values[field][0] || form->recalled & BIT(field);
}

static bool has_name(const struct ecg_patient *patient)
{
	return *patient->id || *patient->family_name || *patient->given_name;
}

bool form_is_new_patient(const struct form *form)
{
	const struct ecg_patient *old = &form->subject.patient;

	if (form->fresh || form->naming)
		return form->fresh;
	if (*old->id)
		return strcmp(old->id, form->card.values[ID]) != 0;
	return *old->family_name && strcmp(old->family_name, form->card.values[FAMILY_NAME]) != 0;
}

static bool open_form(struct app *app, uint64_t record_id)
{
	struct form *form = form_of(app);
	struct card *card = &form->card;

	*form = (struct form){.record_id = record_id};
	form->subject = record_id ? *screen_subject(app) : app_describe(app, app->now_ns);
	form->naming = form->subject.temporary_id && *form->subject.patient.id &&
		       *form->subject.examination;
	card_from_patient(&form->subject.patient, card);
	if (form->naming)
		card->values[ID][0] = '\0';
	if (!record_id && !*card->values[TECHNICIAN])
		ECG_TEXT_SET(card->values[TECHNICIAN], app->examination.technician);
	ECG_TEXT_SET(form->owned.values[ID], card->values[ID]);
	ECG_TEXT_SET(form->looked_up, card->values[ID]);
	form_activate(app, ID);
	return true;
}

// Another client may change the patient under the form, which must not bring the old one back.
static void patient_changed(struct app *app)
{
	const struct form *form = form_of(app);
	const struct ecg_patient *old = &form->subject.patient;
	bool same = !strcmp(old->id, app->patient.id) &&
		    !strcmp(old->family_name, app->patient.family_name);

	if (form->record_id || form->sent || form->busy || form_is_new_patient(form))
		return;
	if (form->touched ? has_name(old) && !same : has_name(old) || has_name(&app->patient))
		open_form(app, 0);
}

// Whoever began another patient's card may well have that patient on the couch.
static void close_form(struct app *app)
{
	const struct form *form = form_of(app);

	if (!form->record_id && !form->sent && form_is_new_patient(form) && has_name(&app->patient))
		app->examination.doubt = "Another patient's card was begun, and not saved.";
}

static void clear(struct app *app, UNUSED int unused)
{
	struct form *form = form_of(app);

	card_clear_person(&form->card);
	form->card.values[ID][0] = form->owned.values[ID][0] = form->looked_up[0] = '\0';
	form->complaint.text[0] = '\0';
	form->recalled = 0;
	form->touched = true;
	if (!form->record_id) {
		form->fresh = true;
		form->naming = false;
	}
	form_activate(app, ID);
}

// The rest of the card belongs to an ID: it goes when that is overtyped, and comes back with it.
static void follow_id(struct form *form, const char *before)
{
	const char *owner = form->owned.values[ID], *id = form->card.values[ID];

	if (!*owner || !strcmp(before, id))
		return;
	if (!strcmp(before, owner)) {
		form->owned = form->card;
		ECG_TEXT_SET(form->owned.values[ID], before);
		card_clear_person(&form->card);
		form->recalled = 0;
	} else if (!strcmp(id, owner) && !card_has_person(&form->card)) {
		memcpy(form->card.values, form->owned.values, TECHNICIAN * VALUE_SIZE);
	}
}

static void change(struct form *form, const char *value)
{
	char before[VALUE_SIZE];

	ECG_TEXT_SET(before, form->card.values[form->active]);
	ECG_TEXT_SET(form->card.values[form->active], value);
	form->recalled &= ~BIT(form->active);
	form->complaint.text[0] = '\0';
	form->touched = true;
	if (form->active == ID)
		follow_id(form, before);
}

// Choosing it again makes it unknown.
static void choose_sex(struct app *app, int sex)
{
	struct form *form = form_of(app);

	form_activate(app, SEX);
	change(form, strcmp(form->card.values[SEX], ecg_sex_names[sex]) ? ecg_sex_names[sex] : "");
}

static void draw_field(struct app *app, struct ecg_box box, int field)
{
	static const char *const sexes[] = {NULL, "Male", "Female", "Other"};
	const struct form *form = form_of(app);
	const char *value = form->card.values[field];
	struct ui *ui = &app->ui;

	if (field != SEX) {
		entry_draw_labelled(ui, (struct ui_target){box, form_activate, field},
				    card_fields[field].label, value,
				    field == ID && form->naming ? form->subject.patient.id
								: card_fields[field].hint,
				    field == form->active);
		return;
	}
	entry_draw_label(ui, &box, card_fields[field].label, field == form->active);
	for (int sex = ECG_SEX_MALE; sex <= ECG_SEX_OTHER; sex++)
		ui_button(ui, ecg_box_cell(box, 3, 1, 4, sex - ECG_SEX_MALE), sexes[sex],
			  strcmp(value, ecg_sex_names[sex]) ? UI_PLAIN : UI_CHOSEN, choose_sex,
			  sex);
}

// What saving will do.
static const char *hint_of(const struct form *form)
{
	if (form->recalled)
		return "Recalled from the archive. Is this the patient?";
	if (form->naming)
		return "This names all records of the emergency patient.";
	if (form->record_id && form->subject.doubtful_identity)
		return "Saving says that the record is this patient's, and lifts the doubt.";
	if (form->record_id)
		return "This changes the stored record, and analyses it again.";
	return form_is_new_patient(form) ? "This begins a new examination."
					 : "Any field may stay empty.";
}

static void draw_toolbar(struct app *app, struct ecg_box bar)
{
	const struct form *form = form_of(app);
	struct ui *ui = &app->ui;

	ui_key_button(ui, ui_slot_left(&bar, 104), "F2", form->record_id ? "Clear" : "New patient",
		      UI_PLAIN, clear, 0);
	ui_key_button(ui, ui_slot_right(&bar, 84), "F1", "Save",
		      form->busy ? UI_DISABLED : UI_PRIMARY, form_save, 0);
	ui_key_button(ui, ui_slot_right(&bar, 76), "Esc", "Cancel", UI_PLAIN, screen_back, 0);
	if (*form->complaint.text) {
		ui_remark(ui, ecg_box_inset(bar, 4, 0), ECG_INK_ALARM, form->complaint.text);
		return;
	}
	if (!form->record_id) {
		ui_key_button(ui, ui_slot_left(&bar, 100), "F11", "Emergency", UI_PLAIN,
			      examination_begin_emergency, 0);
		ui_key_button(ui, ui_slot_left(&bar, 136), "F12", "End examination", UI_PLAIN,
			      examination_end, 0);
	}
	ui_remark(ui, ecg_box_inset(bar, 4, 0),
		  form->recalled || form->naming ? ECG_INK_WARNING : ECG_INK_MUTED, hint_of(form));
}

static void draw(struct app *app, struct ecg_box box)
{
	const struct form *form = form_of(app);
	struct ecg_box keys =
		ecg_box_cut_bottom(&box, fmin(box.height * KEYS_SHARE, MAX_KEYS_HEIGHT));
	double spare = fmax(0, box.height - N_ROWS * MAX_ROW_HEIGHT - UI_TOOLBAR_HEIGHT);

	box = ecg_box_inset(box, fmax(0, box.width - WIDEST) / 2, spare / 2);

	struct ecg_box bar = ui_cut_toolbar(&box);

	box = ecg_box_inset(box, UI_GAP, 0);
	for (int row = 0, i = 0; row < N_ROWS; row++) {
		struct ecg_box line = ecg_box_cell(box, 1, N_ROWS, 1, row);

		for (; i < N_FIELDS && card_fields[i].row == row; i++)
			draw_field(app,
				   ui_slot_left(&line, (box.width + UI_GAP) * card_fields[i].share -
							       UI_GAP),
				   i);
	}
	draw_toolbar(app, bar);
	keyboard_draw(app, keys, card_fields[form->active].numeric,
		      form->active == N_FIELDS - 1 ? "Save" : "Next");
}

static bool take_key(struct app *app, SDL_Keycode key, bool shift)
{
	struct form *form = form_of(app);
	char value[VALUE_SIZE];

	if (key == SDLK_ESCAPE) {
		screen_back(app, 0);
	} else if (key == SDLK_F1 || (key == SDLK_RETURN && form->active == N_FIELDS - 1)) {
		form_save(app, 0);
	} else if (key == SDLK_F2) {
		clear(app, 0);
	} else if (key == SDLK_F11 && !form->record_id) {
		examination_begin_emergency(app, 0);
	} else if (key == SDLK_F12 && !form->record_id) {
		examination_end(app, 0);
	} else if (key == SDLK_TAB || key == SDLK_RETURN) {
		form_activate(app, (form->active + (shift ? N_FIELDS - 1 : 1)) % N_FIELDS);
	} else if (key == SDLK_DELETE || (key == SDLK_BACKSPACE && form->active == SEX)) {
		change(form, "");
	} else if (key == SDLK_BACKSPACE) {
		ECG_TEXT_SET(value, form->card.values[form->active]);
		entry_backspace(value);
		change(form, value);
	} else {
		return false;
	}
	return true;
}

static void take_text(struct app *app, const char *text)
{
	struct form *form = form_of(app);
	struct ecg_patient patient = {0};
	char value[VALUE_SIZE] = "";

	if (form->active == SEX) {
		if (ecg_patient_set_field(&patient, "sex", text, NULL) == 0 && patient.sex)
			change(form, ecg_sex_names[patient.sex]);
		return;
	}
	if (!(form->recalled & BIT(form->active)))
		ECG_TEXT_SET(value, form->card.values[form->active]);
	if (form->active == BIRTH_DATE)
		entry_append_date(value, sizeof(value), text);
	else
		entry_append(value, sizeof(value), text);
	change(form, value);
	app->keyboard.shifted =
		form->active == ID || (form->active != DIAGNOSIS && (*text == ' ' || *text == '-'));
}

static const struct ecg_record_info *subject(const struct app *app)
{
	const struct form *form = form_of(app);

	return form->record_id ? &form->subject : NULL;
}

const struct screen screen_patient = {
	.state_size = sizeof(struct form),
	.open = open_form,
	.close = close_form,
	.draw = draw,
	.key = take_key,
	.text = take_text,
	.subject = subject,
	.patient_changed = patient_changed,
	.outlasts_examination = true,
	.form = true,
};
