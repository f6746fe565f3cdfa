// SPDX-License-Identifier: MIT
// Things that happen at one moment. The numbers here are part of the ring and of records.
#pragma once

#include "base/util.h"

// Each type lists the fields it uses. A value that is unknown or unused is NaN.
enum ecg_event_type {
	// mask: leads that show it; value: width in ms, signed amplitude in µV. Timed at its onset.
	ECG_EVENT_PACE = 1,
	// code: enum ecg_beat_class; value: RR in ms, heart rate per minute, QRS width in ms, and
	// the standard deviation of its time that noise causes, in ms
	ECG_EVENT_BEAT = 2,
	// mask: electrodes that came off or back
	ECG_EVENT_LEAD_OFF = 3,
	ECG_EVENT_LEAD_ON = 4,
	// mask: leads
	ECG_EVENT_OVERLOAD = 5,
	ECG_EVENT_OVERLOAD_END = 6,
	// code: 1 if the length is an estimate; value: length in ms, source samples lost, and 1 if
	// the gap was bridged, so that no frame is invalid
	ECG_EVENT_GAP = 7,
	// The early, unclassified detection for gating.
	ECG_EVENT_R_WAVE = 8,
	// code: enum ecg_episode; value: heart rate per minute; at the end also duration in s
	ECG_EVENT_EPISODE_START = 9,
	ECG_EVENT_EPISODE_END = 10,
	// mask: leads
	ECG_EVENT_FLAT = 11,
	ECG_EVENT_FLAT_END = 12,
	// mask: leads whose baseline was restored; code: 1 if on command
	ECG_EVENT_SETTLE = 13,
	// Filters, leads or output rate change here.
	ECG_EVENT_SETTINGS = 14,
	// The operator's event mark.
	ECG_EVENT_MARK = 15,
	// code: 1 if derived from the ECG; value: length of the breath in ms, breaths per minute
	ECG_EVENT_BREATH = 16,
	// code: index of the lead; value: ST level in µV
	ECG_EVENT_ST_LEVEL = 17,
	// An exercise test's stage begins, or its load changes. code: enum ecg_exercise_phase;
	// mask: number of the stage from 1, else 0; value: load in W, speed in km/h, grade in %
	ECG_EVENT_STAGE = 18,
	// As the operator entered it. value: systolic and diastolic pressure in mmHg
	ECG_EVENT_PRESSURE = 19,
	// A new examination begins: what came before may be another patient's.
	ECG_EVENT_EXAMINATION = 20,
	// code: enum ecg_hindrance; value: quality of the signal for rate and rhythm, from 0 to 100
	ECG_EVENT_QUALITY = 21,
	// code: index of the lead; value: its quality, from 0 to 100
	ECG_EVENT_LEAD_QUALITY = 22,
};

// Why rate and episodes are unknown.
enum ecg_hindrance {
	ECG_HINDRANCE_NONE,
	ECG_HINDRANCE_NO_SIGNAL,
	ECG_HINDRANCE_TEST_SIGNAL,
	ECG_HINDRANCE_LEARNING,
	ECG_HINDRANCE_NOISE,
};

enum ecg_exercise_phase {
	ECG_PHASE_IDLE,
	ECG_PHASE_REST,
	ECG_PHASE_EXERCISE,
	ECG_PHASE_RECOVERY,
};
extern const char *const ecg_phase_names[];

enum ecg_beat_class {
	ECG_BEAT_UNKNOWN,
	ECG_BEAT_NORMAL,
	ECG_BEAT_SUPRAVENTRICULAR,
	ECG_BEAT_VENTRICULAR,
	ECG_BEAT_PACED,
};

enum ecg_episode {
	ECG_EPISODE_ASYSTOLE,
	ECG_EPISODE_PAUSE,
	ECG_EPISODE_BRADYCARDIA,
	ECG_EPISODE_TACHYCARDIA,
	ECG_EPISODE_VENTRICULAR_RUN,
	ECG_EPISODE_VENTRICULAR_TACHYCARDIA,
	ECG_EPISODE_VENTRICULAR_FIBRILLATION, // or flutter
	ECG_EPISODE_BIGEMINY,
	ECG_EPISODE_ATRIAL_FIBRILLATION,
	ECG_EPISODE_SUPRAVENTRICULAR_TACHYCARDIA,
	ECG_EPISODE_NO_CAPTURE, // pacemaker pulses that start no beat
	ECG_N_EPISODES,
};

struct ecg_event {
	int64_t time_ns; // at the electrodes, on the clock of the frames it belongs to
	uint16_t type;
	uint16_t code;
	uint32_t mask;
	float value[4];
};

// An event with every value unknown.
struct ecg_event ecg_event_make(enum ecg_event_type type, int64_t time_ns);

static inline bool ecg_event_is_bridged_gap(const struct ecg_event *event)
{
	return event->type == ECG_EVENT_GAP && event->value[2] == 1;
}

// "pace", "lead_off" and so on; "unknown" for a number that this version does not have.
const char *ecg_event_type_name(unsigned type);
const char *ecg_episode_name(unsigned episode);
// N, S, V, P or ?
char ecg_beat_class_letter(unsigned beat_class);
