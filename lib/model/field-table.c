// SPDX-License-Identifier: MIT
// The table of a record's fields, and the text of each kind of value.
#include <fnmatch.h>
#include <strings.h>

#include "base/text.h"
#include "model/datetime.h"
#include "model/record-fields.h"

#define MIN_BIRTH_YEAR 1850

#define AT(kind, member)                                                                           \
	ECG_FIELD_##kind, offsetof(struct ecg_record_info, member),                                \
		sizeof(((struct ecg_record_info *)0)->member)

// In the order of enum ecg_class.
static const char *const conclusions[] = {"unknown", "normal", "borderline", "abnormal", NULL};

// clang-format off
const struct ecg_field ecg_field_table[] = {
	{"start", NULL, "Recorded", ECG_TOPIC_SIGNAL, AT(TIME, start)},
	{"rate_hz", NULL, "Sampling rate", ECG_TOPIC_SIGNAL, AT(NUMBER, rate_hz), 1, ECG_MAX_RATE_HZ},
	{"origin", "origin", "Origin", ECG_TOPIC_REMARKS, AT(CHOICE, origin), .names = ecg_origin_names},
	{"device", "device", "Device", ECG_TOPIC_DEVICE, AT(TEXT, device)},
	{"software", "software", "Software", ECG_TOPIC_DEVICE, AT(TEXT, software)},
	{"comment", "comment", "Comment", ECG_TOPIC_REMARKS, AT(TEXT, comment)},
	{"protocol", "protocol", "Protocol", ECG_TOPIC_PROTOCOL, AT(TEXT, protocol)},
	{"respiration", NULL, "Respiration", ECG_TOPIC_SIGNAL, AT(FLAG, has_respiration)},

	{"examination", "examination", "Examination", ECG_TOPIC_REMARKS, AT(TEXT, examination)},
	{"accession_number", "accession-number", "Order", ECG_TOPIC_ORDER, AT(TEXT, accession_number)},
	{"study_uid", "study-uid", "Study UID", ECG_TOPIC_UIDS, AT(UID, study_uid)},
	{"series_uid", "series-uid", "Series UID", ECG_TOPIC_UIDS, AT(UID, series_uid)},
	{"instance_uid", "instance-uid", "Instance UID", ECG_TOPIC_UIDS, AT(UID, instance_uid)},
	{"amended", "amended", "Amended", ECG_TOPIC_REMARKS, AT(TIME, amended)},
	{"temporary_id", "temporary-id", "Temporary ID", ECG_TOPIC_REMARKS, AT(FLAG, temporary_id)},
	{"doubtful_identity", "doubtful-identity", "Doubtful identity", ECG_TOPIC_REMARKS,
	 AT(FLAG, doubtful_identity)},
	{"damaged_copy", "damaged-copy", "Damaged", ECG_TOPIC_REMARKS, AT(FLAG, damaged_copy)},
	{"doubtful_clock", "doubtful-clock", "Doubtful clock", ECG_TOPIC_REMARKS,
	 AT(FLAG, doubtful_clock)},

	{"patient.id", "patient-id", "ID", ECG_TOPIC_IDENTITY, AT(TEXT, patient.id)},
	{"patient.family_name", "family-name", "Family name", ECG_TOPIC_IDENTITY,
	 AT(TEXT, patient.family_name)},
	{"patient.given_name", "given-name", "Given name", ECG_TOPIC_IDENTITY,
	 AT(TEXT, patient.given_name)},
	{"patient.birth_date", "birth-date", "Date of birth", ECG_TOPIC_BIRTH,
	 AT(DATE, patient.birth_date)},
	{"patient.age_years", "age", "Age", ECG_TOPIC_BODY, AT(NUMBER, patient.age_years),
	 0.001, ECG_MAX_LIFE_YEARS},
	{"patient.sex", "sex", "Sex", ECG_TOPIC_SEX, AT(CHOICE, patient.sex), .names = ecg_sex_names},
	{"patient.height_cm", "height-cm", "Height", ECG_TOPIC_BODY, AT(NUMBER, patient.height_cm),
	 15, 300},
	{"patient.weight_kg", "weight-kg", "Weight", ECG_TOPIC_BODY, AT(NUMBER, patient.weight_kg),
	 0.2, 700},
	{"patient.diagnosis", "diagnosis", "Diagnosis", ECG_TOPIC_DIAGNOSIS,
	 AT(TEXT, patient.diagnosis)},
	{"patient.referring_physician", "referring-physician", "Referred by", ECG_TOPIC_STAFF,
	 AT(TEXT, patient.referring_physician)},
	{"patient.technician", "technician", "Technician", ECG_TOPIC_STAFF,
	 AT(TEXT, patient.technician)},

	{"reading.edited", "reading-edited", "Statements edited", ECG_TOPIC_READING,
	 AT(FLAG, reading.edited)},
	{"reading.statements", "reading-statement", "Physician's statements", ECG_TOPIC_READING,
	 AT(STATEMENTS, reading)},
	{"reading.summary", "reading-summary", "Physician's conclusion", ECG_TOPIC_READING,
	 AT(CHOICE, reading.summary), .names = conclusions},
	{"reading.text", "reading-text", "Physician's text", ECG_TOPIC_READING,
	 AT(LINES, reading.text)},
	{"reading.confirmed_by", "confirmed-by", "Confirmed by", ECG_TOPIC_READING,
	 AT(TEXT, reading.confirmed_by)},
	{"reading.confirmed_at", "confirmed-at", "Confirmed at", ECG_TOPIC_READING,
	 AT(TIME, reading.confirmed_at)},
	{0},
};
// clang-format on

static const struct ecg_field *find(const char *prefix, const char *key)
{
	for (const struct ecg_field *field = ecg_field_table; field->key; field++) {
		const char *name = ecg_text_after(field->key, prefix);

		if (name && strcmp(name, key) == 0)
			return field;
	}
	return NULL;
}

const struct ecg_field *ecg_field_find(const char *key)
{
	return find("", key);
}

const struct ecg_field *ecg_patient_field_find(const char *key)
{
	return find(ECG_PATIENT_PREFIX, key);
}

const char *ecg_field_format(const struct ecg_field *field, const struct ecg_record_info *info,
			     char text[static ECG_FIELD_TEXT_SIZE])
{
	const void *at = (const char *)info + field->offset;
	const struct ecg_physician_reading *reading = at;
	const struct ecg_date *date = at;
	char line[ECG_STATEMENT_SIZE];

	text[0] = '\0';
	switch (field->kind) {
	case ECG_FIELD_TEXT:
	case ECG_FIELD_LINES:
	case ECG_FIELD_UID:
		ecg_text_copy(text, ECG_FIELD_TEXT_SIZE, at);
		break;
	case ECG_FIELD_NUMBER:
		if (*(const double *)at > 0)
			snprintf(text, ECG_FIELD_TEXT_SIZE, "%.10g", *(const double *)at);
		break;
	case ECG_FIELD_FLAG:
		ecg_text_copy(text, ECG_FIELD_TEXT_SIZE, *(const bool *)at ? "true" : "");
		break;
	case ECG_FIELD_CHOICE:
		if (strcmp(field->names[*(const int *)at], "unknown") != 0)
			ecg_text_copy(text, ECG_FIELD_TEXT_SIZE, field->names[*(const int *)at]);
		break;
	case ECG_FIELD_DATE:
		if (date->year)
			snprintf(text, ECG_FIELD_TEXT_SIZE, "%04d-%02d-%02d", date->year,
				 date->month, date->day);
		break;
	case ECG_FIELD_TIME:
		if (date->year)
			ecg_datetime_iso(*(const struct ecg_datetime *)at, text);
		break;
	case ECG_FIELD_STATEMENTS:
		for (unsigned i = 0; i < reading->n_statements; i++)
			ecg_text_add(text, ECG_FIELD_TEXT_SIZE, "\n", "%s",
				     ecg_coded_text_format(&reading->statements[i], line));
		break;
	}
	return text;
}

// With `lines`, a line may end in any of the usual ways, and a tab becomes a space.
static int parse_text(char *field, size_t size, bool lines, const char *value,
		      struct ecg_error *error)
{
	char copy[ECG_FIELD_TEXT_SIZE], printable[ECG_FIELD_TEXT_SIZE];
	size_t n = 0;

	if (strlen(value) >= size)
		return ecg_fail(error, -EINVAL, "longer than %zu bytes", size - 1);
	for (; *value; value++)
		if (!lines || (*value != '\r' && *value != '\t'))
			copy[n++] = *value;
		else if (*value == '\t')
			copy[n++] = ' ';
		else if (value[1] != '\n')
			copy[n++] = '\n';
	copy[n] = '\0';

	const char *text = ecg_text_trim(copy);
	memcpy(printable, text, strlen(text) + 1);
	ecg_text_make_printable(printable);
	for (size_t i = 0; text[i]; i++)
		if (printable[i] != text[i] && !(lines && text[i] == '\n'))
			return ecg_fail(error, -EINVAL,
					"holds a control character or is not UTF-8");
	ecg_text_copy(field, size, text);
	return 0;
}

static int parse_number(const struct ecg_field *field, double *ret, const char *value,
			struct ecg_error *error)
{
	double number = 0;

	if (*value &&
	    (ecg_text_to_number(value, &number) < 0 || number < field->min || number > field->max))
		return ecg_fail(error, -EINVAL, "\"%s\" is not a number from %g to %g", value,
				field->min, field->max);
	*ret = number;
	return 0;
}

static int parse_flag(bool *ret, const char *value, struct ecg_error *error)
{
	int r = *value ? ecg_text_to_bool(value) : 0;

	if (r < 0)
		return ecg_fail(error, r, "\"%s\" is not true or false", value);
	*ret = r;
	return 0;
}

// A choice may be given by its first letter, and the first one by nothing.
static int parse_choice(const char *const *names, int *ret, const char *value,
			struct ecg_error *error)
{
	for (int i = 0; names[i]; i++)
		if (strlen(value) <= 1 && strncasecmp(value, names[i], strlen(value)) == 0)
			value = names[i];

	int index = ecg_text_choose(names, value, error);
	if (index >= 0)
		*ret = index;
	return MIN(index, 0);
}

// 01/02/2024 and 01.02.24 can each be read two ways, so they are refused.
static int parse_date(struct ecg_date *ret, const char *value, struct ecg_error *error)
{
	struct ecg_date date = {0};
	char copy[32];

	ECG_TEXT_SET(copy, value);
	const char *text = ecg_text_trim(copy), *last_dot = strrchr(text, '.');
	bool plain = strspn(text, "0123456789") == 4 || (last_dot && strlen(last_dot + 1) == 4);
	bool parsed = plain && ecg_date_parse(text, &date);

	if (!parsed && (fnmatch("[0-9]*.[0-9]*.[0-9][0-9][0-9][0-9]", text, 0) == 0 ||
			fnmatch("[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]", text, 0) == 0))
		return ecg_fail(error, -EINVAL, "\"%s\" is not a date: there is no such day",
				value);
	if (*text && !parsed)
		return ecg_fail(error, -EINVAL, "\"%s\" is not a date as YYYY-MM-DD or DD.MM.YYYY",
				value);
	if (parsed && date.year < MIN_BIRTH_YEAR)
		return ecg_fail(error, -EINVAL, "\"%s\" is before %d", value, MIN_BIRTH_YEAR);
	*ret = date;
	return 0;
}

static int parse_time(struct ecg_datetime *ret, const char *value, struct ecg_error *error)
{
	struct ecg_datetime time = {0};

	if (*value && !ecg_datetime_parse(value, &time))
		return ecg_fail(error, -EINVAL, "\"%s\" is not a time", value);
	*ret = time;
	return 0;
}

static int parse_statements(struct ecg_physician_reading *reading, const char *value,
			    struct ecg_error *error)
{
	struct ecg_coded_text statements[ECG_MAX_STATEMENTS] = {0};
	char text[ECG_FIELD_TEXT_SIZE], *rest = text;
	unsigned n = 0;

	int r = parse_text(text, sizeof(text), true, value, error);
	if (r < 0)
		return r;
	while (rest) {
		const char *line = ecg_text_trim(strsep(&rest, "\n"));

		if (!*line)
			continue;
		if (n == ECG_MAX_STATEMENTS)
			return ecg_fail(error, -EINVAL, "more than %d statements",
					ECG_MAX_STATEMENTS);
		if (!ecg_coded_text_parse(line, &statements[n++]))
			return ecg_fail(error, -EINVAL, "statement %u is longer than %zu bytes", n,
					sizeof(statements->text) - 1);
	}
	memcpy(reading->statements, statements, sizeof(statements));
	reading->n_statements = n;
	reading->edited |= n > 0;
	return 0;
}

int ecg_field_parse(const struct ecg_field *field, const char *value, struct ecg_record_info *info,
		    struct ecg_error *error)
{
	void *at = (char *)info + field->offset;

	switch (field->kind) {
	case ECG_FIELD_UID:
		if (*value && !ecg_uid_is_valid(value))
			return ecg_fail(error, -EINVAL, "\"%s\" is not a UID", value);
		return parse_text(at, field->size, false, value, error);
	case ECG_FIELD_TEXT:
	case ECG_FIELD_LINES:
		return parse_text(at, field->size, field->kind == ECG_FIELD_LINES, value, error);
	case ECG_FIELD_NUMBER:
		return parse_number(field, at, value, error);
	case ECG_FIELD_FLAG:
		return parse_flag(at, value, error);
	case ECG_FIELD_CHOICE:
		return parse_choice(field->names, at, value, error);
	case ECG_FIELD_DATE:
		return parse_date(at, value, error);
	case ECG_FIELD_TIME:
		return parse_time(at, value, error);
	case ECG_FIELD_STATEMENTS:
		return parse_statements(at, value, error);
	}
	return -EINVAL;
}
