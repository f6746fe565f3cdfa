// SPDX-License-Identifier: MIT
// The configuration file; daemon/data/ecgd.conf describes every key.
#pragma once

#include "daemon/acquire/flow.h"
#include "daemon/panel.h"

enum self_test_policy { SELF_TEST_CHIP, SELF_TEST_ALWAYS, SELF_TEST_NEVER };

struct config {
	char source_name[4096];
	struct flow_config flow;
	unsigned priority; // SCHED_FIFO; 0 asks for none
	enum self_test_policy self_test;

	struct ecg_settings settings;

	char protocol_dir[256]; // searched before the installed protocols

	unsigned idle_s; // after which the patient is in doubt; 0: never

	unsigned strips_kept;
	uint32_t strip_episodes; // bits of enum ecg_episode

	struct panel_map panel;
};

void config_init(struct config *config);

// The error names the file and the line.
int config_load(struct config *config, const char *path, struct ecg_error *error);
