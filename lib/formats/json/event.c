// SPDX-License-Identifier: MIT
#include "formats/json/event.h"

#include <math.h>

#include "base/json-writer.h"
#include "model/event-table.h"

static void add_number(struct json_object *object, const char *name, double value, int decimals)
{
	char text[64];

	snprintf(text, sizeof(text), "%.*f", decimals, value);
	json_object_object_add(object, name,
			       isfinite(value) ? json_object_new_double_s(value, text) : NULL);
}

static void add_text(struct json_object *object, const char *name, const char *text)
{
	json_object_object_add(object, name, json_object_new_string(text));
}

// Here and below, what the table gives no meaning goes under a plain name, and is not lost.
static void add_mask(struct json_object *object, const struct ecg_event *event,
		     const struct ecg_frame_format *format, enum ecg_labels labels)
{
	const struct ecg_event_kind *kind = ecg_event_kind(event->type);
	const bool leads = kind->mask.kind == ECG_MASK_LEADS;

	if (!leads && kind->mask.kind != ECG_MASK_ELECTRODES) {
		if (kind->mask.name || event->mask)
			add_number(object, kind->mask.name ?: "mask", event->mask, 0);
		return;
	}

	struct json_object *names = json_object_new_array();
	for (unsigned i = 0; names && i < (leads ? format->n_leads : ECG_N_ELECTRODES); i++) {
		const char *name = leads ? format->leads[i].name : ecg_electrode_name(i, labels);

		if (event->mask & BIT(i))
			json_object_array_add(names, json_object_new_string(name));
	}
	json_object_object_add(object, kind->mask.name, names);
}

static void add_code(struct json_object *object, const struct ecg_event *event,
		     const struct ecg_frame_format *format)
{
	const struct ecg_event_kind *kind = ecg_event_kind(event->type);
	const char *word = ecg_event_code_word(event->type, event->code);

	if (kind->code.kind == ECG_CODE_LEAD && event->code < format->n_leads)
		word = format->leads[event->code].name;
	if (word)
		add_text(object, kind->code.name, word);
	else if (kind->code.kind == ECG_CODE_FLAG)
		json_object_object_add(object, kind->code.name,
				       json_object_new_boolean(event->code != 0));
	else if (event->code)
		add_number(object, "code", event->code, 0);
}

static void add_values(struct json_object *object, const struct ecg_event *event)
{
	const struct ecg_event_kind *kind = ecg_event_kind(event->type);

	for (size_t i = 0; i < ARRAY_SIZE(event->value); i++) {
		const char *name = kind->values[i].name;
		char plain[16];

		snprintf(plain, sizeof(plain), "value_%zu", i);
		if (!name && isfinite(event->value[i]))
			add_number(object, plain, event->value[i], 3);
		else if (name && kind->values[i].decimals != ECG_VALUE_FLAG)
			add_number(object, name, event->value[i], kind->values[i].decimals);
		else if (name && event->value[i] == 1)
			json_object_object_add(object, name, json_object_new_boolean(true));
	}
}

int ecg_event_write_json(FILE *file, const struct ecg_event *event, int64_t origin_ns,
			 const struct ecg_frame_format *format, enum ecg_labels labels)
{
	CLEANUP(json_object_putp) struct json_object *object = json_object_new_object();

	if (!object)
		return -ENOMEM;
	add_number(object, "time_s", (double)(event->time_ns - origin_ns) / NS_PER_S, 6);
	add_text(object, "type", ecg_event_type_name(event->type));
	if (event->type == ECG_EVENT_PACE)
		add_text(object, "polarity", event->value[1] < 0 ? "negative" : "positive");
	add_code(object, event, format);
	add_values(object, event);
	add_mask(object, event, format, labels);

	const char *text = json_object_to_json_string_ext(
		object, JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE);
	if (!text)
		return -ENOMEM;
	fprintf(file, "%s\n", text);
	return 0;
}
