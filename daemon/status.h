// SPDX-License-Identifier: MIT
// The read-only properties. What is not known now is unknown, never its last value.
#pragma once

#include "daemon/acquire/flow.h"

struct daemon;

#define STATUS_LIST_SIZE 24

// A list or dictionary: which members count depends on the property's type.
struct status_list {
	size_t n;
	struct status_item {
		char name[32];
		char text[16];
		double number;
		uint64_t count;
	} items[STATUS_LIST_SIZE];
};

struct exercise_status {
	char protocol[32], title[64], phase[16];
	uint32_t stage, n_stages;
	double stage_s, stage_length_s, exercise_s;
	double watts, speed_kmh, grade_percent, systolic_mmhg, diastolic_mmhg;
	bool held;
	struct status_list protocols;
};

struct status {
	struct exercise_status exercise;
	char version[32], checksum[72];
	char state[16], state_detail[512];
	char source[16], device[128], origin[16], lacks[256], scenario[32];
	char self_test[192], filter_notice[128], capturing[16], storage_error[512];
	double input_rate_hz, true_rate_hz, frame_rate_hz, delay_ms, heart_rate_bpm;
	bool diagnostic, calibrating, real_time, memory_locked;
	struct status_list scenarios, leads, electrodes, lead_states, episodes;
	struct status_list hum_uv, noise_uv, st_uv, counters;
};

struct status_property {
	const char *name;
	const char *type; // s, d, b, u, as, a{ss}, a{sd} or a{st}
	size_t offset, size;
	bool restless; // changes all the time, so it is signalled once a second
};

// Of the main interface and of the exercise test. Each ends with a row whose name is NULL.
extern const struct status_property status_properties[], exercise_properties[];

// Past the size of the list, the last item is replaced.
struct status_item *status_add(struct status_list *list, const char *name);

void status_compute(const struct daemon *d, struct status *ret);

// Whether samples have come within the last moment.
bool status_is_flowing(const struct flow_state *state);
