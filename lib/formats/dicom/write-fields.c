// SPDX-License-Identifier: MIT
#include <math.h>

#include "formats/dicom/write.h"
#include "formats/notes.h"
#include "model/datetime.h"
#include "model/reading.h"

// These three return whether all of the text went in.
static bool put_long_string(const struct ecg_encoder *encoder, uint32_t tag, const char *text)
{
	char value[LONG_STRING_SIZE] = "";
	bool whole = dicom_escape(value, sizeof(value), text, "\\");

	if (!whole)
		ecg_encoder_warn(encoder, "\"%s\" is cut to %d bytes", text, LONG_STRING_SIZE - 1);
	if (*value)
		dicom_put_text(encoder->output.file, tag, "LO", value);
	return whole;
}

// A name that is not split stands as the family name. The referring physician may not be absent.
static bool put_person(const struct ecg_encoder *encoder, uint32_t tag, const char *name)
{
	char value[LONG_STRING_SIZE] = "";
	bool whole = dicom_escape(value, sizeof(value) - 1, name, DICOM_RESERVED);

	if (!whole)
		ecg_encoder_warn(encoder, "\"%s\" is cut to %d bytes", name, LONG_STRING_SIZE - 2);
	if (*value)
		dicom_escape(value, sizeof(value), "^", "");
	if (*value || tag == TAG_REFERRER)
		dicom_put_text(encoder->output.file, tag, "PN", value);
	return whole;
}

// Part of a number could be another order's.
static bool put_accession(const struct ecg_encoder *encoder, const char *number)
{
	char value[SHORT_STRING_SIZE] = "";
	bool whole = dicom_escape(value, sizeof(value), number, "\\");

	if (!whole)
		ecg_encoder_warn(encoder,
				 "the accession number is longer than the format's %d bytes, so "
				 "only ecgd will read it",
				 SHORT_STRING_SIZE - 1);
	dicom_put_text(encoder->output.file, TAG_ACCESSION, "SH", whole ? value : "");
	return whole;
}

// Returns the topics that did not fit.
static unsigned put_study(const struct ecg_encoder *encoder, const char *class,
			  const char *instance)
{
	const struct ecg_record_info *info = &encoder->record->info;
	const char *notice = ecg_origin_notice(info->origin);
	const size_t date_size = strlen("YYYYMMDD"), time_size = strlen("HHMMSS.FFF");
	FILE *file = encoder->output.file;
	bool dated = info->start.date.year != 0;
	char when[ECG_DATETIME_SIZE];
	unsigned cut = 0;

	ecg_datetime_compact(ecg_encoder_start(encoder), when);
	dicom_put_text(file, TAG_CHARACTER_SET, "CS", "ISO_IR 192");
	dicom_put_text(file, TAG_CLASS, "UI", class);
	dicom_put_text(file, TAG_INSTANCE, "UI", instance);
	dicom_put_bytes(file, TAG_STUDY_DATE, "DA", when, dated ? date_size : 0);
	dicom_put_bytes(file, TAG_CONTENT_DATE, "DA", when, date_size);
	dicom_put_text(file, TAG_ACQUIRED, "DT", when);
	dicom_put_bytes(file, TAG_STUDY_TIME, "TM", when + date_size, dated ? time_size : 0);
	dicom_put_bytes(file, TAG_CONTENT_TIME, "TM", when + date_size, time_size);
	if (!put_accession(encoder, info->accession_number))
		cut |= ECG_TOPIC_ORDER;
	dicom_put_text(file, TAG_MODALITY, "CS", "ECG");
	dicom_put_text(file, TAG_MANUFACTURER, "LO", "");
	if (!put_person(encoder, TAG_REFERRER, info->patient.referring_physician))
		cut |= ECG_TOPIC_STAFF;
	if (when[date_size + time_size])
		dicom_put_text(file, TAG_ZONE, "SH", when + date_size + time_size);
	put_long_string(encoder, TAG_STUDY_DESCRIPTION, notice ? notice : "ECG");
	put_long_string(encoder, TAG_SERIES_DESCRIPTION, notice ? notice : "");
	put_person(encoder, TAG_READER, info->reading.confirmed_by);
	if (!put_person(encoder, TAG_OPERATOR, info->patient.technician))
		cut |= ECG_TOPIC_STAFF;
	if (!put_long_string(encoder, TAG_DIAGNOSIS, info->patient.diagnosis))
		cut |= ECG_TOPIC_DIAGNOSIS;
	put_long_string(encoder, TAG_MODEL, info->device);
	return cut;
}

static int put_notes(const struct ecg_encoder *encoder, unsigned groups, struct ecg_error *error)
{
	const struct ecg_record_info *info = &encoder->record->info;
	CLEANUP(freep) char *notes = NULL;
	size_t size = 0;
	FILE *memory = open_memstream(&notes, &size);

	if (!memory)
		return ecg_fail_memory(error);
	groups |= ECG_TOPIC_READING | ECG_NOTES_SIGNAL | ECG_NOTES_TIMED | ECG_NOTES_UNDATED;
	if (ecg_reading_is_present(&info->reading) || ecg_record_notices(info).n > 0)
		groups |= ECG_NOTES_STATEMENTS;
	// Beside a birth date, the format's age is taken to follow from it.
	if (info->patient.birth_date.year && info->patient.age_years > 0)
		groups |= ECG_TOPIC_BODY;
	ecg_notes_write(encoder, groups, ecg_note_print, memory);
	if (fclose(memory) != 0)
		return ecg_fail_memory(error);
	dicom_put_text(encoder->output.file, TAG_NOTES_OWNER, "LO", DICOM_NOTES_OWNER);
	dicom_put_bytes(encoder->output.file, TAG_NOTES, "OB", notes, size);
	return 0;
}

static void put_age(FILE *file, double years)
{
	char text[16];

	if (years >= 2 && years < 1000)
		snprintf(text, sizeof(text), "%03dY", (int)years);
	else if (years >= 0 && years < 2)
		snprintf(text, sizeof(text), "%03ldD", lround(years * 365.25));
	else
		return;
	dicom_put_text(file, TAG_AGE, "AS", text);
}

static int put_patient(const struct ecg_encoder *encoder, struct ecg_error *error)
{
	static const char *const sexes[] = {"", "M", "F", "O"};
	const struct ecg_record_info *info = &encoder->record->info;
	const struct ecg_patient *patient = &info->patient;
	char name[LONG_STRING_SIZE] = "", id[LONG_STRING_SIZE] = "", born[ECG_DATETIME_SIZE];
	FILE *file = encoder->output.file;

	// Part of an ID could be another patient's.
	if (!dicom_escape(id, sizeof(id), patient->id, "\\"))
		return ecg_fail(error, -ERANGE,
				"the patient's ID is longer than the format's %d bytes",
				LONG_STRING_SIZE - 1);
	bool whole = dicom_escape(name, sizeof(name) - 1, patient->family_name, DICOM_RESERVED);
	if (*name || *patient->given_name)
		dicom_escape(name, sizeof(name), "^", "");
	if (!dicom_escape(name, sizeof(name), patient->given_name, DICOM_RESERVED) || !whole)
		ecg_encoder_warn(encoder, "the patient's name is cut to %d bytes",
				 LONG_STRING_SIZE - 1);
	if (strpbrk(patient->family_name, DICOM_RESERVED) ||
	    strpbrk(patient->given_name, DICOM_RESERVED) || strchr(patient->id, '\\'))
		ecg_encoder_warn(encoder, "\\, ^ and = in the patient's name or ID are written in "
					  "their full-width forms");

	dicom_put_text(file, TAG_PATIENT_NAME, "PN", name);
	dicom_put_text(file, TAG_PATIENT_ID, "LO", id);
	ecg_datetime_compact((struct ecg_datetime){patient->birth_date}, born);
	dicom_put_bytes(file, TAG_BIRTH_DATE, "DA", born,
			patient->birth_date.year ? strlen("YYYYMMDD") : 0);
	dicom_put_text(file, TAG_SEX, "CS", sexes[patient->sex]);
	put_age(file, ecg_record_age(info));
	if (patient->height_cm > 0)
		dicom_put_decimal(file, TAG_HEIGHT, patient->height_cm / 100);
	if (patient->weight_kg > 0)
		dicom_put_decimal(file, TAG_WEIGHT, patient->weight_kg);
	return 0;
}

int dicom_put_fields(const struct ecg_encoder *encoder, const char *class,
		     const struct dicom_uids *uids, struct ecg_error *error)
{
	FILE *file = encoder->output.file;

	int r = put_notes(encoder, put_study(encoder, class, uids->instance), error);
	if (r >= 0)
		r = put_patient(encoder, error);
	if (r < 0)
		return r;
	put_long_string(encoder, TAG_SOFTWARE, encoder->record->info.software);
	put_long_string(encoder, TAG_PROTOCOL, encoder->record->info.protocol);
	dicom_put_text(file, TAG_STUDY, "UI", uids->study);
	dicom_put_text(file, TAG_SERIES, "UI", uids->series);
	dicom_put_text(file, TAG_STUDY_ID, "SH", "1");
	dicom_put_text(file, TAG_SERIES_NUMBER, "IS", "1");
	dicom_put_text(file, TAG_INSTANCE_NUMBER, "IS", "1");
	return 0;
}
