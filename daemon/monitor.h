// SPDX-License-Identifier: MIT
// The main thread's view of acquisition: it passes on what happens to the bus, the captures,
// the log and the service manager.
#pragma once

#include "daemon/bus/bus.h"

struct monitor;

struct monitor_parts {
	struct acquisition *acquisition;
	struct captures *captures;
	struct examination *examination;
	struct exercise *exercise;
	struct bus *bus;
	uint32_t strip_episodes; // bits of enum ecg_episode
};

int monitor_new(sd_event *loop, const struct monitor_parts *parts, struct monitor **ret,
		struct ecg_error *error);
void monitor_free(struct monitor *monitor);

// Runs by itself after everything that the loop does, and at least four times a second.
void monitor_update(struct monitor *m);
