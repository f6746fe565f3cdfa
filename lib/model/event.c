// SPDX-License-Identifier: MIT
#include "model/event.h"

#include <math.h>

const char *const ecg_phase_names[] = {"idle", "rest", "exercise", "recovery", NULL};

struct ecg_event ecg_event_make(enum ecg_event_type type, int64_t time_ns)
{
	return (struct ecg_event){.time_ns = time_ns, .type = type, .value = {NAN, NAN, NAN, NAN}};
}

const char *ecg_event_type_name(unsigned type)
{
	static const char *const names[] = {
		[ECG_EVENT_PACE] = "pace",
		[ECG_EVENT_BEAT] = "beat",
		[ECG_EVENT_LEAD_OFF] = "lead_off",
		[ECG_EVENT_LEAD_ON] = "lead_on",
		[ECG_EVENT_OVERLOAD] = "overload",
		[ECG_EVENT_OVERLOAD_END] = "overload_end",
		[ECG_EVENT_GAP] = "gap",
		[ECG_EVENT_R_WAVE] = "r_wave",
		[ECG_EVENT_EPISODE_START] = "episode_start",
		[ECG_EVENT_EPISODE_END] = "episode_end",
		[ECG_EVENT_FLAT] = "flat",
		[ECG_EVENT_FLAT_END] = "flat_end",
		[ECG_EVENT_SETTLE] = "settle",
		[ECG_EVENT_SETTINGS] = "settings",
		[ECG_EVENT_MARK] = "mark",
		[ECG_EVENT_BREATH] = "breath",
		[ECG_EVENT_ST_LEVEL] = "st_level",
		[ECG_EVENT_STAGE] = "stage",
		[ECG_EVENT_PRESSURE] = "pressure",
		[ECG_EVENT_EXAMINATION] = "examination",
	};

	return type < ARRAY_SIZE(names) && names[type] ? names[type] : "unknown";
}

const char *ecg_episode_name(unsigned episode)
{
	static const char *const names[ECG_N_EPISODES] = {
		[ECG_EPISODE_ASYSTOLE] = "asystole",
		[ECG_EPISODE_PAUSE] = "pause",
		[ECG_EPISODE_BRADYCARDIA] = "bradycardia",
		[ECG_EPISODE_TACHYCARDIA] = "tachycardia",
		[ECG_EPISODE_VENTRICULAR_RUN] = "ventricular_run",
		[ECG_EPISODE_VENTRICULAR_TACHYCARDIA] = "ventricular_tachycardia",
		[ECG_EPISODE_VENTRICULAR_FIBRILLATION] = "ventricular_fibrillation",
		[ECG_EPISODE_BIGEMINY] = "bigeminy",
		[ECG_EPISODE_ATRIAL_FIBRILLATION] = "atrial_fibrillation",
	};

	return episode < ECG_N_EPISODES ? names[episode] : "unknown";
}

char ecg_beat_class_letter(unsigned beat_class)
{
	return "?NSVP"[beat_class <= ECG_BEAT_PACED ? beat_class : ECG_BEAT_UNKNOWN];
}
