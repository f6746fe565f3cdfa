// SPDX-License-Identifier: MIT
#include "render/caption.h"

#include <math.h>
#include <stdarg.h>

#include "base/text.h"
#include "model/reading.h"
#include "render/report-parts.h"
#include "render/table.h"

void ecg_caption_add(struct ecg_caption *caption, const char *separator, const char *format, ...)
{
	size_t length = strlen(caption->text);
	va_list arguments;

	va_start(arguments, format);
	ecg_text_add_va(caption->text, sizeof(caption->text), separator, format, arguments);
	va_end(arguments);
	ecg_text_make_printable(caption->text + length);
}

struct ecg_caption ecg_caption_name(const struct ecg_patient *patient)
{
	struct ecg_caption caption = {""};

	ecg_caption_add(&caption, "", "%s", patient->family_name);
	if (*patient->given_name)
		ecg_caption_add(&caption, ", ", "%s", patient->given_name);
	if (!*caption.text)
		ECG_TEXT_SET(caption.text, *patient->id ? "Name unknown" : "Unknown patient");
	return caption;
}

struct ecg_caption ecg_caption_person(const struct ecg_patient *patient, struct ecg_date on)
{
	static const char *const sexes[] = {NULL, "Male", "Female", "Other sex"};
	struct ecg_caption caption = {""};
	struct ecg_date born = patient->birth_date;
	double age = ecg_patient_age(patient, on);

	if (born.year)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "Born %04d-%02d-%02d", born.year,
				born.month, born.day);
	if (age >= 2)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%.0f years", floor(age));
	else if (age >= 2.0 / 12)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%.0f months", floor(age * 12));
	else if (age >= 0)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%.0f d", round(age * 365.25));
	if (patient->sex != ECG_SEX_UNKNOWN)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%s", sexes[patient->sex]);
	if (patient->height_cm > 0)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%.4g cm", patient->height_cm);
	if (patient->weight_kg > 0)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%.4g kg", patient->weight_kg);
	return caption;
}

struct ecg_caption ecg_caption_details(const struct ecg_patient *patient, struct ecg_date on)
{
	struct ecg_caption caption = {""}, person = ecg_caption_person(patient, on);

	if (*patient->id)
		ecg_caption_add(&caption, "", "ID %s", patient->id);
	if (*person.text)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%s", person.text);
	return caption;
}

struct ecg_caption ecg_caption_time(struct ecg_datetime time, bool with_zone)
{
	struct ecg_caption caption = {""};

	if (!time.date.year)
		return (struct ecg_caption){"Time unknown"};
	ecg_caption_add(&caption, "", "%04d-%02d-%02d %02d:%02d:%02d", time.date.year,
			time.date.month, time.date.day, time.hour, time.minute, time.second);
	if (with_zone && time.has_zone)
		ecg_caption_add(&caption, " ", "UTC%c%02d:%02d", time.zone_minutes < 0 ? '-' : '+',
				abs(time.zone_minutes) / 60, abs(time.zone_minutes) % 60);
	return caption;
}

struct ecg_caption ecg_caption_duration(double seconds)
{
	struct ecg_caption caption = {""};
	long whole = lround(seconds);

	if (whole >= 3600)
		ecg_caption_add(&caption, "", "%ld:%02ld", whole / 3600, whole / 60 % 60);
	else
		ecg_caption_add(&caption, "", "%ld", whole / 60);
	ecg_caption_add(&caption, ":", "%02ld", whole % 60);
	return caption;
}

struct ecg_caption ecg_caption_filters(const struct ecg_settings *settings)
{
	static const double time_constants_s[] = {
		[ECG_HIGHPASS_DIAGNOSTIC] = ECG_DIAGNOSTIC_TIME_CONSTANT_S,
		[ECG_HIGHPASS_DRIFT] = ECG_DRIFT_TIME_CONSTANT_S,
		[ECG_HIGHPASS_OFF] = INFINITY,
	};
	struct ecg_caption caption = {""};

	ecg_caption_add(&caption, "", "%.2g",
			1 / (2 * M_PI * time_constants_s[settings->highpass]));
	if (settings->lowpass_hz)
		ecg_caption_add(&caption, "–", "%u Hz", settings->lowpass_hz);
	else
		ecg_caption_add(&caption, " ", "Hz, no low-pass");
	if (settings->mains_hz)
		ecg_caption_add(&caption, ", ", "mains %u Hz", settings->mains_hz);
	return caption;
}

struct ecg_caption ecg_caption_figure(double value)
{
	struct ecg_caption caption = {""};

	if (!isfinite(value))
		return (struct ecg_caption){"–"};
	ecg_caption_add(&caption, "", "%s%.0f", round(value) < 0 ? "−" : "", fabs(round(value)));
	return caption;
}

struct ecg_caption ecg_caption_quality(const struct ecg_analysis *analysis)
{
	struct ecg_caption caption = {""};
	char faults[512];

	if (!analysis->acceptable || *ecg_analysis_faults(analysis, faults, sizeof(faults)))
		ecg_caption_add(&caption, "", "%s – %s",
				analysis->acceptable ? "Check the recording" : "Poor recording",
				ecg_analysis_faults(analysis, faults, sizeof(faults)));
	return caption;
}

struct ecg_caption ecg_caption_notices(const struct ecg_record_info *info)
{
	const struct ecg_notices notices = ecg_record_notices(info);
	struct ecg_caption caption = {""};

	for (unsigned i = 0; i < notices.n; i++)
		ecg_caption_add(&caption, ECG_CAPTION_DOT, "%s", notices.items[i]);
	return caption;
}

const char *ecg_episode_text(unsigned episode)
{
	static const char *const texts[ECG_N_EPISODES] = {
		[ECG_EPISODE_ASYSTOLE] = "Asystole",
		[ECG_EPISODE_PAUSE] = "Pause",
		[ECG_EPISODE_BRADYCARDIA] = "Bradycardia",
		[ECG_EPISODE_TACHYCARDIA] = "Tachycardia",
		[ECG_EPISODE_VENTRICULAR_RUN] = "Ventricular run",
		[ECG_EPISODE_VENTRICULAR_TACHYCARDIA] = "Ventricular tachycardia",
		[ECG_EPISODE_VENTRICULAR_FIBRILLATION] = "Ventricular fibrillation or flutter",
		[ECG_EPISODE_BIGEMINY] = "Bigeminy",
		[ECG_EPISODE_ATRIAL_FIBRILLATION] = "Atrial fibrillation",
		[ECG_EPISODE_SUPRAVENTRICULAR_TACHYCARDIA] = "Supraventricular tachycardia",
		[ECG_EPISODE_NO_CAPTURE] = "Pacemaker not capturing",
	};

	return episode < ECG_N_EPISODES ? texts[episode] : "Rhythm episode";
}

const char *ecg_origin_banner(enum ecg_origin origin)
{
	switch (origin) {
	case ECG_ORIGIN_SIMULATED:
		return "SIMULATED SIGNAL – NOT A PATIENT";
	case ECG_ORIGIN_REPLAYED:
		return "REPLAYED RECORDING – NOT A LIVE PATIENT";
	default:
		return NULL;
	}
}

const char *ecg_origin_tag(enum ecg_origin origin)
{
	return origin == ECG_ORIGIN_SIMULATED  ? "SIMULATED"
	       : origin == ECG_ORIGIN_REPLAYED ? "REPLAYED"
					       : NULL;
}

void ecg_document_identity(struct ecg_document *document, const struct ecg_record_info *info)
{
	struct ecg_caption person = ecg_caption_person(&info->patient, ecg_record_day(info));
	struct ecg_caption notices = ecg_caption_notices(info);
	char text[ECG_FIELD_TEXT_SIZE];

	if (*notices.text)
		ecg_document_paragraph(document, ECG_FONT(.bold = true, .ink = ECG_INK_ALARM),
				       notices.text);
	ecg_document_field(document, "Patient", "%s%s%s", ecg_caption_name(&info->patient).text,
			   *person.text ? "\n" : "", person.text);
	if (*info->patient.id)
		ecg_document_field(document, "ID", "%s", info->patient.id);
	ecg_document_field(document, "Recorded", "%s", ecg_caption_time(info->start, true).text);
	for (const struct ecg_field *field = ecg_field_table; field->key; field++)
		if ((field->topic & REPORT_TOPICS) && *ecg_field_format(field, info, text))
			ecg_document_field(document, field->label, "%s", text);
	if (*info->device)
		ecg_document_field(document, "Device", "%s", info->device);
}
