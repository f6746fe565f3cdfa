// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/charset.h"
#include "base/text.h"
#include "base/version.h"
#include "formats/notes.h"
#include "formats/scp/write.h"
#include "formats/summary.h"
#include "model/reading.h"

#define TEXT_SIZE 64 // with the terminator; other readers refuse more

#define UNIT_YEARS 1
#define UNIT_DAYS 4
#define UNIT_CENTIMETRES 1
#define UNIT_KILOGRAMS 1
#define UNIT_GRAMS 2
#define SEX_UNSPECIFIED 9

// There is no reference beat to count from, so the waves are placed around this QRS onset.
#define QRS_ONSET_MS 1000

static void put_field(FILE *file, unsigned tag, const void *value, size_t size)
{
	fputc((int)tag, file);
	put_le16(file, (unsigned)size);
	fwrite(value, 1, size, file);
}

static bool put_text(FILE *file, enum scp_tag tag, const char *text)
{
	char value[TEXT_SIZE];
	bool whole = ECG_TEXT_SET(value, text);

	ecg_text_make_printable(value);
	if (*value || tag == SCP_TAG_ID)
		put_field(file, tag, value, strlen(value) + 1);
	return whole;
}

static void put_amount(FILE *file, enum scp_tag tag, double amount, uint8_t unit)
{
	long value = amount > 0 && amount <= UINT16_MAX ? lround(amount) : 0;

	if (value > 0)
		put_field(file, tag, (uint8_t[]){value & 0xff, value >> 8, unit}, 3);
}

static void put_date(FILE *file, enum scp_tag tag, struct ecg_date date)
{
	if (date.year != 0)
		put_field(file, tag,
			  (uint8_t[]){date.year & 0xff, date.year >> 8, date.month, date.day}, 4);
}

static void check_ascii(void *ascii, const char *text)
{
	*(bool *)ascii &= ecg_text_is_ascii(text);
}

static bool is_all_ascii(const struct ecg_record_info *info)
{
	const struct ecg_patient *p = &info->patient;
	const char *texts[] = {p->id,	     p->family_name,	     p->given_name,
			       p->diagnosis, p->referring_physician, p->technician};
	bool ascii = true;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		check_ascii(&ascii, texts[i]);
	ecg_interpretation_walk(info, check_ascii, &ascii);
	return ascii;
}

unsigned scp_missing_topics(const struct ecg_record_info *info)
{
	const struct ecg_patient *patient = &info->patient;
	unsigned groups = ECG_TOPIC_BODY | ECG_TOPIC_DEVICE | ECG_TOPIC_PROTOCOL | ECG_TOPIC_ORDER |
			  ECG_TOPIC_UIDS | ECG_TOPIC_READING | ECG_NOTES_SIGNAL | ECG_NOTES_TIMED |
			  ECG_NOTES_UNDATED;

	if (patient->sex == ECG_SEX_OTHER)
		groups |= ECG_TOPIC_SEX;
	if (strlen(patient->diagnosis) >= TEXT_SIZE)
		groups |= ECG_TOPIC_DIAGNOSIS;
	if (MAX(strlen(patient->referring_physician), strlen(patient->technician)) >= TEXT_SIZE)
		groups |= ECG_TOPIC_STAFF;
	if (ecg_reading_is_present(&info->reading))
		groups |= ECG_NOTES_STATEMENTS;
	return groups;
}

static void put_device(FILE *file, const struct ecg_record_info *info)
{
	// The analysis's version, the serial number, the system, this writer, the manufacturer.
	static const char strings[] =
		ECG_VERSION "\0\0" ECG_NAME "\0" ECG_NAME " " ECG_VERSION "\0" ECG_NAME;
	uint8_t field[SCP_DEVICE_STRINGS + sizeof(strings)] = {
		[7] = 255, // the manufacturer has no number
		[14] = SCP_VERSION,
		[15] = 0xd0, // data format category I: patient, rhythm and results
		[SCP_DEVICE_LANGUAGE] = is_all_ascii(info) ? 0 : SCP_UTF8,
		[17] = 0xf0, // it prints, analyses, stores and acquires
		[SCP_DEVICE_STRINGS - 1] = sizeof(ECG_VERSION),
	};

	memcpy(field + SCP_DEVICE_MODEL, ECG_NAME, sizeof(ECG_NAME));
	memcpy(field + SCP_DEVICE_STRINGS, strings, sizeof(strings));
	put_field(file, SCP_TAG_DEVICE, field, sizeof(field));
}

// Whole numbers only, and some readers ignore the unit: so small units are for infants alone.
static void put_body(FILE *file, const struct ecg_patient *patient)
{
	bool in_grams = patient->weight_kg < 10, in_days = patient->age_years < 2;
	uint8_t sex = patient->sex == ECG_SEX_OTHER ? SEX_UNSPECIFIED : (uint8_t)patient->sex;

	put_amount(file, SCP_TAG_AGE,
		   in_days ? patient->age_years * 365.25 : floor(patient->age_years),
		   in_days ? UNIT_DAYS : UNIT_YEARS);
	put_date(file, SCP_TAG_BIRTH, patient->birth_date);
	put_amount(file, SCP_TAG_HEIGHT, patient->height_cm, UNIT_CENTIMETRES);
	put_amount(file, SCP_TAG_WEIGHT, patient->weight_kg * (in_grams ? 1000 : 1),
		   in_grams ? UNIT_GRAMS : UNIT_KILOGRAMS);
	put_field(file, SCP_TAG_SEX, &sex, 1);
}

int scp_put_patient(const struct ecg_encoder *encoder, struct ecg_datetime start, FILE *file,
		    struct ecg_error *error)
{
	const struct ecg_record_info *info = &encoder->record->info;
	const char *notice = ecg_origin_notice(info->origin);
	const struct ecg_notices notices = ecg_record_notices(info);
	bool whole = put_text(file, SCP_TAG_FAMILY_NAME, info->patient.family_name);
	unsigned zone = (unsigned)start.zone_minutes;

	if (!put_text(file, SCP_TAG_GIVEN_NAME, info->patient.given_name) || !whole)
		ecg_encoder_warn(encoder, "the patient's names are cut to %d bytes each",
				 TEXT_SIZE - 1);
	if (!put_text(file, SCP_TAG_ID, info->patient.id))
		return ecg_fail(error, -ERANGE,
				"the patient's ID is longer than the format's %d bytes",
				TEXT_SIZE - 1);
	put_body(file, &info->patient);
	whole = put_text(file, SCP_TAG_DIAGNOSIS, info->patient.diagnosis);
	put_device(file, info);
	whole &= put_text(file, SCP_TAG_REFERRER, info->patient.referring_physician);
	whole &= put_text(file, SCP_TAG_CONFIRMER, info->reading.confirmed_by);
	whole &= put_text(file, SCP_TAG_TECHNICIAN, info->patient.technician);
	if (!whole)
		ecg_encoder_warn(encoder,
				 "for other programs, the diagnosis and the names of staff are cut "
				 "to %d bytes each",
				 TEXT_SIZE - 1);
	put_date(file, SCP_TAG_DATE, start.date);
	put_field(file, SCP_TAG_TIME, (uint8_t[]){start.hour, start.minute, start.second}, 3);
	put_text(file, SCP_TAG_FREE_TEXT, notice ? notice : "");
	for (unsigned i = 0; i < notices.n; i++)
		put_text(file, SCP_TAG_FREE_TEXT, notices.items[i]);
	// The offset, an index that is not used, and an empty description.
	if (start.has_zone)
		put_field(file, SCP_TAG_ZONE, (uint8_t[]){zone & 0xff, zone >> 8 & 0xff, 0, 0, 0},
			  5);
	put_field(file, SCP_TAG_END, "", 0);
	return 0;
}

static void put_measured(FILE *file, double value)
{
	put_le16(file, fabs(value) < SCP_UNMEASURED ? (unsigned)lround(value) : SCP_UNMEASURED);
}

// Pacemaker spikes are left to the notes: BioSig 2.5 crashes on a section that lists any.
void scp_put_measurements(const struct ecg_summary *summary, FILE *file)
{
	double values[ECG_N_SUMMARY_FIGURES];

	if (!summary->present)
		return;
	for (size_t i = 0; i < ECG_N_SUMMARY_FIGURES; i++)
		values[i] = round(ecg_summary_get(summary, &ecg_summary_figures[i]));

	double p_onset = QRS_ONSET_MS - values[ECG_SUMMARY_PR];
	const double fields[] = {
		values[ECG_SUMMARY_RR],
		NAN, // and the PP interval
		p_onset,
		p_onset + values[ECG_SUMMARY_P],
		QRS_ONSET_MS,
		QRS_ONSET_MS + values[ECG_SUMMARY_QRS],
		QRS_ONSET_MS + values[ECG_SUMMARY_QT],
		values[ECG_SUMMARY_P_AXIS],
		values[ECG_SUMMARY_QRS_AXIS],
		values[ECG_SUMMARY_T_AXIS],
	};
	fputc(1, file); // one beat
	fputc(0, file); // no spikes
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		put_measured(file, fields[i]);
	put_le16(file, 0); // no types of beats
	put_measured(file, values[ECG_SUMMARY_HEART_RATE]);
	put_measured(file, NAN); // the atrial rate
	put_measured(file, values[ECG_SUMMARY_QTC]);
	fputc(0, file);	   // the QTc's formula is not named
	put_le16(file, 0); // no tagged fields
}

struct statements {
	FILE *file; // NULL while they are only counted
	unsigned n;
	char overflow[sizeof(((struct ecg_physician_reading *)0)->text) + 256];
};

// Their number is one byte, so the last that there can be takes all that are left.
static void put_statement(void *userdata, const char *text)
{
	struct statements *list = userdata;

	if (++list->n >= UINT8_MAX)
		ecg_text_add(list->overflow, sizeof(list->overflow), " ", "%s", text);
	else if (list->file)
		put_field(list->file, list->n, text, strlen(text) + 1);
}

void scp_put_statements(const struct ecg_record_info *info, struct ecg_datetime start, FILE *file)
{
	const struct ecg_physician_reading *reading = &info->reading;
	bool confirmed = ecg_reading_is_confirmed(reading);
	struct ecg_datetime time = confirmed ? reading->confirmed_at : start;
	struct statements list = {0};

	ecg_interpretation_walk(info, put_statement, &list);
	if (list.n == 0)
		return;
	if (confirmed)
		fputc(SCP_CONFIRMED, file);
	else
		fputc(ecg_reading_is_present(reading) ? SCP_OVERREAD : SCP_ORIGINAL, file);
	put_le16(file, (unsigned)time.date.year);
	fwrite((uint8_t[]){time.date.month, time.date.day, time.hour, time.minute, time.second,
			   MIN(list.n, UINT8_MAX)},
	       1, 6, file);

	list = (struct statements){file};
	ecg_interpretation_walk(info, put_statement, &list);
	if (*list.overflow)
		put_field(file, UINT8_MAX, list.overflow, strlen(list.overflow) + 1);
}
