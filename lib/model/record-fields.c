// SPDX-License-Identifier: MIT
#include "model/record-fields.h"

#include <stdarg.h>
#include <strings.h>

#include "base/text.h"
#include "model/datetime.h"

#define SETTING_PREFIX "setting."
#define LEAD_PREFIX "leads."
#define WEIGHTS_PREFIX "lead_weights."

struct sink {
	ecg_field_fn *function;
	void *userdata;
	const char *prefix;
	int result;
};

static void put(struct sink *sink, const char *key, const char *format, ...) PRINTF_LIKE(3, 4);

static void put(struct sink *sink, const char *key, const char *format, ...)
{
	char name[64];
	char value[sizeof(((struct ecg_record_info *)0)->comment)];
	va_list args;

	va_start(args, format);
	vsnprintf(value, sizeof(value), format, args);
	va_end(args);
	snprintf(name, sizeof(name), "%s%s", sink->prefix, key);
	if (sink->result >= 0 && value[0])
		sink->result = sink->function(sink->userdata, name, value);
}

static void put_positive(struct sink *sink, const char *key, double value)
{
	if (value > 0)
		put(sink, key, "%.10g", value);
}

int ecg_patient_each_field(const struct ecg_patient *patient, const char *prefix,
			   ecg_field_fn *function, void *userdata)
{
	struct sink sink = {function, userdata, prefix};
	struct ecg_date born = patient->birth_date;

	put(&sink, "id", "%s", patient->id);
	put(&sink, "family_name", "%s", patient->family_name);
	put(&sink, "given_name", "%s", patient->given_name);
	if (born.year)
		put(&sink, "birth_date", "%04d-%02d-%02d", born.year, born.month, born.day);
	put_positive(&sink, "age_years", patient->age_years);
	if (patient->sex != ECG_SEX_UNKNOWN)
		put(&sink, "sex", "%s", ecg_sex_names[patient->sex]);
	put_positive(&sink, "height_cm", patient->height_cm);
	put_positive(&sink, "weight_kg", patient->weight_kg);
	return sink.result;
}

static void put_lead(struct sink *sink, unsigned index, const struct ecg_lead *lead)
{
	char weights[ECG_N_ELECTRODES * 16] = "";
	char key[16];

	snprintf(key, sizeof(key), "%u", index);
	sink->prefix = LEAD_PREFIX;
	put(sink, key, "%s", lead->name);

	for (size_t e = 0; ecg_lead_electrodes(lead) && e < ECG_N_ELECTRODES; e++)
		ecg_text_add(weights, sizeof(weights), " ", "%.7g", lead->weights[e]);
	sink->prefix = WEIGHTS_PREFIX;
	put(sink, key, "%s", weights);
}

int ecg_record_each_field(const struct ecg_record_info *info, ecg_field_fn *function,
			  void *userdata)
{
	struct sink sink = {function, userdata, ""};
	char text[MAX(ECG_DATETIME_SIZE, ECG_SETTING_TEXT_SIZE)];

	if (info->start.date.year)
		put(&sink, "start", "%s", ecg_datetime_iso(info->start, text));
	put_positive(&sink, "rate_hz", info->rate_hz);
	put(&sink, "origin", "%s", ecg_origin_names[info->origin]);
	put(&sink, "device", "%s", info->device);
	put(&sink, "software", "%s", info->software);
	put(&sink, "comment", "%s", info->comment);
	put(&sink, "protocol", "%s", info->protocol);
	put(&sink, "respiration", "%s", info->has_respiration ? "true" : "");
	for (unsigned i = 0; i < info->n_leads; i++)
		put_lead(&sink, i, &info->leads[i]);

	sink.prefix = SETTING_PREFIX;
	for (const struct ecg_setting *s = ecg_settings_table; info->has_settings && s->name; s++)
		put(&sink, s->name, "%s", ecg_setting_format(s, &info->settings, text));
	return sink.result < 0 ? sink.result
			       : ecg_patient_each_field(&info->patient, ECG_PATIENT_PREFIX,
							function, userdata);
}

static int set_text(char *field, size_t size, const char *value, struct ecg_error *error)
{
	char copy[sizeof(((struct ecg_record_info *)0)->comment)];

	if (strlen(value) >= MIN(size, sizeof(copy)))
		return ecg_fail(error, -EINVAL, "longer than %zu bytes", size - 1);
	ECG_TEXT_SET(copy, value);
	char *text = ecg_text_trim(copy);
	size_t skipped = (size_t)(text - copy);
	ecg_text_make_printable(text);
	if (strncmp(text, value + skipped, strlen(text)) != 0)
		return ecg_fail(error, -EINVAL, "holds a control character or is not UTF-8");
	ecg_text_copy(field, size, text);
	return 0;
}

static int set_number(double *field, const char *value, double least, double most,
		      struct ecg_error *error)
{
	double number = 0;

	if (*value && (ecg_text_to_number(value, &number) < 0 || number < least || number > most))
		return ecg_fail(error, -EINVAL, "\"%s\" is not a number from %g to %g", value,
				least, most);
	*field = number;
	return 0;
}

// 01/02/2024 and 01.02.24 can each be read two ways, so they are refused.
static int set_date(struct ecg_date *field, const char *value, struct ecg_error *error)
{
	const char *last_dot = strrchr(value, '.');
	bool plain = strspn(value, "0123456789") == 4 || (last_dot && strlen(last_dot + 1) == 4);
	struct ecg_date date = {0};

	if (*value && (!plain || !ecg_date_parse(value, &date) || date.year < 1850))
		return ecg_fail(error, -EINVAL, "\"%s\" is not a date as YYYY-MM-DD or DD.MM.YYYY",
				value);
	*field = date;
	return 0;
}

static int set_sex(enum ecg_sex *field, const char *value, struct ecg_error *error)
{
	for (int sex = 0; ecg_sex_names[sex]; sex++)
		if (strlen(value) <= 1 &&
		    strncasecmp(value, ecg_sex_names[sex], strlen(value)) == 0)
			value = ecg_sex_names[sex];

	int sex = ecg_text_choose(ecg_sex_names, value, error);
	if (sex >= 0)
		*field = sex;
	return sex;
}

int ecg_patient_set_field(struct ecg_patient *patient, const char *key, const char *value,
			  struct ecg_error *error)
{
	int r;

	if (strcmp(key, "id") == 0)
		r = set_text(patient->id, sizeof(patient->id), value, error);
	else if (strcmp(key, "family_name") == 0)
		r = set_text(patient->family_name, sizeof(patient->family_name), value, error);
	else if (strcmp(key, "given_name") == 0)
		r = set_text(patient->given_name, sizeof(patient->given_name), value, error);
	else if (strcmp(key, "birth_date") == 0)
		r = set_date(&patient->birth_date, value, error);
	else if (strcmp(key, "age_years") == 0)
		r = set_number(&patient->age_years, value, 0.001, 130, error);
	else if (strcmp(key, "sex") == 0)
		r = set_sex(&patient->sex, value, error);
	else if (strcmp(key, "height_cm") == 0)
		r = set_number(&patient->height_cm, value, 15, 300, error);
	else if (strcmp(key, "weight_kg") == 0)
		r = set_number(&patient->weight_kg, value, 0.2, 700, error);
	else
		r = ecg_fail(error, -EINVAL, "a patient has no such field");
	return r < 0 ? ecg_error_prefix(error, r, "%s", key) : 0;
}

static int set_lead(struct ecg_record_info *info, const char *index_text, bool is_name,
		    const char *value, struct ecg_error *error)
{
	unsigned index;

	int r = ecg_text_to_range(index_text, 0, ECG_MAX_LEADS - 1, &index, error);
	if (r < 0)
		return r;
	struct ecg_lead *lead = &info->leads[index];
	info->n_leads = MAX(info->n_leads, index + 1);
	if (is_name) {
		lead->id = ecg_lead_parse(value);
		ECG_TEXT_SET(lead->name, value);
		return 0;
	}

	for (size_t e = 0; e < ECG_N_ELECTRODES && *value; e++) {
		size_t length = strcspn(value, " ");
		char word[32];
		double weight;

		snprintf(word, sizeof(word), "%.*s", (int)length, value);
		if (ecg_text_to_number(word, &weight) < 0)
			return ecg_fail(error, -EINVAL, "\"%s\" is not a weight", word);
		lead->weights[e] = (float)weight;
		value += length + (value[length] == ' ');
	}
	return 0;
}

static int set_setting(struct ecg_record_info *info, const char *name, const char *value,
		       struct ecg_error *error)
{
	const struct ecg_setting *setting = ecg_setting_find(name);

	if (!info->has_settings)
		info->settings = ecg_settings_default;
	info->has_settings = true;
	return setting ? ecg_setting_parse(setting, value, &info->settings, error) : 0;
}

int ecg_record_set_field(struct ecg_record_info *info, const char *key, const char *value,
			 struct ecg_error *error)
{
	const char *rest;
	int r = 0;

	if ((rest = ecg_text_after(key, ECG_PATIENT_PREFIX)))
		return ecg_patient_set_field(&info->patient, rest, value, error);

	if ((rest = ecg_text_after(key, SETTING_PREFIX)))
		r = set_setting(info, rest, value, error);
	else if ((rest = ecg_text_after(key, LEAD_PREFIX)))
		r = set_lead(info, rest, true, value, error);
	else if ((rest = ecg_text_after(key, WEIGHTS_PREFIX)))
		r = set_lead(info, rest, false, value, error);
	else if (strcmp(key, "start") == 0 && !ecg_datetime_parse(value, &info->start))
		r = ecg_fail(error, -EINVAL, "\"%s\" is not a time", value);
	else if (strcmp(key, "rate_hz") == 0)
		r = set_number(&info->rate_hz, value, 1, ECG_MAX_RATE_HZ, error);
	else if (strcmp(key, "origin") == 0 &&
		 (r = ecg_text_choose(ecg_origin_names, value, error)) >= 0)
		info->origin = r;
	else if (strcmp(key, "device") == 0)
		r = set_text(info->device, sizeof(info->device), value, error);
	else if (strcmp(key, "software") == 0)
		r = set_text(info->software, sizeof(info->software), value, error);
	else if (strcmp(key, "comment") == 0)
		r = set_text(info->comment, sizeof(info->comment), value, error);
	else if (strcmp(key, "protocol") == 0)
		r = set_text(info->protocol, sizeof(info->protocol), value, error);
	else if (strcmp(key, "respiration") == 0)
		info->has_respiration = ecg_text_to_bool(value) > 0;
	return r < 0 ? ecg_error_prefix(error, r, "%s", key) : 0;
}
