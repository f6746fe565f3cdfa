// SPDX-License-Identifier: MIT
#include "remote/json.h"

#include <math.h>

#include "base/text.h"
#include "model/record-fields.h"
#include "remote/stored.h"

// The D-Bus type of a field.
typedef char type_fn(const struct ecg_fields *fields, const char *key);

// What the store says of a record beyond the field table, where that is not text.
static const struct {
	const char *key;
	char type;
} store_fields[] = {
	{"id", 't'},	     {"revision", 'u'},	      {"frames", 't'},
	{"seconds", 'd'},    {"heart_rate_bpm", 'd'}, {"onset_s", 'd'},
	{"acceptable", 'b'}, {"damaged", 'b'},	      {"sequence", 't'},
};

static char type_of_field(const struct ecg_field *field)
{
	if (field && field->kind == ECG_FIELD_NUMBER)
		return 'd';
	return field && field->kind == ECG_FIELD_FLAG ? 'b' : 's';
}

static char type_in_record(UNUSED const struct ecg_fields *fields, const char *key)
{
	for (size_t i = 0; i < ARRAY_SIZE(store_fields); i++)
		if (strcmp(store_fields[i].key, key) == 0)
			return store_fields[i].type;
	return type_of_field(ecg_field_find(key));
}

static char type_in_patient(UNUSED const struct ecg_fields *fields, const char *key)
{
	return type_of_field(ecg_patient_field_find(key));
}

static struct json_object *value_of(const struct ecg_fields *fields, const char *key, char type)
{
	const char *text = fields_text(fields, key);
	double number = ecg_fields_get_number(fields, key);

	if (strchr("sog", type) || !isfinite(number))
		return json_object_new_string(text);
	return type == 'b' ? json_object_new_boolean(number != 0)
			   : json_object_new_double_s(number, text);
}

static void put(struct ecg_json_writer *w, struct json_object *root, const char *key,
		struct json_object *value)
{
	const char *dot = strchr(key, '.');
	char parent_key[64];

	if (!dot) {
		ecg_json_add(w, root, key, value);
		return;
	}
	snprintf(parent_key, sizeof(parent_key), "%.*s", (int)(dot - key), key);

	struct json_object *parent = json_object_object_get(root, parent_key);
	if (!parent)
		parent = ecg_json_add(w, root, parent_key,
				      strcmp(dot, ".0") == 0 ? json_object_new_array()
							     : json_object_new_object());
	if (json_object_is_type(parent, json_type_array))
		ecg_json_add(w, parent, NULL, value);
	else if (json_object_is_type(parent, json_type_object))
		ecg_json_add(w, parent, dot + 1, value);
	else
		json_object_put(value);
}

static struct json_object *finish(const struct ecg_json_writer *w, struct json_object *root)
{
	if (!w->failed)
		return root;
	json_object_put(root);
	return NULL;
}

static struct json_object *convert(const struct ecg_fields *fields, type_fn *type_of)
{
	struct json_object *root = json_object_new_object();
	struct ecg_json_writer w = {0};
	const char *key;

	for (size_t i = 0; root && (key = ecg_fields_get_key(fields, i)); i++)
		put(&w, root, key, value_of(fields, key, type_of(fields, key)));
	return finish(&w, root);
}

struct json_object *fields_to_json(const struct ecg_fields *fields)
{
	return convert(fields, ecg_fields_get_type);
}

struct json_object *record_fields_to_json(const struct ecg_fields *fields)
{
	return convert(fields, type_in_record);
}

struct json_object *patient_fields_to_json(const struct ecg_fields *fields)
{
	return convert(fields, type_in_patient);
}

static void add_number(struct ecg_json_writer *w, struct json_object *parent, const char *key,
		       double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.10g", value);
	if (isfinite(value))
		ecg_json_add(w, parent, key, json_object_new_double_s(value, text));
	else
		ecg_json_add_null(w, parent, key);
}

static void add_members(struct ecg_json_writer *w, struct json_object *parent,
			enum remote_kind kind, const void *at, const struct remote_names *leads)
{
	const char(*texts)[REMOTE_NAME_SIZE] = at;
	const enum remote_contact *contacts = at;
	const struct remote_counters *counters = at;
	const struct remote_names *names = at;
	const double *numbers = at;

	for (unsigned i = 0; kind == REMOTE_NAMES && i < names->n; i++)
		ecg_json_add_text(w, parent, NULL, names->items[i]);
	for (unsigned i = 0; kind == REMOTE_EPISODES && i < ECG_N_EPISODES; i++)
		if (*(const uint32_t *)at & BIT(i))
			ecg_json_add_text(w, parent, NULL, ecg_episode_name(i));
	for (unsigned i = 0; kind == REMOTE_ELECTRODES && i < ECG_N_ELECTRODES; i++)
		ecg_json_add_text(w, parent, ecg_electrode_name(i, ECG_LABELS_IEC),
				  remote_contact_names[contacts[i]]);
	for (unsigned i = 0; kind == REMOTE_COUNTERS && i < counters->names.n; i++)
		ecg_json_add(w, parent, counters->names.items[i],
			     json_object_new_uint64(counters->values[i]));
	for (unsigned i = 0; i < MIN(leads->n, ECG_MAX_LEADS); i++)
		if (kind == REMOTE_LEAD_TEXTS && texts[i][0])
			ecg_json_add_text(w, parent, leads->items[i], texts[i]);
		else if (kind == REMOTE_LEAD_NUMBERS && isfinite(numbers[i]))
			add_number(w, parent, leads->items[i], numbers[i]);
}

static void add_property(struct ecg_json_writer *w, struct json_object *root,
			 const struct remote_property *property, const struct remote_status *status)
{
	const void *at = (const char *)status + property->offset;
	bool is_list = property->kind == REMOTE_NAMES || property->kind == REMOTE_EPISODES;
	const char *key = property->key;

	switch (property->kind) {
	case REMOTE_TEXT:
		ecg_json_add_text(w, root, key, at);
		break;
	case REMOTE_NUMBER:
		add_number(w, root, key, *(const double *)at);
		break;
	case REMOTE_INTEGER:
		ecg_json_add(w, root, key, json_object_new_int64(*(const int64_t *)at));
		break;
	case REMOTE_FLAG:
		ecg_json_add(w, root, key, json_object_new_boolean(*(const bool *)at));
		break;
	case REMOTE_CHOICE:
		ecg_json_add_text(w, root, key, remote_name(property->names, *(const int *)at));
		break;
	default:
		add_members(
			w,
			ecg_json_add(w, root, key,
				     is_list ? json_object_new_array() : json_object_new_object()),
			property->kind, at, &status->leads);
	}
}

static void add_settings(struct ecg_json_writer *w, struct json_object *parent,
			 const struct ecg_settings *settings)
{
	char text[ECG_SETTING_TEXT_SIZE];

	for (const struct ecg_setting *s = ecg_settings_table; s->name; s++) {
		ecg_setting_format(s, settings, text);
		if (s->type == 's')
			ecg_json_add_text(w, parent, s->name, text);
		else if (s->type == 'b')
			ecg_json_add(w, parent, s->name,
				     json_object_new_boolean(ecg_text_to_bool(text) > 0));
		else
			add_number(w, parent, s->name, strtod(text, NULL));
	}
}

struct json_object *status_to_json(const struct remote_status *status, enum remote_part part)
{
	struct json_object *root = json_object_new_object();
	struct ecg_json_writer w = {0};

	if (!root)
		return NULL;
	for (const struct remote_property *property = remote_properties; property->name; property++)
		if (property->key && property->part == part)
			add_property(&w, root, property, status);
	if (part == REMOTE_PART_EXERCISE)
		add_number(&w, root, "heart_rate_bpm", status->heart_rate_bpm);
	else
		add_settings(&w, ecg_json_add(&w, root, "settings", json_object_new_object()),
			     &status->settings);
	return finish(&w, root);
}
