// SPDX-License-Identifier: MIT
// The read-only properties. What is not known now is unknown, never its last value.
#pragma once

#include "daemon/bus/bus.h"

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

struct status {
	struct examination_status examination;
	struct exercise_status exercise;
	char version[32], checksum[72];
	char state[16], state_detail[512];
	char source[16], device[128], origin[16], lacks[256], scenario[32];
	char self_test[192], filter_notice[128], capturing[16], storage_error[512];
	char storage_notice[512];
	double input_rate_hz, true_rate_hz, frame_rate_hz, delay_ms, heart_rate_bpm;
	char cannot_analyse[16];
	double signal_quality;
	struct status_list lead_quality;
	bool diagnostic, calibrating, real_time, memory_locked;
	struct status_list scenarios, leads, electrodes, lead_states, episodes;
	struct status_list hum_uv, noise_uv, st_uv, counters, protocols, changed_settings;
};

enum status_type {
	STATUS_TEXT,
	STATUS_NUMBER,
	STATUS_BOOL,
	STATUS_UNSIGNED,
	STATUS_TIME,
	// These are a struct status_list: its names alone, or each with one more member.
	STATUS_NAMES,
	STATUS_TEXTS,
	STATUS_NUMBERS,
	STATUS_COUNTS,
};

struct status_property {
	const char *interface, *name;
	enum status_type type;
	size_t offset, size;
	bool restless; // changes all the time, so it is signalled once a second
};

// Ends with a row whose name is NULL.
extern const struct status_property status_properties[];

void status_compute(const struct bus_parts *parts, struct status *ret);
