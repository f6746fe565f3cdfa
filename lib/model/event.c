// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "model/event-table.h"

const char *const ecg_phase_names[] = {"idle", "rest", "exercise", "recovery", NULL};

static const char *const beat_classes[] = {"?", "N", "S", "V", "P", NULL};

static const char *const episodes[ECG_N_EPISODES + 1] = {
	[ECG_EPISODE_ASYSTOLE] = "asystole",
	[ECG_EPISODE_PAUSE] = "pause",
	[ECG_EPISODE_BRADYCARDIA] = "bradycardia",
	[ECG_EPISODE_TACHYCARDIA] = "tachycardia",
	[ECG_EPISODE_VENTRICULAR_RUN] = "ventricular_run",
	[ECG_EPISODE_VENTRICULAR_TACHYCARDIA] = "ventricular_tachycardia",
	[ECG_EPISODE_VENTRICULAR_FIBRILLATION] = "ventricular_fibrillation",
	[ECG_EPISODE_BIGEMINY] = "bigeminy",
	[ECG_EPISODE_ATRIAL_FIBRILLATION] = "atrial_fibrillation",
	[ECG_EPISODE_SUPRAVENTRICULAR_TACHYCARDIA] = "supraventricular_tachycardia",
	[ECG_EPISODE_NO_CAPTURE] = "no_capture",
};

static const char *const hindrances[] = {"", "no_signal", "test_signal", "learning", "noise", NULL};

// clang-format off
#define LEADS .mask = {ECG_MASK_LEADS, "leads"}
#define ELECTRODES .mask = {ECG_MASK_ELECTRODES, "electrodes"}

static const struct ecg_event_kind kinds[] = {
	[0] = {"unknown"},
	[ECG_EVENT_PACE] = {"pace", LEADS, .values = {{"width_ms", 3}, {"amplitude_uv", 0}}},
	[ECG_EVENT_BEAT] = {"beat", {ECG_CODE_WORD, "class", beat_classes},
		.values = {{"rr_ms", 1}, {"heart_rate_bpm", 1}, {"qrs_ms", 0}, {"jitter_ms", 1}}},
	[ECG_EVENT_LEAD_OFF] = {"lead_off", ELECTRODES},
	[ECG_EVENT_LEAD_ON] = {"lead_on", ELECTRODES},
	[ECG_EVENT_OVERLOAD] = {"overload", LEADS},
	[ECG_EVENT_OVERLOAD_END] = {"overload_end", LEADS},
	[ECG_EVENT_GAP] = {"gap", {ECG_CODE_FLAG, "estimated"},
		.values = {{"length_ms", 3}, {"samples_lost", 0}, {"bridged", ECG_VALUE_FLAG}}},
	[ECG_EVENT_R_WAVE] = {"r_wave"},
	[ECG_EVENT_EPISODE_START] = {"episode_start", {ECG_CODE_WORD, "episode", episodes},
		.values = {{"heart_rate_bpm", 1}}},
	[ECG_EVENT_EPISODE_END] = {"episode_end", {ECG_CODE_WORD, "episode", episodes},
		.values = {{"heart_rate_bpm", 1}, {"duration_s", 3}}},
	[ECG_EVENT_FLAT] = {"flat", LEADS},
	[ECG_EVENT_FLAT_END] = {"flat_end", LEADS},
	[ECG_EVENT_SETTLE] = {"settle", {ECG_CODE_FLAG, "commanded"}, LEADS},
	[ECG_EVENT_SETTINGS] = {"settings"},
	[ECG_EVENT_MARK] = {"mark"},
	[ECG_EVENT_BREATH] = {"breath", {ECG_CODE_FLAG, "derived"},
		.values = {{"length_ms", 0}, {"breaths_per_minute", 1}}},
	[ECG_EVENT_ST_LEVEL] = {"st_level", {ECG_CODE_LEAD, "lead"}, .values = {{"st_uv", 0}}},
	[ECG_EVENT_STAGE] = {"stage", {ECG_CODE_NUMBERED, "phase", ecg_phase_names},
		{ECG_MASK_NUMBER, "stage"}, {{"load_w", 0}, {"speed_kmh", 2}, {"grade_percent", 1}}},
	[ECG_EVENT_PRESSURE] = {"pressure", .values = {{"systolic_mmhg", 0}, {"diastolic_mmhg", 0}}},
	[ECG_EVENT_EXAMINATION] = {"examination"},
	[ECG_EVENT_QUALITY] = {"quality", {ECG_CODE_WORD, "cannot_analyse", hindrances},
		.values = {{"quality", 0}}},
	[ECG_EVENT_LEAD_QUALITY] = {"lead_quality", {ECG_CODE_LEAD, "lead"}, .values = {{"quality", 0}}},
};
// clang-format on

struct ecg_event ecg_event_make(enum ecg_event_type type, int64_t time_ns)
{
	return (struct ecg_event){.time_ns = time_ns, .type = type, .value = {NAN, NAN, NAN, NAN}};
}

const struct ecg_event_kind *ecg_event_kind(unsigned type)
{
	return &kinds[type < ARRAY_SIZE(kinds) && kinds[type].name ? type : 0];
}

unsigned ecg_event_type_find(const char *name)
{
	for (unsigned type = 1; type < ARRAY_SIZE(kinds); type++)
		if (kinds[type].name && strcmp(kinds[type].name, name) == 0)
			return type;
	return 0;
}

const char *ecg_event_code_word(unsigned type, unsigned code)
{
	const char *const *word = ecg_event_kind(type)->code.words;

	for (; word && *word && code > 0; code--)
		word++;
	return word ? *word : NULL;
}

const char *ecg_event_type_name(unsigned type)
{
	return ecg_event_kind(type)->name;
}

const char *ecg_episode_name(unsigned episode)
{
	return ecg_event_code_word(ECG_EVENT_EPISODE_START, episode) ?: "unknown";
}

char ecg_beat_class_letter(unsigned beat_class)
{
	return (ecg_event_code_word(ECG_EVENT_BEAT, beat_class) ?: "?")[0];
}
