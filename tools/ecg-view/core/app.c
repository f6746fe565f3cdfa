// SPDX-License-Identifier: MIT
#include "ecg-view/core/app.h"

#include <glib.h>
#include <stdarg.h>

#include "base/clock.h"
#include "base/text.h"

#define MESSAGE_NS (4 * NS_PER_S)

void app_say(struct app *app, enum ecg_ink ink, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	g_autofree char *text = g_strdup_vprintf(format, arguments);
	va_end(arguments);

	app->message = (struct ecg_caption){""};
	ecg_caption_add(&app->message, "", "%s", text);
	app->message_ink = ink;
	app->message_until_ns = app->now_ns + (ink == ECG_INK_ALARM ? 3 : 1) * MESSAGE_NS;
	app->redraw_chrome = true;
}

bool app_failed(struct app *app, const char *what, const struct job *job)
{
	if (job->result < 0)
		app_say(app, ECG_INK_ALARM, "%s: %s", what, job->error.message);
	return job->result < 0;
}

const char *app_clock_error(const struct app *app)
{
	if (*app->status.clock_error)
		return app->status.clock_error;
	return ecg_clock_is_before_build(app->clock_s * NS_PER_S)
		       ? "the clock shows a time before this software was built"
		       : NULL;
}

struct ecg_date app_today(const struct app *app)
{
	return app_clock_error(app) ? (struct ecg_date){0}
				    : ecg_datetime_from_unix(app->clock_s * NS_PER_S).date;
}

struct ecg_record_info app_describe(const struct app *app, int64_t start_ns)
{
	const struct ecg_record *record = app->feed.history.record;
	struct ecg_record_info info =
		record ? record->info : (struct ecg_record_info){.origin = app->status.origin};

	info.start = ecg_datetime_from_unix(start_ns + ecg_now_ns(CLOCK_REALTIME) -
					    ecg_now_ns(CLOCK_MONOTONIC));
	info.patient = app->patient;
	info.settings = app->status.settings;
	info.has_settings = app->status.present;
	info.doubtful_clock = app_clock_error(app);
	info.doubtful_identity = *app->status.identity_doubt || app->examination.doubt;
	info.temporary_id = !strcmp(app->status.identity, "temporary");
	ECG_TEXT_SET(info.examination, app->examination.id);
	ECG_TEXT_SET(info.study_uid, app->examination.study_uid);
	ECG_TEXT_SET(info.accession_number, app->examination.accession_number);
	ECG_TEXT_SET(info.device, app->status.device);
	return info;
}

struct ecg_arrangement app_arrange(const struct app *app, const struct ecg_record_info *info)
{
	struct ecg_selection all = ecg_selection_all(info->n_leads);
	struct ecg_selection rhythm_row = ecg_selection_rhythm(info->leads, info->n_leads);

	ecg_selection_parse(app->view.rhythm_lead, info->leads, info->n_leads, &rhythm_row, NULL);
	if (app->view.layout == ECG_LAYOUT_RHYTHM)
		return ecg_arrange(ECG_LAYOUT_12X1, info->leads, &rhythm_row, &rhythm_row);
	if (app->view.layout == ECG_LAYOUT_6X2)
		rhythm_row.n = 0;
	return ecg_arrange(app->view.layout, info->leads, &all, &rhythm_row);
}
