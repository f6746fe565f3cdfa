// SPDX-License-Identifier: MIT
#include "ecg-view/core/print.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>

#include "analysis/studies/study.h"
#include "ecg-view/core/examination.h"
#include "ecg-view/core/fetch.h"
#include "render/report.h"
#include "render/study.h"

struct print_job {
	struct job job;
	const struct options *options;
	struct view view;
	bool with_medians;
	bool whose_unknown;	 // until the record has been fetched
	struct fetched fetched;	 // with its id alone, until the worker has fetched it
	struct ecg_study *study; // printed in place of the record, with fetched.info
	char name[64];
	struct ecg_error not_noted; // why the history lacks it
};

static struct ecg_report_options choose_pages(const struct print_job *p)
{
	const struct ecg_record_info *info = &p->fetched.record->info;
	struct ecg_report_options options = {.paper = p->options->paper,
					     .mm_per_s = p->view.scale.mm_per_s};
	struct ecg_selection rhythm_row;

	// At the standard gain the report may still lower it for large complexes.
	if (p->view.scale.mm_per_mv != ECG_STANDARD_SCALE.mm_per_mv)
		options.mm_per_mv = p->view.scale.mm_per_mv;
	if (p->view.layout != ECG_LAYOUT_6X2 &&
	    ecg_selection_parse(p->view.rhythm_lead, info->leads, info->n_leads, &rhythm_row,
				NULL) == 0)
		options.rhythm_rows = p->view.rhythm_lead;
	options.layouts[options.n_layouts++] =
		p->view.layout == ECG_LAYOUT_RHYTHM ? ECG_LAYOUT_3X4 : p->view.layout;
	if (p->with_medians && p->fetched.analysis)
		options.layouts[options.n_layouts++] = ECG_LAYOUT_MEDIAN;
	if (ecg_report_needs_rhythm(p->fetched.record))
		options.layouts[options.n_layouts++] = ECG_LAYOUT_RHYTHM;
	// A frozen screen is kept for one moment of it, which every lead should show.
	if (!p->fetched.id)
		options.layouts[0] = ECG_LAYOUT_12X1;
	return options;
}

static int run_command(const char *command, const char *path, struct ecg_error *error)
{
	g_autofree char *quoted = g_shell_quote(path);
	g_autofree char *line = g_strdup_printf("%s %s", command, quoted);
	g_autofree char *complaint = NULL;
	g_autoptr(GError) cause = NULL;
	int status;

	if (g_spawn_command_line_sync(line, NULL, &complaint, &status, &cause) &&
	    g_spawn_check_wait_status(status, &cause))
		return 0;
	return ecg_fail(error, -EIO, "the PDF is saved, but %s",
			complaint && *complaint ? g_strchomp(complaint) : cause->message);
}

static int fetch(struct print_job *p, struct ecg_client *client, struct ecg_error *error)
{
	CLEANUP(ecg_stored_freep) struct ecg_stored *stored = NULL;
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	int r = ecg_stored_fetch(client, p->fetched.id, &stored);

	if (r < 0)
		return r;
	if (strcmp(fields_text(ecg_stored_get_fields(stored), "kind"), "exercise") != 0)
		return fetch_record(client, p->fetched.id, 0, INFINITY, &p->fetched, error);
	r = stored_load_part(client, stored, 0, INFINITY, &record, NULL, error);
	if (r < 0)
		return r;
	p->fetched.info = record->info;
	return ecg_study_run("exercise", record, NULL, &p->study, error);
}

static int print(struct job *job, struct ecg_client *client)
{
	struct print_job *p = (struct print_job *)job;
	struct fetched *f = &p->fetched;
	int r = f->id ? fetch(p, client, &job->error) : 0;

	if (r < 0)
		return r;

	// Names are seen by more people than the files, so they hold no identity.
	struct ecg_datetime t = f->info.start;
	g_autofree char *tail = f->id ? g_strdup_printf("%" PRIu64, f->id)
				      : g_strdup(p->study ? p->study->name : "screen");

	snprintf(p->name, sizeof(p->name), "ecg-%04d%02d%02d-%02d%02d%02d-%s.pdf", t.date.year,
		 t.date.month, t.date.day, t.hour, t.minute, t.second, tail);

	g_autofree char *directory = g_canonicalize_filename(p->options->output_dir, NULL);
	g_autofree char *path = g_build_filename(directory, p->name, NULL);

	if (g_mkdir_with_parents(directory, 0777) < 0)
		return ecg_fail_errno(&job->error, directory);
	if (p->study)
		r = ecg_study_save(p->study, &f->info, p->options->paper == ECG_PAPER_LETTER, path,
				   &job->error);
	else
		r = ecg_report_save(
			&(struct ecg_report){f->record, &f->settings, f->analysis, choose_pages(p)},
			path, &job->error);
	if (r < 0)
		return r;
	if (p->options->print_command)
		r = run_command(p->options->print_command, path, &job->error);
	// The file is there even if the printer fails.
	if (f->id &&
	    ecg_client_note_export(client, f->id,
				   r == 0 && p->options->print_command ? "printed" : "pdf") < 0)
		client_error(client, -EIO, &p->not_noted);
	return r;
}

static void printed(struct app *app, struct job *job)
{
	const struct print_job *p = (struct print_job *)job;
	const char *verb = app->options.print_command ? "Printing" : "Saved";

	if (p->whose_unknown)
		examination_printed(app, p->fetched.info.examination);
	if (app_failed(app, "Not printed", job))
		return;
	if (*p->not_noted.message)
		app_say(app, ECG_INK_WARNING, "%s, but not noted in the history: %s", verb,
			p->not_noted.message);
	else
		app_say(app, ECG_INK_GOOD, "%s %s", verb, p->name);
}

static void release(struct job *job)
{
	fetched_release(&((struct print_job *)job)->fetched);
	ecg_study_free(((struct print_job *)job)->study);
}

static struct print_job *new_job(struct app *app, const char *examination)
{
	struct print_job *job = job_new(sizeof(*job), (struct job){print, printed, release});

	job->options = &app->options;
	job->view = app->view;
	job->whose_unknown = !*examination;
	examination_printed(app, examination);
	app_say(app, ECG_INK_TEXT, "Making the report…");
	return job;
}

void print_stored(struct app *app, uint64_t id, const char *examination, bool with_medians)
{
	struct print_job *job = new_job(app, examination);

	job->fetched.id = id;
	job->with_medians = with_medians;
	worker_submit(app->records, &job->job);
}

void print_study(struct app *app, struct ecg_study *study, const struct ecg_record_info *info)
{
	struct print_job *job = new_job(app, info->examination);

	job->study = study;
	job->fetched.info = *info;
	worker_submit(app->records, &job->job);
}

void print_frozen(struct app *app, struct ecg_record *record, const struct ecg_settings *settings)
{
	struct print_job *job = new_job(app, record->info.examination);

	job->fetched.record = record;
	job->fetched.info = record->info;
	job->fetched.settings = *settings;
	worker_submit(app->records, &job->job);
}
