// SPDX-License-Identifier: MIT
#include "ecg-view/live/status.h"

#include "base/text.h"

// Three times the rms noise that IEC 60601-2-25 201.12.4.106.1 allows the instrument itself.
#define MIN_NOISE_UV 15

// Nehb's leads leave the chest wires hanging.
static bool is_used(const struct ecg_settings *settings, enum ecg_electrode electrode)
{
	return settings->lead_system != ECG_LEADS_NEHB || electrode < ECG_ELECTRODE_C1 ||
	       electrode > ECG_ELECTRODE_C6;
}

void status_read(const struct ecg_fields *properties, struct remote_status *ret)
{
	status_from_fields(properties, ret);
	ret->origin = MAX(ret->origin, 0);
	ret->exercise.phase = MAX(ret->exercise.phase, 0);
	for (int e = 0; e < ECG_N_ELECTRODES; e++)
		if (!is_used(&ret->settings, e))
			ret->electrodes[e] = REMOTE_CONTACT_UNKNOWN;
}

static void copy_steady(const struct remote_status *from, struct remote_status *to)
{
	memcpy(to, from, sizeof(*to));
	for (const struct remote_property *p = remote_properties; p->name; p++)
		if (p->kind == REMOTE_NUMBER || p->kind == REMOTE_COUNTERS ||
		    p->kind == REMOTE_LEAD_TEXTS || p->kind == REMOTE_LEAD_NUMBERS)
			memset((char *)to + p->offset, 0, p->size);
}

bool status_is_alike(const struct remote_status *a, const struct remote_status *b)
{
	struct remote_status steady_a, steady_b;

	copy_steady(a, &steady_a);
	copy_steady(b, &steady_b);
	return memcmp((const char *)&steady_a, (const char *)&steady_b, sizeof(steady_a)) == 0;
}

// Small or blunt complexes, as in pacing, lower the quality of a lead that has no noise at all.
uint32_t status_noisy_leads(const struct remote_status *status)
{
	bool hindered = !strcmp(status->cannot_analyse, "noise");
	uint32_t noisy = 0;

	for (unsigned i = 0; i < ECG_MAX_LEADS; i++)
		if (status->lead_quality[i] < MIN_QUALITY &&
		    (hindered || status->noise_uv[i] >= MIN_NOISE_UV))
			noisy |= BIT(i);
	return noisy;
}

const char *status_hindrance(const struct remote_status *status)
{
	static const char *const words[][2] = {{"no_signal", "no signal"},
					       {"test_signal", "test signal"}};

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (!strcmp(status->cannot_analyse, words[i][0]))
			return words[i][1];
	return *status->cannot_analyse ? status->cannot_analyse : NULL;
}

static void add_episodes(struct ecg_caption *alert, uint32_t episodes)
{
	for (unsigned e = 0; e < ECG_N_EPISODES; e++)
		if (episodes & BIT(e))
			ecg_caption_add(alert, ECG_CAPTION_DOT, "%s", ecg_episode_text(e));
}

enum ecg_ink status_alert(const struct remote_status *status, bool live, struct ecg_caption *ret)
{
	struct ecg_caption off = {""};

	*ret = off;
	if (!live) {
		ECG_TEXT_SET(ret->text, !status->present	    ? "No connection"
					: status_is_stopped(status) ? "Stopped"
								    : "No signal");
		return status_is_stopped(status) ? ECG_INK_WARNING : ECG_INK_ALARM;
	}
	for (int e = 0; e < ECG_N_ELECTRODES; e++)
		if (status->electrodes[e] == REMOTE_CONTACT_OFF)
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
	if (!strcmp(status->cannot_analyse, "noise"))
		ecg_caption_add(ret, ECG_CAPTION_DOT, "Too noisy: no rhythm alerts");
	if (ecg_text_after(status->self_test, "failed"))
		ecg_caption_add(ret, ECG_CAPTION_DOT, "Self-test %s", status->self_test);
	if (*status->storage_error)
		ecg_caption_add(ret, ECG_CAPTION_DOT, "Cannot store records: %s",
				status->storage_error);
	return status->episodes & DANGEROUS_EPISODES ? ECG_INK_ALARM : ECG_INK_WARNING;
}
