// SPDX-License-Identifier: MIT
// The configuration file; daemon/data/ecgd.conf describes every key.
#pragma once

#include "daemon/source/source.h"

#define MAX_PANEL_KEYS 64

enum panel_action {
	PANEL_RECORD,
	PANEL_RECORD_NEXT,
	PANEL_START_STOP,
	PANEL_START,
	PANEL_STOP,
	PANEL_SETTLE,
	PANEL_CALIBRATE,
	PANEL_FILTER,
	PANEL_LEAD_SYSTEM,
	PANEL_MARK,
	PANEL_PASS, // to the displays, as a signal
};

struct panel_key {
	unsigned code;
	enum panel_action action;
};

enum self_test_policy { SELF_TEST_CHIP, SELF_TEST_ALWAYS, SELF_TEST_NEVER };

struct config {
	char source_name[4096];
	struct source_config source;
	unsigned priority; // SCHED_FIFO; 0 asks for none
	enum self_test_policy self_test;

	struct ecg_settings settings;
	unsigned n_custom_leads;
	struct ecg_lead custom_leads[ECG_MAX_LEADS];

	char protocol_dir[256]; // searched before the installed protocols

	unsigned strips_kept;
	uint32_t strip_episodes; // bits of enum ecg_episode

	unsigned n_keys;
	struct panel_key keys[MAX_PANEL_KEYS];
};

void config_init(struct config *config);

// The error names the file and the line.
int config_load(struct config *config, const char *path, struct ecg_error *error);
