// SPDX-License-Identifier: MIT
#include "ecg-view/core/examination.h"

#include "base/text.h"
#include "ecg-view/core/commands.h"

struct patient_job {
	struct job job;
	struct ecg_fields *fields;
	char technician[sizeof(((struct ecg_patient *)0)->technician)];
};

static void release(struct job *job)
{
	ecg_fields_free(((struct patient_job *)job)->fields);
}

static struct patient_job *new_job(struct job job)
{
	job.release = release;
	return job_new(sizeof(struct patient_job), job);
}

// `fields` is NULL for nobody.
static void show_patient(struct app *app, const struct ecg_fields *fields)
{
	const struct screen *screen;

	app->patient = (struct ecg_patient){0};
	if (fields)
		patient_from_fields(fields, "", &app->patient);
	ECG_TEXT_SET(app->examination.accession_number,
		     fields ? fields_text(fields, "accession_number") : "");
	ECG_TEXT_SET(app->examination.study_uid, fields ? fields_text(fields, "study_uid") : "");
	if (*app->patient.technician)
		ECG_TEXT_SET(app->examination.technician, app->patient.technician);
	app->examination.used |= *app->patient.id || *app->patient.family_name;
	app->redraw = true;
	for (unsigned level = 0; (screen = screen_at(app, level)); level++)
		if (screen->patient_changed)
			screen->patient_changed(app);
}

static int get_patient(struct job *job, struct ecg_client *client)
{
	return ecg_client_get_patient(client, &((struct patient_job *)job)->fields);
}

static void patient_fetched(struct app *app, struct job *job)
{
	app_failed(app, "Patient not known", job);
	show_patient(app, ((struct patient_job *)job)->fields);
}

void examination_fetch_patient(struct app *app)
{
	worker_submit(app->commands, &new_job((struct job){get_patient, patient_fetched})->job);
}

void examination_follow(struct app *app)
{
	if (!app->status.present || !strcmp(app->examination.id, app->status.examination))
		return;
	if (*app->examination.id) {
		// What was set up for a patient who had no card yet stays.
		if (app->examination.used)
			app->view = app->first_view;
		if (app->message_ink != ECG_INK_ALARM)
			app->message_until_ns = 0;
		// One that began while the daemon was away has no known start.
		if (!app->status.examination_start_ns)
			app->feed.examination_ns = app->now_ns;
		screen_end_examination(app);
	}
	ECG_TEXT_SET(app->examination.id, app->status.examination);
	app->examination.used = false;
	app->examination.doubt = NULL;
	show_patient(app, NULL);
	examination_fetch_patient(app);
}

static void changed(struct app *app, struct job *job)
{
	if (app_failed(app, "Patient not changed", job))
		examination_fetch_patient(app);
}

static int end(UNUSED struct job *job, struct ecg_client *client)
{
	return ecg_client_end_examination(client);
}

// The name leaves the screen at once, so that no card opens with it meanwhile.
static void submit_change(struct app *app, struct patient_job *job)
{
	app->examination.used = true;
	screen_show(app, SCREEN_LIVE);
	show_patient(app, NULL);
	worker_submit(app->commands, &job->job);
}

void examination_end(struct app *app, UNUSED int unused)
{
	submit_change(app, new_job((struct job){end, changed, .perishable = true}));
}

static int begin_emergency(struct job *job, struct ecg_client *client)
{
	struct patient_job *p = (struct patient_job *)job;
	int r = ecg_client_begin_emergency(client);

	if (r < 0 || !*p->technician)
		return r;
	r = ecg_client_get_patient(client, &p->fields);
	if (r >= 0)
		r = ecg_fields_set(p->fields, "technician", p->technician);
	return r < 0 ? r : ecg_client_set_patient(client, p->fields);
}

void examination_begin_emergency(struct app *app, UNUSED int unused)
{
	struct patient_job *job =
		new_job((struct job){begin_emergency, changed, .perishable = true});

	ECG_TEXT_SET(job->technician, app->examination.technician);
	submit_change(app, job);
	if (status_is_stopped(&app->status))
		command_run(app, COMMAND_START);
}

static int confirm(UNUSED struct job *job, struct ecg_client *client)
{
	return ecg_client_confirm_patient(client);
}

void examination_confirm(struct app *app)
{
	app->examination.doubt = NULL;
	worker_submit(app->commands, &new_job((struct job){confirm, .perishable = true})->job);
}

void examination_printed(struct app *app, const char *examination)
{
	// The patient stays on the cart for as long as a long record runs.
	if (*examination && !strcmp(examination, app->examination.id) &&
	    app->status.exercise.phase == ECG_PHASE_IDLE &&
	    strcmp(app->status.capturing, "rhythm") != 0)
		app->examination.doubt = "This patient's ECG has been printed.";
}

const char *examination_doubt(const struct app *app)
{
	static const char *const reasons[][2] = {
		{"electrodes_off", "All electrodes have been off."},
		{"no_signal", "The signal has been away."},
		{"idle", "The cart has been idle."},
		{"restart", "The ECG service has restarted."},
	};

	for (size_t i = 0; i < ARRAY_SIZE(reasons); i++)
		if (!strcmp(app->status.identity_doubt, reasons[i][0]))
			return reasons[i][1];
	if (*app->status.identity_doubt)
		return "The patient may have changed.";
	return app->examination.doubt;
}
