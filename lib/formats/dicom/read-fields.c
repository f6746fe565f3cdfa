// SPDX-License-Identifier: MIT
#include "base/charset.h"
#include "base/text.h"
#include "formats/dicom/read.h"
#include "model/datetime.h"

char *dicom_restore_reserved(char *text)
{
	for (size_t i = 0; i < strlen(DICOM_RESERVED); i++)
		for (char *at;
		     (at = memmem(text, strlen(text), &DICOM_STAND_INS[i * DICOM_STAND_IN_SIZE],
				  DICOM_STAND_IN_SIZE));) {
			*at = DICOM_RESERVED[i];
			memmove(at + 1, at + DICOM_STAND_IN_SIZE,
				strlen(at + DICOM_STAND_IN_SIZE) + 1);
		}
	return text;
}

static void read_patient(struct dicom_set top, struct ecg_patient *patient)
{
	struct ecg_datetime born;
	char text[1024];

	// Family^Given^Middle^Prefix^Suffix, in the first of up to three scripts that is there.
	char *name = DICOM_TEXT(top, TAG_PATIENT_NAME, text);
	name += strspn(name, "=");
	name[strcspn(name, "=")] = '\0';
	ECG_TEXT_SET(patient->family_name, dicom_restore_reserved(strsep(&name, "^")));
	for (int i = 0; i < 2 && name; i++)
		ecg_text_append(patient->given_name, sizeof(patient->given_name),
				dicom_restore_reserved(strsep(&name, "^")));
	ECG_TEXT_SET(patient->id, dicom_restore_reserved(DICOM_TEXT(top, TAG_PATIENT_ID, text)));
	if (ecg_datetime_parse(DICOM_TEXT(top, TAG_BIRTH_DATE, text), &born))
		patient->birth_date = born.date;

	DICOM_TEXT(top, TAG_SEX, text);
	patient->sex = *text == 'M'   ? ECG_SEX_MALE
		       : *text == 'F' ? ECG_SEX_FEMALE
		       : *text == 'O' ? ECG_SEX_OTHER
				      : ECG_SEX_UNKNOWN;
	if (patient->birth_date.year == 0 && strlen(DICOM_TEXT(top, TAG_AGE, text)) == 4) {
		double per_year = text[3] == 'D'   ? 365.25
				  : text[3] == 'W' ? 365.25 / 7
				  : text[3] == 'M' ? 12
						   : 1;

		patient->age_years = (double)labs(strtol(text, NULL, 10)) / per_year;
	}

	double height_m = dicom_decimal(top, TAG_HEIGHT),
	       weight_kg = dicom_decimal(top, TAG_WEIGHT);
	patient->height_cm = height_m > 0 && height_m < 3 ? height_m * 100 : 0;
	patient->weight_kg = weight_kg > 0 && weight_kg < 1000 ? weight_kg : 0;
}

static void read_source(struct dicom_set top, struct ecg_record_info *info)
{
	char when[ECG_DATETIME_SIZE], text[128];

	if (!*DICOM_TEXT(top, TAG_ACQUIRED, when) && *DICOM_TEXT(top, TAG_CONTENT_DATE, when))
		ecg_text_append(when, sizeof(when), DICOM_TEXT(top, TAG_CONTENT_TIME, text));
	if (!strpbrk(when, "+-"))
		ecg_text_copy(when + strlen(when), sizeof(when) - strlen(when),
			      DICOM_TEXT(top, TAG_ZONE, text));
	ecg_datetime_parse(when, &info->start);

	DICOM_TEXT(top, TAG_MANUFACTURER, info->device);
	ecg_text_append(info->device, sizeof(info->device), DICOM_TEXT(top, TAG_MODEL, text));
	DICOM_TEXT(top, TAG_SOFTWARE, info->software);
	dicom_restore_reserved(info->device);
	dicom_restore_reserved(info->software);
}

// As one text, in the order of its parts. Of several people, the first.
static void read_person(struct dicom_set top, uint32_t tag, char *name, size_t size)
{
	char text[1024], *rest = DICOM_TEXT(top, tag, text);

	rest += strspn(rest, "=");
	rest[strcspn(rest, "=\\")] = '\0';
	while (rest)
		ecg_text_append(name, size, dicom_restore_reserved(strsep(&rest, "^")));
}

static void read_string(struct dicom_set top, uint32_t tag, char *field, size_t size)
{
	char text[1024];

	ecg_text_copy(field, size, dicom_restore_reserved(DICOM_TEXT(top, tag, text)));
}

static void read_uid(struct dicom_set top, uint32_t tag, char uid[static ECG_UID_SIZE])
{
	char text[2 * ECG_UID_SIZE];

	if (ecg_uid_is_valid(DICOM_TEXT(top, tag, text)))
		ecg_text_copy(uid, ECG_UID_SIZE, text);
}

bool dicom_is_ours(struct dicom_set top)
{
	char owner[64];

	return strcmp(DICOM_TEXT(top, TAG_NOTES_OWNER, owner), DICOM_NOTES_OWNER) == 0;
}

static void read_study(struct dicom_set top, struct ecg_record_info *info)
{
	struct ecg_patient *patient = &info->patient;

	read_person(top, TAG_REFERRER, patient->referring_physician,
		    sizeof(patient->referring_physician));
	read_person(top, TAG_OPERATOR, patient->technician, sizeof(patient->technician));
	read_string(top, TAG_DIAGNOSIS, patient->diagnosis, sizeof(patient->diagnosis));
	read_string(top, TAG_ACCESSION, info->accession_number, sizeof(info->accession_number));
	read_string(top, TAG_PROTOCOL, info->protocol, sizeof(info->protocol));
	read_uid(top, TAG_STUDY, info->study_uid);
	read_uid(top, TAG_SERIES, info->series_uid);
	read_uid(top, TAG_INSTANCE, info->instance_uid);
	// What we write of another maker's object is not that object, and must not replace it.
	if (!dicom_is_ours(top)) {
		ecg_uid_derive(info->series_uid, "converted");
		ecg_uid_derive(info->instance_uid, "converted");
	}
}

void dicom_read_fields(struct dicom_set top, struct ecg_record_info *info)
{
	read_patient(top, &info->patient);
	read_source(top, info);
	read_study(top, info);
}
