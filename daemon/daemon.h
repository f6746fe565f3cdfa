// SPDX-License-Identifier: MIT
// The daemon's parts, as the main thread holds them.
#pragma once

#include <systemd/sd-bus.h>
#include <systemd/sd-event.h>

#include "base/checksum.h"
#include "daemon/acquire/acquisition.h"
#include "daemon/status.h"
#include "daemon/system/privileges.h"
#include "ring/reader.h"

struct daemon {
	struct config config;
	bool user_bus;
	char checksum[ECG_CHECKSUM_SIZE];
	char scenario[32]; // empty unless the source is the simulator
	struct privileges privileges;
	sd_event *loop;

	// These two are the acquisition thread's, but for the ring's descriptors and the source's
	// kind.
	struct publisher publisher;
	struct flow flow;
	struct acquisition *acquisition;

	// Kept up to date by monitor_update().
	struct flow_state state;
	struct status status;

	struct ecg_patient patient;
	// The last one asked for, while that waits for the disk.
	const struct ecg_patient *next_patient;
	struct ecg_error storage_error; // empty while the store works

	struct monitor *monitor;
	struct bus *bus;
	struct streams *streams;
	struct worker *worker;
	struct captures *captures;
	struct exercise *exercise;
	struct panel *panel;
};

// Whom a record that is asked for now belongs to.
static inline const struct ecg_patient *daemon_patient(const struct daemon *d)
{
	return d->next_patient ?: &d->patient;
}
