// SPDX-License-Identifier: MIT
#include "formats/json/record.h"

#include "base/json-writer.h"
#include "model/record-fields.h"

static bool belongs(const struct ecg_field *field)
{
	if (field->topic == ECG_TOPIC_REMARKS)
		return field->kind == ECG_FIELD_FLAG || field->kind == ECG_FIELD_TIME;
	return field->topic &
	       (ECG_TOPIC_DIAGNOSIS | ECG_TOPIC_STAFF | ECG_TOPIC_ORDER | ECG_TOPIC_READING);
}

static struct json_object *member(struct ecg_json_writer *w, struct json_object *parent,
				  const char *key)
{
	return json_object_object_get(parent, key)
		       ?: ecg_json_add(w, parent, key, json_object_new_object());
}

// "a.b" becomes a member of "a", as in a stored record's JSON.
static void add_field(struct ecg_json_writer *w, struct json_object *parent,
		      const struct ecg_field *field, const char *value)
{
	const char *key = field->key, *dot = strchr(key, '.');
	char group[32];

	if (dot) {
		snprintf(group, sizeof(group), "%.*s", (int)(dot - key), key);
		parent = member(w, parent, group);
		key = dot + 1;
	}
	ecg_json_add(w, parent, key,
		     field->kind == ECG_FIELD_FLAG ? json_object_new_boolean(true)
						   : json_object_new_string(value));
}

char *ecg_json_with_record(const char *text, const struct ecg_record_info *info, bool pretty)
{
	CLEANUP(json_object_putp) struct json_object *root = NULL;
	struct ecg_record_info shown = *info;
	struct ecg_json_writer w = {0};
	char value[ECG_FIELD_TEXT_SIZE];

	shown.doubtful_clock = ecg_record_clock_is_doubtful(info);
	for (const struct ecg_field *field = ecg_field_table; field->key; field++) {
		if (!belongs(field) || !*ecg_field_format(field, &shown, value))
			continue;
		root = root ?: json_tokener_parse(text);
		if (!root)
			return NULL;
		add_field(&w, member(&w, root, "record"), field, value);
	}
	return root ? ecg_json_finish(&w, root, pretty) : strdup(text);
}
