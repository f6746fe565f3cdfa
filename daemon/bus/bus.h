// SPDX-License-Identifier: MIT
// The daemon on D-Bus, as daemon/data/org.ecgd.Ecg1.xml describes it. It calls the other parts,
// and none of them knows of it.
#pragma once

#include <systemd/sd-event.h>

#include "client/names.h"
#include "daemon/examination/examination.h"
#include "daemon/examination/settings.h"
#include "daemon/exercise/exercise.h"
#include "daemon/system/privileges.h"

struct bus;
struct status;

struct bus_parts {
	const char *checksum;
	struct privileges privileges;
	const struct publisher *publisher; // for its descriptors only
	struct acquisition *acquisition;
	struct worker *worker;
	struct captures *captures;
	struct kept_settings *settings;
	struct examination *examination;
	struct exercise *exercise;

	// Brings the parts up to date and calls bus_publish(), before a caller is answered.
	void (*catch_up)(void *userdata);
	void *userdata;
};

// Connects and takes the name. If the bus goes away later, it connects again by itself.
int bus_open(sd_event *loop, bool user_bus, struct bus **ret, struct ecg_error *error);
// Before the loop runs.
void bus_serve(struct bus *bus, const struct bus_parts *parts);
void bus_free(struct bus *bus);

// Signals the properties that have changed, and returns them all.
const struct status *bus_publish(struct bus *bus);

// Signals are dropped while there is no bus, or while it does not read.
void bus_emit(struct bus *bus, const char *interface, const char *signal, const char *types, ...);

// These turn what they are told into signals.
struct record_listener bus_record_listener(struct bus *bus);
struct examination_listener bus_examination_listener(struct bus *bus);
