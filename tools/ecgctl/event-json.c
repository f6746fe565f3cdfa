// SPDX-License-Identifier: MIT
#include "ecgctl/event-json.h"

#include <json.h>
#include <math.h>

enum mask { MASK_NONE, MASK_LEADS, MASK_ELECTRODES };

// What the mask and the values of each type mean, as model/event.h gives it.
static const struct layout {
	enum mask mask;
	struct {
		const char *name;
		int decimals;
	} values[4];
} layouts[] = {
	[ECG_EVENT_PACE] = {MASK_LEADS, {{"width_ms", 3}, {"amplitude_uv", 0}}},
	[ECG_EVENT_BEAT] = {MASK_NONE,
			    {{"rr_ms", 1}, {"heart_rate_bpm", 1}, {"qrs_ms", 0}, {"jitter_ms", 1}}},
	[ECG_EVENT_LEAD_OFF] = {MASK_ELECTRODES},
	[ECG_EVENT_LEAD_ON] = {MASK_ELECTRODES},
	[ECG_EVENT_OVERLOAD] = {MASK_LEADS},
	[ECG_EVENT_OVERLOAD_END] = {MASK_LEADS},
	[ECG_EVENT_GAP] = {MASK_NONE, {{"length_ms", 3}, {"samples_lost", 0}}},
	[ECG_EVENT_EPISODE_START] = {MASK_NONE, {{"heart_rate_bpm", 1}}},
	[ECG_EVENT_EPISODE_END] = {MASK_NONE, {{"heart_rate_bpm", 1}, {"duration_s", 3}}},
	[ECG_EVENT_FLAT] = {MASK_LEADS},
	[ECG_EVENT_FLAT_END] = {MASK_LEADS},
	[ECG_EVENT_SETTLE] = {MASK_LEADS},
	[ECG_EVENT_BREATH] = {MASK_NONE, {{"length_ms", 0}, {"breaths_per_minute", 1}}},
	[ECG_EVENT_ST_LEVEL] = {MASK_NONE, {{"st_uv", 0}}},
};

DEFINE_CLEANUP(struct json_object *, json_object_put)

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

static void add_mask(struct json_object *object, enum mask kind, uint32_t mask,
		     const struct ecg_frame_format *format, enum ecg_labels labels)
{
	const bool leads = kind == MASK_LEADS;
	struct json_object *names = json_object_new_array();

	for (unsigned i = 0; names && i < (leads ? format->n_leads : ECG_N_ELECTRODES); i++) {
		const char *name = leads ? format->leads[i].name : ecg_electrode_name(i, labels);

		if (mask & BIT(i))
			json_object_array_add(names, json_object_new_string(name));
	}
	json_object_object_add(object, leads ? "leads" : "electrodes", names);
}

static void add_code(struct json_object *object, const struct ecg_event *event,
		     const struct ecg_frame_format *format)
{
	switch (event->type) {
	case ECG_EVENT_PACE:
		add_text(object, "polarity", event->value[1] < 0 ? "negative" : "positive");
		break;
	case ECG_EVENT_BEAT:
		add_text(object, "class", (char[]){ecg_beat_class_letter(event->code), '\0'});
		break;
	case ECG_EVENT_GAP:
		json_object_object_add(object, "estimated", json_object_new_boolean(event->code));
		if (ecg_event_is_bridged_gap(event))
			json_object_object_add(object, "bridged", json_object_new_boolean(true));
		break;
	case ECG_EVENT_EPISODE_START:
	case ECG_EVENT_EPISODE_END:
		add_text(object, "episode", ecg_episode_name(event->code));
		break;
	case ECG_EVENT_SETTLE:
		json_object_object_add(object, "commanded", json_object_new_boolean(event->code));
		break;
	case ECG_EVENT_BREATH:
		json_object_object_add(object, "derived", json_object_new_boolean(event->code));
		break;
	case ECG_EVENT_ST_LEVEL:
		if (event->code < format->n_leads)
			add_text(object, "lead", format->leads[event->code].name);
		break;
	default:
		break;
	}
}

int event_json_write(FILE *file, const struct ecg_event *event, int64_t origin_ns,
		     const struct ecg_frame_format *format, enum ecg_labels labels)
{
	CLEANUP(json_object_putp) struct json_object *object = json_object_new_object();
	const struct layout *layout = &layouts[event->type < ARRAY_SIZE(layouts) ? event->type : 0];

	if (!object)
		return -ENOMEM;
	add_number(object, "time_s", (double)(event->time_ns - origin_ns) / NS_PER_S, 6);
	add_text(object, "type", ecg_event_type_name(event->type));
	add_code(object, event, format);
	for (size_t i = 0; i < ARRAY_SIZE(layout->values) && layout->values[i].name; i++)
		add_number(object, layout->values[i].name, event->value[i],
			   layout->values[i].decimals);
	if (layout->mask != MASK_NONE)
		add_mask(object, layout->mask, event->mask, format, labels);

	const char *text = json_object_to_json_string_ext(
		object, JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE);
	if (!text)
		return -ENOMEM;
	fprintf(file, "%s\n", text);
	return 0;
}
