// SPDX-License-Identifier: MIT
#include "ecg-view/live/status.h"

#include <math.h>

#include "base/text.h"

const char *fields_item(const struct ecg_fields *fields, const char *list, unsigned index)
{
	char key[64];

	snprintf(key, sizeof(key), "%s.%u", list, index);
	return ecg_fields_get(fields, key);
}

static enum contact read_contact(const struct ecg_fields *properties, enum ecg_electrode electrode)
{
	char key[32];

	snprintf(key, sizeof(key), "Electrodes.%s", ecg_electrode_name(electrode, ECG_LABELS_IEC));

	const char *state = fields_text(properties, key);

	return !strcmp(state, "on")    ? CONTACT_ON
	       : !strcmp(state, "off") ? CONTACT_OFF
				       : CONTACT_UNKNOWN;
}

// Nehb's leads leave the chest wires hanging.
static bool is_used(const struct ecg_settings *settings, enum ecg_electrode electrode)
{
	return settings->lead_system != ECG_LEADS_NEHB || electrode < ECG_ELECTRODE_C1 ||
	       electrode > ECG_ELECTRODE_C6;
}

void status_read(const struct ecg_fields *properties, struct status *ret)
{
	const char *self_test = fields_text(properties, "SelfTest");
	const char *storage = fields_text(properties, "StorageError");
	double rate_bpm = ecg_fields_get_number(properties, "HeartRate");
	int origin = ecg_text_choose(ecg_origin_names, fields_text(properties, "Origin"), NULL);
	int phase = ecg_text_choose(ecg_phase_names, fields_text(properties, "Phase"), NULL);
	const char *episode;

	memset(ret, 0, sizeof(*ret));
	ret->present = ecg_fields_get(properties, "State");
	ret->stopped = !strcmp(fields_text(properties, "State"), "stopped");
	ret->calibrating = ecg_fields_get_number(properties, "Calibrating") == 1;
	ret->diagnostic = ecg_fields_get_number(properties, "Diagnostic") != 0;
	ret->heart_rate_bpm = isfinite(rate_bpm) ? (int)lround(rate_bpm) : -1;
	ret->origin = MAX(origin, 0);
	ret->phase = MAX(phase, 0);
	ret->held = ecg_fields_get_number(properties, "Held") == 1;
	ECG_TEXT_SET(ret->detail, fields_text(properties, "StateDetail"));
	ECG_TEXT_SET(ret->capturing, fields_text(properties, "Capturing"));
	if (!strncmp(self_test, "failed", strlen("failed")))
		snprintf(ret->fault, sizeof(ret->fault), "Self-test %s", self_test);
	else if (*storage)
		snprintf(ret->fault, sizeof(ret->fault), "Cannot store records: %s", storage);

	ret->settings = ecg_settings_default;
	for (const struct ecg_setting *setting = ecg_settings_table; setting->name; setting++)
		ecg_setting_parse(setting, fields_text(properties, setting->property),
				  &ret->settings, NULL);
	for (int e = 0; e < ECG_N_ELECTRODES; e++)
		ret->contacts[e] =
			is_used(&ret->settings, e) ? read_contact(properties, e) : CONTACT_UNKNOWN;
	for (unsigned i = 0; (episode = fields_item(properties, "Episodes", i)); i++)
		for (unsigned e = 0; e < ECG_N_EPISODES; e++)
			if (!strcmp(episode, ecg_episode_name(e)))
				ret->episodes |= BIT(e);
}

static void add_episodes(struct ecg_caption *alert, uint32_t episodes)
{
	for (unsigned e = 0; e < ECG_N_EPISODES; e++)
		if (episodes & BIT(e))
			ecg_caption_add(alert, ECG_CAPTION_DOT, "%s", ecg_episode_text(e));
}

enum ecg_ink status_alert(const struct status *status, bool live, struct ecg_caption *ret)
{
	struct ecg_caption off = {""};

	*ret = off;
	if (!live) {
		ECG_TEXT_SET(ret->text, !status->present  ? "No connection"
					: status->stopped ? "Stopped"
							  : "No signal");
		return status->stopped ? ECG_INK_WARNING : ECG_INK_ALARM;
	}
	for (int e = 0; e < ECG_N_ELECTRODES; e++)
		if (status->contacts[e] == CONTACT_OFF)
			ecg_caption_add(&off, ", ", "%s",
					ecg_electrode_name(e, status->settings.labels));

	// The stream outlives the bus.
	if (!status->present)
		ECG_TEXT_SET(ret->text, "No connection: traces only, no alerts");
	add_episodes(ret, status->episodes & DANGEROUS_EPISODES);
	if (*off.text)
		ecg_caption_add(ret, ECG_CAPTION_DOT, "Electrode off: %s", off.text);
	if (status->calibrating)
		ecg_caption_add(ret, ECG_CAPTION_DOT, "Test signal, not the patient");
	if (!(status->episodes & DANGEROUS_EPISODES))
		add_episodes(ret, status->episodes);
	if (*status->fault)
		ecg_caption_add(ret, ECG_CAPTION_DOT, "%s", status->fault);
	return status->episodes & DANGEROUS_EPISODES ? ECG_INK_ALARM : ECG_INK_WARNING;
}
