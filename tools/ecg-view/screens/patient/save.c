// SPDX-License-Identifier: MIT
// The card's way to the daemon, and the questions that come back.
#include <glib.h>

#include "base/text.h"
#include "ecg-view/core/examination.h"
#include "ecg-view/core/popup.h"
#include "ecg-view/screens/patient/form.h"
#include "model/record-fields.h"

#define MAX_COUNTED 50 // of an examination's records

enum route { TO_PATIENT, TO_NEW_PATIENT, TO_EXAMINATION, TO_RECORD };

struct save_job {
	struct job job;
	enum route route;
	struct ecg_fields *card;
	bool overrule;
	uint64_t record_id;
	char examination[64];
	bool unless_recorded; // not if the examination has records, which are then counted
	int n_records;
};

struct recall_job {
	struct job job;
	char id[VALUE_SIZE];
	bool replace, then_save;
	struct ecg_fields *card;
};

static int recall(struct job *job, struct ecg_client *client)
{
	struct recall_job *r = (struct recall_job *)job;

	return ecg_client_recall_patient(client, r->id, &r->card);
}

static void release_recall(struct job *job)
{
	ecg_fields_free(((struct recall_job *)job)->card);
}

static void take_over(struct form *form, const struct ecg_fields *fields)
{
	struct ecg_patient patient;
	struct card stored;

	patient_from_fields(fields, "", &patient);
	card_from_patient(&patient, &stored);
	for (int i = FAMILY_NAME; i <= SEX; i++) {
		ECG_TEXT_SET(form->card.values[i], stored.values[i]);
		form->recalled |= *stored.values[i] ? BIT(i) : 0;
	}
	form->owned = form->card;
}

// A recalled card is never saved unseen: the ID may have been mistyped.
static void recalled(struct app *app, struct job *job)
{
	const struct recall_job *r = (struct recall_job *)job;
	struct form *form = form_of(app);
	bool current = !strcmp(r->id, form->card.values[ID]);

	app->redraw = true;
	form->busy &= !r->then_save;
	if (job->result != -ENOENT)
		app_failed(app, "Card not recalled", job);
	if (!current)
		return;
	ECG_TEXT_SET(form->looked_up, r->id);
	if (r->card && (r->replace || !card_has_person(&form->card)))
		take_over(form, r->card);
	else if (r->then_save && !form->recalled)
		form_save(app, 0);
}

static void ask_archive(struct app *app, bool replace, bool then_save)
{
	struct recall_job *job =
		job_new(sizeof(*job), (struct job){recall, recalled, release_recall});

	ECG_TEXT_SET(job->id, form_of(app)->card.values[ID]);
	job->replace = replace;
	job->then_save = then_save;
	screen_submit(app, SCREEN_PATIENT, app->commands, &job->job);
}

static bool may_recall(struct form *form)
{
	char *id = form->card.values[ID];
	const char *trimmed = ecg_text_trim(id);

	memmove(id, trimmed, strlen(trimmed) + 1);
	return *id && strcmp(id, form->looked_up) != 0 && !card_has_person(&form->card);
}

void form_recall(struct app *app)
{
	if (may_recall(form_of(app)))
		ask_archive(app, false, false);
}

static void submit(struct app *app, bool overrule);

static void draw_question(struct app *app, struct ecg_box rows, const char *const *answers)
{
	struct ecg_box text = ecg_box_cut_top(&rows, 2 * POPUP_ROW);

	ecg_draw_text(&app->ui.canvas, text.x, text.y + 4,
		      ECG_FONT(UI_TEXT, .width_mm = text.width, .max_lines = 2), "%s",
		      form_of(app)->question.text);
	popup_answers(app, &rows, answers);
}

enum { USE_STORED, CHANGE_ID, OVERRULE };

static void draw_conflict(struct app *app, struct ecg_box rows)
{
	draw_question(app, rows,
		      (const char *const[]){"Use the stored card", "Change the ID",
					    "The stored card is wrong", NULL});
}

static void settle_conflict(struct app *app, int answer)
{
	popup_close(app, 0);
	if (answer == USE_STORED) {
		ask_archive(app, true, false);
	} else if (answer == OVERRULE) {
		submit(app, true);
	} else {
		// The rest was typed for this person, so it stays.
		form_of(app)->card.values[ID][0] = form_of(app)->owned.values[ID][0] = '\0';
		form_activate(app, ID);
	}
}

static void draw_unnamed(struct app *app, struct ecg_box rows)
{
	draw_question(app, rows,
		      (const char *const[]){"Yes, name the records", "No, a new patient", NULL});
}

static void settle_unnamed(struct app *app, int is_new)
{
	struct form *form = form_of(app);

	popup_close(app, 0);
	form->fresh = is_new;
	form->naming = !is_new;
	submit(app, false);
}

static void ask_whose(struct app *app, const char *what)
{
	static const struct popup question = {"Same patient?", 3, draw_unnamed,
					      .answer = settle_unnamed};
	struct form *form = form_of(app);

	form->question = (struct ecg_caption){""};
	ecg_caption_add(&form->question, "", "%s\nIs this card that patient's?", what);
	popup_open(app, &question);
}

static int count_records(struct ecg_client *client, const char *examination)
{
	CLEANUP(ecg_fields_free_listp) struct ecg_fields **list = NULL;
	int n = ecg_client_list_records(client, NULL, 0, MAX_COUNTED, &list), count = 0;

	for (int i = 0; i < n; i++)
		count += !strcmp(fields_text(list[i], "examination"), examination);
	return count;
}

// The display's own status may lag behind what was asked just before.
static int find_records(struct save_job *s, struct ecg_client *client)
{
	struct remote_status status;
	int r = status_fetch(client, &status);

	if (r < 0 || strcmp(status.identity, "unknown") != 0)
		return MIN(r, 0);
	ECG_TEXT_SET(s->examination, status.examination);
	s->n_records = count_records(client, s->examination) + (*status.capturing != '\0');
	return s->n_records;
}

static bool contradict(const char *a, const char *b)
{
	g_autofree char *folded_a = g_utf8_casefold(a, -1), *folded_b = g_utf8_casefold(b, -1);

	return *a && *b && g_utf8_collate(folded_a, folded_b) != 0;
}

static int save(struct job *job, struct ecg_client *client)
{
	struct save_job *s = (struct save_job *)job;
	int r = s->unless_recorded ? find_records(s, client) : 0;

	if (s->route == TO_RECORD && s->overrule)
		r = ecg_fields_set(s->card, "overrule", "true");
	if (r != 0)
		return r;
	if (s->route == TO_RECORD)
		return ecg_client_amend_record(client, s->record_id, s->card);
	if (s->route == TO_EXAMINATION)
		return ecg_client_name_patient(client, s->examination, s->card, s->overrule);
	if (s->route == TO_NEW_PATIENT)
		r = ecg_client_end_examination(client);
	if (r < 0)
		return r;
	return s->overrule ? ecg_client_overrule_patient(client, s->card)
			   : ecg_client_set_patient(client, s->card);
}

static void release_save(struct job *job)
{
	ecg_fields_free(((struct save_job *)job)->card);
}

static void saved(struct app *app, struct job *job)
{
	static const struct popup conflict = {"This ID is already another person's", 3,
					      draw_conflict, .answer = settle_conflict};
	const struct save_job *s = (struct save_job *)job;
	struct form *form = form_of(app);
	char text[96];

	form->busy = false;
	app->redraw = true;
	if (job->result == -EEXIST) {
		ECG_TEXT_SET(form->question.text, job->error.message);
		popup_open(app, &conflict);
	} else if (job->result < 0) {
		ecg_caption_add(&form->complaint, "", "Not saved: %s", job->error.message);
	} else if (s->n_records) {
		ECG_TEXT_SET(form->subject.examination, s->examination);
		snprintf(text, sizeof(text), "A patient without a name has %d record%s.",
			 s->n_records, s->n_records > 1 ? "s" : "");
		ask_whose(app, text);
	} else {
		// Naming says whose the records are, and not who is on the couch now.
		if (s->route == TO_PATIENT)
			app->examination.doubt = NULL;
		screen_back(app, 0);
	}
}

static enum route route_of(const struct form *form)
{
	// Naming needs a name or an ID; a diagnosis alone is an entry in the card.
	if (form->naming && (form->record_id || card_names_somebody(&form->card)))
		return TO_EXAMINATION;
	if (form->record_id)
		return TO_RECORD;
	return form_is_new_patient(form) ? TO_NEW_PATIENT : TO_PATIENT;
}

// What goes with the card, and is not typed.
static int complete(const struct form *form, enum route route, struct ecg_fields *card)
{
	const struct ecg_record_info *subject = &form->subject;

	if (route == TO_RECORD && subject->doubtful_identity)
		return ecg_fields_set(card, "doubtful_identity", "");
	if (route != TO_PATIENT || !*subject->patient.id)
		return 0;

	// The ID, which may be a temporary one, stays, and with it the order.
	int r = ecg_fields_set(card, "id", subject->patient.id);

	if (r >= 0)
		r = ecg_fields_set(card, "accession_number", subject->accession_number);
	return r < 0 ? r : ecg_fields_set(card, "study_uid", subject->study_uid);
}

static void submit(struct app *app, bool overrule)
{
	struct form *form = form_of(app);
	struct save_job *job =
		job_new(sizeof(*job), (struct job){save, saved, release_save, .perishable = true});

	job->route = route_of(form);
	job->card = card_to_fields(&form->card, job->route == TO_RECORD ? ECG_PATIENT_PREFIX : "");
	job->overrule = overrule;
	job->record_id = form->record_id;
	job->unless_recorded = job->route == TO_PATIENT && card_names_somebody(&form->card);
	ECG_TEXT_SET(job->examination, form->subject.examination);
	if (!job->card || complete(form, job->route, job->card) < 0) {
		ECG_TEXT_SET(form->complaint.text, "Not saved: out of memory");
		job_free(&job->job);
		return;
	}
	form->busy = form->sent = true;
	screen_submit(app, SCREEN_PATIENT, app->commands, &job->job);
}

void form_save(struct app *app, UNUSED int unused)
{
	struct form *form = form_of(app);
	struct ecg_caption doubt = {""};
	bool renames =
		contradict(form->subject.patient.family_name, form->card.values[FAMILY_NAME]);

	if (form->busy)
		return;

	// The form may have been open since before midnight.
	struct ecg_record_info now = app_describe(app, app->now_ns);
	int wrong =
		card_check(&form->card, form->record_id ? &form->subject : &now, &form->complaint);

	if (wrong >= 0) {
		form_activate(app, wrong);
	} else if (may_recall(form)) {
		form->busy = true;
		ask_archive(app, false, true);
	} else if (form->naming && !form->record_id && !form->sent &&
		   (examination_doubt(app) || renames)) {
		ecg_caption_add(&doubt, "", "%s is an emergency patient. %s",
				form->subject.patient.id,
				examination_doubt(app) ?: "The name is another.");
		ask_whose(app, doubt.text);
	} else {
		submit(app, false);
	}
}
