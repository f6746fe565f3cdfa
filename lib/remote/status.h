// SPDX-License-Identifier: MIT
// The daemon's properties with their types. docs/dbus.md says what each means.
#pragma once

#include "ecg-client.h"
#include "model/record.h"

#define REMOTE_MAX_NAMES 48
#define REMOTE_NAME_SIZE 32
#define REMOTE_TEXT_SIZE 512

enum remote_state { REMOTE_RUNNING, REMOTE_WAITING, REMOTE_STALLED, REMOTE_STOPPED };
extern const char *const remote_state_names[];

enum remote_contact { REMOTE_CONTACT_UNKNOWN, REMOTE_CONTACT_ON, REMOTE_CONTACT_OFF };
extern const char *const remote_contact_names[];

struct remote_names {
	unsigned n;
	char items[REMOTE_MAX_NAMES][REMOTE_NAME_SIZE];
};

struct remote_counters {
	struct remote_names names;
	uint64_t values[REMOTE_MAX_NAMES];
};

struct remote_exercise {
	struct remote_names protocols;
	char protocol[REMOTE_NAME_SIZE], title[128];
	int phase; // enum ecg_exercise_phase
	bool held;
	double stage, n_stages, stage_s, stage_length_s, exercise_s;
	double load_w, speed_kmh, grade_percent, systolic_mmhg, diastolic_mmhg;
};

// What is unknown is NaN, empty or false, and -1 in an enumeration.
struct remote_status {
	bool present; // the daemon has answered
	int state;    // enum remote_state
	int origin;   // enum ecg_origin
	char state_detail[REMOTE_TEXT_SIZE], source[REMOTE_NAME_SIZE], device[REMOTE_TEXT_SIZE];
	char lacks[REMOTE_TEXT_SIZE], scenario[REMOTE_NAME_SIZE];
	struct remote_names scenarios;
	double input_rate_hz, true_rate_hz, frame_rate_hz, delay_ms;

	double heart_rate_bpm, signal_quality;
	char cannot_analyse[REMOTE_NAME_SIZE];
	uint32_t episodes; // a bit for each enum ecg_episode

	enum remote_contact electrodes[ECG_N_ELECTRODES];
	struct remote_names leads;
	// These are in the order of `leads`.
	char lead_states[ECG_MAX_LEADS][REMOTE_NAME_SIZE];
	double hum_uv[ECG_MAX_LEADS], noise_uv[ECG_MAX_LEADS], st_uv[ECG_MAX_LEADS];
	double lead_quality[ECG_MAX_LEADS];

	struct ecg_settings settings;
	struct remote_names changed_settings;
	bool diagnostic, calibrating;
	char filter_notice[REMOTE_TEXT_SIZE], self_test[REMOTE_TEXT_SIZE];

	char examination[64], identity[REMOTE_NAME_SIZE], identity_doubt[REMOTE_NAME_SIZE];
	int64_t examination_start_ns;
	char clock_error[REMOTE_TEXT_SIZE];
	char capturing[REMOTE_NAME_SIZE];
	char storage_error[REMOTE_TEXT_SIZE], storage_notice[REMOTE_TEXT_SIZE];

	struct remote_exercise exercise;

	bool real_time, memory_locked;
	struct remote_counters counters;
	char version[REMOTE_NAME_SIZE], checksum[64];
};

// The name of a member of an enumeration; "" if it is unknown.
static inline const char *remote_name(const char *const *names, int value)
{
	return value < 0 ? "" : names[value];
}

// `properties` are those of ecg_client_get_properties().
void status_from_fields(const struct ecg_fields *properties, struct remote_status *ret);

// Asks the daemon first. On failure `ret` is that of an absent daemon.
int status_fetch(struct ecg_client *client, struct remote_status *ret);

enum remote_kind {
	REMOTE_TEXT,
	REMOTE_NUMBER,
	REMOTE_INTEGER,
	REMOTE_FLAG,
	REMOTE_CHOICE,
	REMOTE_NAMES,
	REMOTE_EPISODES,
	REMOTE_ELECTRODES,
	REMOTE_LEAD_TEXTS,
	REMOTE_LEAD_NUMBERS, // on the bus by the lead's name
	REMOTE_COUNTERS,
};

enum remote_part { REMOTE_PART_MAIN, REMOTE_PART_EXERCISE };

struct remote_property {
	const char *name; // on the bus: "HeartRate"
	const char *key;  // in JSON: "heart_rate_bpm"; NULL if it is left out there
	enum remote_part part;
	enum remote_kind kind;
	size_t offset, size;	  // in struct remote_status
	const char *const *names; // of a choice
};

// Ends with a NULL name. The settings have a table of their own.
extern const struct remote_property remote_properties[];
