// SPDX-License-Identifier: MIT
#include "model/settings.h"

#include <strings.h>

#include "base/text.h"

enum { KIND_NAME, KIND_HERTZ, KIND_RANGE, KIND_BOOL, KIND_CHEST };

#define N_CHEST ARRAY_SIZE(ecg_settings_default.chest_leads)

const struct ecg_settings ecg_settings_default = {
	.chest_leads = {ECG_LEAD_V1, ECG_LEAD_V2, ECG_LEAD_V3, ECG_LEAD_V4, ECG_LEAD_V5,
			ECG_LEAD_V6},
	.output_rate_hz = 1000,
	.pace_detection = true,
	.st_point_ms = 60,
	.limits = {.asystole_ms = 4000,
		   .pause_ms = 2000,
		   .bradycardia_bpm = 50,
		   .tachycardia_bpm = 120,
		   .vt_bpm = 100,
		   .vt_beats = 5},
};

#define AT(field) offsetof(struct ecg_settings, field)
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})
#define NAMES(field, list) .offset = AT(field), .kind = KIND_NAME, .choices = (list)
#define HERTZ(field, list) .offset = AT(field), .kind = KIND_HERTZ, .choices = (list)
#define RANGE(field, a, b) .offset = AT(field), .kind = KIND_RANGE, .least = (a), .most = (b)

_Static_assert(sizeof(enum ecg_highpass) == sizeof(unsigned), "names are stored as unsigned");

const struct ecg_setting ecg_settings_table[] = {
	{"highpass", "Highpass", 's', "diagnostic, drift or off",
	 NAMES(highpass, LIST("diagnostic", "drift", "off"))},
	{"lowpass", "Lowpass", 's', "off, 150, 75 or 35 Hz",
	 HERTZ(lowpass_hz, LIST("off", "150", "75", "35"))},
	{"mains", "Mains", 's', "hum canceller: off, 50 or 60 Hz",
	 HERTZ(mains_hz, LIST("off", "50", "60"))},
	{"leads", "LeadSystem", 's', "standard, cabrera, frank, nehb or custom",
	 NAMES(lead_system, LIST("standard", "cabrera", "frank", "nehb", "custom"))},
	{"chest-leads", "ChestLeads", 's', "where C1 to C6 are placed, such as V1,V2,V4r,V7,V8,V9",
	 .offset = AT(chest_leads), .kind = KIND_CHEST},
	{"labels", "Labels", 's', "electrode names: iec or aha", NAMES(labels, ecg_labels_names)},
	{"output-rate", "OutputRate", 'u', "1000, 500, 250 or 125 frames a second",
	 HERTZ(output_rate_hz, LIST("1000", "500", "250", "125"))},
	{"pace-detection", "PaceDetection", 'b', "find and remove pacemaker pulses: on or off",
	 .offset = AT(pace_detection), .kind = KIND_BOOL},
	{"st-point", "StPointMs", 'u', "ST is read this many ms after J, 0 to 120",
	 RANGE(st_point_ms, 0, 120)},
	{"asystole", "AsystoleMs", 'u', "ms without a beat, 2500 to 10000",
	 RANGE(limits.asystole_ms, 2500, 10000)},
	{"pause", "PauseMs", 'u', "ms between beats, 1500 to 5000",
	 RANGE(limits.pause_ms, 1500, 5000)},
	{"bradycardia", "BradycardiaBpm", 'u', "beats a minute, 20 to 99",
	 RANGE(limits.bradycardia_bpm, 20, 99)},
	{"tachycardia", "TachycardiaBpm", 'u', "beats a minute, 100 to 280",
	 RANGE(limits.tachycardia_bpm, 100, 280)},
	{"vt-rate", "VtRateBpm", 'u', "least rate of ventricular tachycardia, 80 to 250",
	 RANGE(limits.vt_bpm, 80, 250)},
	{"vt-beats", "VtBeats", 'u', "least beats of ventricular tachycardia, 3 to 30",
	 RANGE(limits.vt_beats, 3, 30)},
	{0},
};

const struct ecg_setting *ecg_setting_find(const char *name)
{
	for (const struct ecg_setting *s = ecg_settings_table; s->name; s++)
		if (ecg_text_same_key(name, s->name) || ecg_text_same_key(name, s->property))
			return s;
	return NULL;
}

static int parse_chest(char *text, struct ecg_settings *settings, struct ecg_error *error)
{
	enum ecg_lead_id leads[N_CHEST];
	size_t n = 0;
	char *rest;

	for (char *name = strtok_r(text, ",; ", &rest); name; name = strtok_r(NULL, ",; ", &rest)) {
		enum ecg_lead_id id = ecg_lead_parse(name);

		if (!ecg_lead_is_chest(id))
			return ecg_fail(error, -EINVAL,
					"\"%s\" is not one of V1 to V9 or V3r to V6r", name);
		if (n == N_CHEST)
			return ecg_fail(error, -EINVAL, "more than six leads for C1 to C6");
		for (size_t i = 0; i < n; i++)
			if (leads[i] == id)
				return ecg_fail(error, -EINVAL, "%s is named twice", name);
		leads[n++] = id;
	}
	if (n < N_CHEST)
		return ecg_fail(error, -EINVAL, "C1 to C6 need six leads, not %zu", n);
	memcpy(settings->chest_leads, leads, sizeof(leads));
	return 0;
}

static int parse_hertz(const struct ecg_setting *setting, char *text, struct ecg_error *error)
{
	size_t length = strlen(text);
	double value;

	if (length > 2 && strcasecmp(text + length - 2, "Hz") == 0)
		text[length - 2] = '\0';
	if (ecg_text_to_bool(text) == 0)
		ecg_text_copy(text, ECG_SETTING_TEXT_SIZE, "off");
	else if (ecg_text_to_number(text, &value) == 0)
		snprintf(text, ECG_SETTING_TEXT_SIZE, "%g", value);

	int index = ecg_text_choose(setting->choices, text, error);
	return index < 0 ? index : (int)strtol(setting->choices[index], NULL, 10);
}

int ecg_setting_parse(const struct ecg_setting *setting, const char *text,
		      struct ecg_settings *settings, struct ecg_error *error)
{
	void *field = (char *)settings + setting->offset;
	char copy[ECG_SETTING_TEXT_SIZE];
	int r;

	if (!ECG_TEXT_SET(copy, text))
		return ecg_fail(error, -EINVAL, "\"%s...\" is too long", copy);
	ECG_TEXT_SET(copy, ecg_text_trim(copy));

	switch (setting->kind) {
	case KIND_CHEST:
		return parse_chest(copy, settings, error);
	case KIND_BOOL:
		r = ecg_text_to_bool(copy);
		if (r < 0)
			return ecg_fail(error, r, "\"%s\" is not on or off", copy);
		*(bool *)field = r;
		return 0;
	case KIND_NAME:
		r = ecg_text_choose(setting->choices, copy, error);
		break;
	case KIND_HERTZ:
		r = parse_hertz(setting, copy, error);
		break;
	default:
		return ecg_text_to_range(copy, setting->least, setting->most, field, error);
	}
	if (r < 0)
		return r;
	*(unsigned *)field = (unsigned)r;
	return 0;
}

const char *ecg_setting_format(const struct ecg_setting *setting,
			       const struct ecg_settings *settings,
			       char text[static ECG_SETTING_TEXT_SIZE])
{
	const void *field = (const char *)settings + setting->offset;

	text[0] = '\0';
	if (setting->kind == KIND_CHEST)
		for (size_t i = 0; i < N_CHEST; i++)
			ecg_text_add(text, ECG_SETTING_TEXT_SIZE, ",", "%s",
				     ecg_lead_from_id(settings->chest_leads[i]).name);
	else if (setting->kind == KIND_BOOL)
		ecg_text_add(text, ECG_SETTING_TEXT_SIZE, "", "%s",
			     *(const bool *)field ? "on" : "off");
	else if (setting->kind == KIND_NAME)
		ecg_text_add(text, ECG_SETTING_TEXT_SIZE, "", "%s",
			     setting->choices[*(const unsigned *)field]);
	else if (setting->kind == KIND_HERTZ && *(const unsigned *)field == 0)
		ecg_text_add(text, ECG_SETTING_TEXT_SIZE, "", "off");
	else
		snprintf(text, ECG_SETTING_TEXT_SIZE, "%u", *(const unsigned *)field);
	return text;
}

bool ecg_setting_differs(const struct ecg_setting *setting, const struct ecg_settings *a,
			 const struct ecg_settings *b)
{
	size_t size = setting->kind == KIND_CHEST  ? sizeof(a->chest_leads)
		      : setting->kind == KIND_BOOL ? sizeof(bool)
						   : sizeof(unsigned);

	return memcmp((const char *)a + setting->offset, (const char *)b + setting->offset, size) !=
	       0;
}

bool ecg_settings_are_diagnostic(const struct ecg_settings *settings, char *notice, size_t size)
{
	char text[128] = "";

	if (settings->highpass == ECG_HIGHPASS_DRIFT)
		ecg_text_add(text, sizeof(text), ", ", "drift filter");
	if (settings->lowpass_hz > 0 && settings->lowpass_hz < 150)
		ecg_text_add(text, sizeof(text), ", ", "%u Hz low-pass", settings->lowpass_hz);
	// 201.12.4.107.3 asks for at least 500 samples a second.
	if (settings->output_rate_hz < 500)
		ecg_text_add(text, sizeof(text), ", ", "%u samples/s", settings->output_rate_hz);
	if (notice)
		ecg_text_copy(notice, size, text);
	return text[0] == '\0';
}
