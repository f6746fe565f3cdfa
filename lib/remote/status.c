// SPDX-License-Identifier: MIT
#include "remote/status.h"

#include "base/text.h"
#include "remote/stored.h"

const char *const remote_state_names[] = {"running", "waiting", "stalled", "stopped", NULL};
const char *const remote_contact_names[] = {"unknown", "on", "off", NULL};

#define AT(member)                                                                                 \
	offsetof(struct remote_status, member), sizeof(((struct remote_status *)0)->member)
#define MAIN(kind, member) REMOTE_PART_MAIN, REMOTE_##kind, AT(member)
#define EXERCISE(kind, member) REMOTE_PART_EXERCISE, REMOTE_##kind, AT(exercise.member)

// Leads comes before all that is given by lead.
const struct remote_property remote_properties[] = {
	{"State", "state", MAIN(CHOICE, state), remote_state_names},
	{"StateDetail", "state_detail", MAIN(TEXT, state_detail)},
	{"Source", "source", MAIN(TEXT, source)},
	{"Device", "device", MAIN(TEXT, device)},
	{"Origin", "origin", MAIN(CHOICE, origin), ecg_origin_names},
	{"Lacks", "lacks", MAIN(TEXT, lacks)},
	{"Scenario", "scenario", MAIN(TEXT, scenario)},
	{"Scenarios", NULL, MAIN(NAMES, scenarios)},
	{"InputRate", "input_rate_hz", MAIN(NUMBER, input_rate_hz)},
	{"TrueRate", "true_rate_hz", MAIN(NUMBER, true_rate_hz)},
	{"FrameRate", "output_rate_hz", MAIN(NUMBER, frame_rate_hz)},
	{"DelayMs", "delay_ms", MAIN(NUMBER, delay_ms)},
	{"HeartRate", "heart_rate_bpm", MAIN(NUMBER, heart_rate_bpm)},
	{"CannotAnalyse", "cannot_analyse", MAIN(TEXT, cannot_analyse)},
	{"SignalQuality", "signal_quality", MAIN(NUMBER, signal_quality)},
	{"Episodes", "episodes", MAIN(EPISODES, episodes)},
	{"Leads", "leads", MAIN(NAMES, leads)},
	{"Electrodes", "electrodes", MAIN(ELECTRODES, electrodes)},
	{"LeadStates", "lead_states", MAIN(LEAD_TEXTS, lead_states)},
	{"LeadQuality", "lead_quality", MAIN(LEAD_NUMBERS, lead_quality)},
	{"HumUv", "hum_uv", MAIN(LEAD_NUMBERS, hum_uv)},
	{"NoiseUv", "noise_uv", MAIN(LEAD_NUMBERS, noise_uv)},
	{"StUv", "st_uv", MAIN(LEAD_NUMBERS, st_uv)},
	{"Diagnostic", "diagnostic", MAIN(FLAG, diagnostic)},
	{"FilterNotice", "filter_notice", MAIN(TEXT, filter_notice)},
	{"ChangedSettings", "changed_settings", MAIN(NAMES, changed_settings)},
	{"Calibrating", "calibrating", MAIN(FLAG, calibrating)},
	{"SelfTest", "self_test", MAIN(TEXT, self_test)},
	{"Examination", "examination", MAIN(TEXT, examination)},
	{"ExaminationStartNs", NULL, MAIN(INTEGER, examination_start_ns)},
	{"Identity", "identity", MAIN(TEXT, identity)},
	{"IdentityDoubt", "identity_doubt", MAIN(TEXT, identity_doubt)},
	{"ClockError", "clock_error", MAIN(TEXT, clock_error)},
	{"Capturing", "capturing", MAIN(TEXT, capturing)},
	{"StorageError", "storage_error", MAIN(TEXT, storage_error)},
	{"StorageNotice", "storage_notice", MAIN(TEXT, storage_notice)},
	{"RealTime", "real_time", MAIN(FLAG, real_time)},
	{"MemoryLocked", "memory_locked", MAIN(FLAG, memory_locked)},
	{"Counters", "counters", MAIN(COUNTERS, counters)},
	{"Version", "version", MAIN(TEXT, version)},
	{"Checksum", "checksum", MAIN(TEXT, checksum)},

	{"Phase", "phase", EXERCISE(CHOICE, phase), ecg_phase_names},
	{"Protocol", "protocol", EXERCISE(TEXT, protocol)},
	{"ProtocolTitle", NULL, EXERCISE(TEXT, title)},
	{"Protocols", NULL, EXERCISE(NAMES, protocols)},
	{"Stage", "stage", EXERCISE(NUMBER, stage)},
	{"StageCount", "stages", EXERCISE(NUMBER, n_stages)},
	{"StageSeconds", "stage_s", EXERCISE(NUMBER, stage_s)},
	{"StageLengthSeconds", "stage_length_s", EXERCISE(NUMBER, stage_length_s)},
	{"ExerciseSeconds", "exercise_s", EXERCISE(NUMBER, exercise_s)},
	{"Held", "held", EXERCISE(FLAG, held)},
	{"LoadWatts", "load_w", EXERCISE(NUMBER, load_w)},
	{"SpeedKmh", "speed_kmh", EXERCISE(NUMBER, speed_kmh)},
	{"GradePercent", "grade_percent", EXERCISE(NUMBER, grade_percent)},
	{"SystolicMmHg", "systolic_mmhg", EXERCISE(NUMBER, systolic_mmhg)},
	{"DiastolicMmHg", "diastolic_mmhg", EXERCISE(NUMBER, diastolic_mmhg)},
	{0},
};

struct key {
	char text[128];
};

static struct key member_key(const char *property, const char *member)
{
	struct key key;

	snprintf(key.text, sizeof(key.text), "%s.%s", property, member);
	return key;
}

static struct key item_key(const char *property, unsigned index)
{
	struct key key;

	snprintf(key.text, sizeof(key.text), "%s.%u", property, index);
	return key;
}

static void read_names(const struct ecg_fields *p, const char *property, struct remote_names *ret)
{
	const char *name;

	while (ret->n < REMOTE_MAX_NAMES &&
	       (name = ecg_fields_get(p, item_key(property, ret->n).text)))
		ecg_text_copy(ret->items[ret->n++], REMOTE_NAME_SIZE, name);
}

static uint32_t read_episodes(const struct ecg_fields *p, const char *property)
{
	uint32_t episodes = 0;
	const char *name;

	for (unsigned i = 0; (name = ecg_fields_get(p, item_key(property, i).text)); i++)
		for (unsigned episode = 0; episode < ECG_N_EPISODES; episode++)
			if (strcmp(name, ecg_episode_name(episode)) == 0)
				episodes |= BIT(episode);
	return episodes;
}

static void read_electrodes(const struct ecg_fields *p, const char *property,
			    enum remote_contact *ret)
{
	for (unsigned e = 0; e < ECG_N_ELECTRODES; e++) {
		struct key key = member_key(property, ecg_electrode_name(e, ECG_LABELS_IEC));
		int contact = ecg_text_choose(remote_contact_names, fields_text(p, key.text), NULL);

		ret[e] = contact < 0 ? REMOTE_CONTACT_UNKNOWN : contact;
	}
}

static void read_by_lead(const struct ecg_fields *p, const struct remote_property *property,
			 const struct remote_names *leads, void *at)
{
	char(*texts)[REMOTE_NAME_SIZE] = at;
	double *numbers = at;

	for (unsigned i = 0; i < ECG_MAX_LEADS; i++) {
		struct key key = member_key(property->name, leads->items[i]);

		if (property->kind == REMOTE_LEAD_TEXTS)
			ECG_TEXT_SET(texts[i], fields_text(p, key.text));
		else
			numbers[i] = ecg_fields_get_number(p, key.text);
	}
}

static void read_counters(const struct ecg_fields *p, const char *property,
			  struct remote_counters *ret)
{
	const struct key prefix = member_key(property, "");
	const char *key;

	for (size_t i = 0; ret->names.n < REMOTE_MAX_NAMES && (key = ecg_fields_get_key(p, i));
	     i++) {
		const char *name = ecg_text_after(key, prefix.text);

		if (!name)
			continue;
		ret->values[ret->names.n] = strtoull(fields_text(p, key), NULL, 10);
		ecg_text_copy(ret->names.items[ret->names.n++], REMOTE_NAME_SIZE, name);
	}
}

static void read_property(const struct ecg_fields *p, const struct remote_property *property,
			  struct remote_status *status)
{
	void *at = (char *)status + property->offset;
	const char *text = fields_text(p, property->name);

	switch (property->kind) {
	case REMOTE_TEXT:
		ecg_text_copy(at, property->size, text);
		break;
	case REMOTE_NUMBER:
		*(double *)at = ecg_fields_get_number(p, property->name);
		break;
	case REMOTE_INTEGER:
		*(int64_t *)at = strtoll(text, NULL, 10);
		break;
	case REMOTE_FLAG:
		*(bool *)at = ecg_text_to_bool(text) > 0;
		break;
	case REMOTE_CHOICE:
		*(int *)at = MAX(ecg_text_choose(property->names, text, NULL), -1);
		break;
	case REMOTE_NAMES:
		read_names(p, property->name, at);
		break;
	case REMOTE_EPISODES:
		*(uint32_t *)at = read_episodes(p, property->name);
		break;
	case REMOTE_ELECTRODES:
		read_electrodes(p, property->name, at);
		break;
	case REMOTE_LEAD_TEXTS:
	case REMOTE_LEAD_NUMBERS:
		read_by_lead(p, property, &status->leads, at);
		break;
	case REMOTE_COUNTERS:
		read_counters(p, property->name, at);
		break;
	}
}

void status_from_fields(const struct ecg_fields *properties, struct remote_status *ret)
{
	// Padding too, so that two can be compared as memory.
	memset(ret, 0, sizeof(*ret));
	ret->present = ecg_fields_get_key(properties, 0);
	for (const struct remote_property *property = remote_properties; property->name; property++)
		read_property(properties, property, ret);
	ret->settings = ecg_settings_default;
	for (const struct ecg_setting *s = ecg_settings_table; s->name; s++)
		(void)ecg_setting_parse(s, fields_text(properties, s->property), &ret->settings,
					NULL);
}

int status_fetch(struct ecg_client *client, struct remote_status *ret)
{
	int r = ecg_client_refresh(client);

	status_from_fields(ecg_client_get_properties(client), ret);
	return r;
}
