// SPDX-License-Identifier: MIT
#include "model/record-fields.h"

#include "base/clock.h"
#include "base/text.h"

#define SETTING_PREFIX "setting."
#define LEAD_PREFIX "leads."
#define WEIGHTS_PREFIX "lead_weights."

struct sink {
	ecg_field_fn *function;
	void *userdata;
	const char *prefix;
	int result;
};

static void put(struct sink *sink, const char *key, const char *value)
{
	char name[64];

	snprintf(name, sizeof(name), "%s%s", sink->prefix, key);
	if (sink->result >= 0 && value[0])
		sink->result = sink->function(sink->userdata, name, value);
}

// The patient's fields without their prefix, or all the others.
static void put_table(struct sink *sink, const struct ecg_record_info *info, bool of_patient)
{
	char text[ECG_FIELD_TEXT_SIZE];

	for (const struct ecg_field *field = ecg_field_table; field->key; field++) {
		const char *name = ecg_text_after(field->key, ECG_PATIENT_PREFIX);

		if (of_patient == (name != NULL))
			put(sink, name ?: field->key, ecg_field_format(field, info, text));
	}
}

int ecg_patient_each_field(const struct ecg_patient *patient, const char *prefix,
			   ecg_field_fn *function, void *userdata)
{
	struct sink sink = {function, userdata, prefix};

	put_table(&sink, &(struct ecg_record_info){.patient = *patient}, true);
	return sink.result;
}

static void put_lead(struct sink *sink, unsigned index, const struct ecg_lead *lead)
{
	char weights[ECG_N_ELECTRODES * 16] = "";
	char key[16];

	snprintf(key, sizeof(key), "%u", index);
	sink->prefix = LEAD_PREFIX;
	put(sink, key, lead->name);

	for (size_t e = 0; ecg_lead_electrodes(lead) && e < ECG_N_ELECTRODES; e++)
		ecg_text_add(weights, sizeof(weights), " ", "%.7g", lead->weights[e]);
	sink->prefix = WEIGHTS_PREFIX;
	put(sink, key, weights);
}

int ecg_record_each_field(const struct ecg_record_info *info, ecg_field_fn *function,
			  void *userdata)
{
	struct sink sink = {function, userdata, ""};
	char text[ECG_SETTING_TEXT_SIZE];

	put_table(&sink, info, false);
	for (unsigned i = 0; i < info->n_leads; i++)
		put_lead(&sink, i, &info->leads[i]);

	sink.prefix = SETTING_PREFIX;
	for (const struct ecg_setting *s = ecg_settings_table; info->has_settings && s->name; s++)
		put(&sink, s->name, ecg_setting_format(s, &info->settings, text));
	return sink.result < 0 ? sink.result
			       : ecg_patient_each_field(&info->patient, ECG_PATIENT_PREFIX,
							function, userdata);
}

// Unknown while the clock is plainly wrong, so that no true birth date is refused.
static struct ecg_date today(void)
{
	int64_t now_ns = ecg_now_ns(CLOCK_REALTIME);

	return ecg_clock_is_before_build(now_ns) ? (struct ecg_date){0}
						 : ecg_datetime_from_unix(now_ns).date;
}

int ecg_patient_set_field(struct ecg_patient *patient, const char *key, const char *value,
			  struct ecg_error *error)
{
	const struct ecg_field *field = ecg_patient_field_find(key);
	struct ecg_record_info info = {.patient = *patient};

	int r = field ? ecg_field_parse(field, value, &info, error)
		      : ecg_fail(error, -EINVAL, "a patient has no such field");
	if (r >= 0 && field->topic == ECG_TOPIC_BIRTH)
		r = ecg_birth_check(info.patient.birth_date, today(), error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", key);
	*patient = info.patient;
	return 0;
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
	const struct ecg_field *field = ecg_field_find(key);
	const char *rest;
	int r = 0;

	if (field)
		r = ecg_field_parse(field, value, info, error);
	else if ((rest = ecg_text_after(key, SETTING_PREFIX)))
		r = set_setting(info, rest, value, error);
	else if ((rest = ecg_text_after(key, LEAD_PREFIX)))
		r = set_lead(info, rest, true, value, error);
	else if ((rest = ecg_text_after(key, WEIGHTS_PREFIX)))
		r = set_lead(info, rest, false, value, error);
	else if (ecg_text_after(key, ECG_PATIENT_PREFIX))
		r = ecg_fail(error, -EINVAL, "a patient has no such field");
	return r < 0 ? ecg_error_prefix(error, r, "%s",
					ecg_text_after(key, ECG_PATIENT_PREFIX) ?: key)
		     : 0;
}

int ecg_record_enter_field(struct ecg_record_info *info, const char *key, const char *value,
			   struct ecg_error *error)
{
	const char *name = ecg_text_after(key, ECG_PATIENT_PREFIX);
	struct ecg_patient patient = info->patient;

	if (!name)
		return ecg_record_set_field(info, key, value, error);

	int r = ecg_patient_set_field(&patient, name, value, error);
	if (r < 0)
		return r;
	if (ecg_field_find(key)->topic == ECG_TOPIC_BIRTH &&
	    ecg_birth_check(patient.birth_date, ecg_record_day(info), NULL) < 0)
		return ecg_fail(error, -EINVAL, "%s: %s is after the day of the record", name,
				value);
	info->patient = patient;
	return 0;
}
