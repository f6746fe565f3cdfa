// SPDX-License-Identifier: MIT
#include "model/reading.h"

#include "base/text.h"
#include "model/analysis.h"

// ecg_analysis_summarise() ends its statements with the conclusion, in this form.
#define CONCLUSION_CODE "SUMMARY"
#define CONCLUSION_END " (unconfirmed)"

#define TIME_SIZE 48

static const char *spell_time(struct ecg_datetime time, char text[static TIME_SIZE])
{
	snprintf(text, TIME_SIZE, "%04d-%02d-%02d %02d:%02d", time.date.year, time.date.month,
		 time.date.day, time.hour, time.minute);
	if (time.has_zone)
		ecg_text_add(text, TIME_SIZE, " ", "UTC%c%02d:%02d",
			     time.zone_minutes < 0 ? '-' : '+', abs(time.zone_minutes) / 60,
			     abs(time.zone_minutes) % 60);
	return text;
}

static void add_notice(struct ecg_notices *notices, const char *text)
{
	ecg_text_copy(notices->items[notices->n++], ECG_NOTICE_SIZE, text);
}

struct ecg_notices ecg_record_notices(const struct ecg_record_info *info)
{
	struct ecg_notices notices = {0};
	char time[TIME_SIZE];

	if (info->doubtful_identity)
		add_notice(&notices, "DOUBTFUL IDENTITY: this may be another patient");
	if (info->temporary_id)
		add_notice(&notices, "TEMPORARY ID: the patient is not yet identified");
	if (ecg_record_clock_is_doubtful(info))
		add_notice(&notices, "DOUBTFUL CLOCK: the date and time may be wrong");
	if (info->damaged_copy)
		add_notice(&notices, "DAMAGED: the store has lost some of the samples");
	if (info->amended.date.year)
		snprintf(notices.items[notices.n++], ECG_NOTICE_SIZE, "AMENDED %s",
			 spell_time(info->amended, time));
	return notices;
}

static void walk_statements(const struct ecg_record_info *info, ecg_reading_fn *function,
			    void *userdata)
{
	const struct ecg_physician_reading *reading = &info->reading;
	const struct ecg_coded_text *list =
		reading->edited ? reading->statements : info->summary.statements;
	unsigned n = reading->edited ? reading->n_statements : info->summary.n_statements;
	char conclusion[sizeof(list->text)] = "";

	for (unsigned i = 0; i < n; i++)
		if (!reading->edited && strcmp(list[i].code, CONCLUSION_CODE) == 0)
			ECG_TEXT_SET(conclusion, list[i].text);
		else
			function(userdata, ECG_READING_STATEMENT, list[i].text, list[i].code);

	char *end = strstr(conclusion, CONCLUSION_END);
	if (end)
		*end = '\0';
	if (reading->summary != ECG_CLASS_NONE)
		ECG_TEXT_SET(conclusion, ecg_class_terms[reading->summary].text);
	if (*conclusion && strcmp(conclusion, ecg_class_terms[ECG_CLASS_NONE].text) != 0)
		function(userdata, ECG_READING_CONCLUSION, conclusion, "");
}

void ecg_reading_walk(const struct ecg_record_info *info, ecg_reading_fn *function, void *userdata)
{
	const struct ecg_physician_reading *reading = &info->reading;
	char text[sizeof(reading->text)], time[TIME_SIZE];

	walk_statements(info, function, userdata);
	ECG_TEXT_SET(text, reading->text);
	for (char *rest = text; rest;) {
		const char *line = ecg_text_trim(strsep(&rest, "\n"));

		if (*line)
			function(userdata, ECG_READING_TEXT, line, "");
	}

	if (!ecg_reading_is_confirmed(reading))
		ECG_TEXT_SET(text, "Unconfirmed: edited, and not yet signed by a physician");
	else
		snprintf(text, sizeof(text), "Confirmed by %s", reading->confirmed_by);
	if (ecg_reading_is_confirmed(reading) && reading->confirmed_at.date.year)
		ecg_text_add(text, sizeof(text), " ", "at %s",
			     spell_time(reading->confirmed_at, time));
	function(userdata, ECG_READING_SIGNATURE, text, "");
}

bool ecg_record_info_fork(struct ecg_record_info *info, const char *how)
{
	bool was_read = ecg_reading_is_present(&info->reading);

	info->reading = (struct ecg_physician_reading){0};
	ecg_uid_derive(info->instance_uid, how);
	return was_read;
}
