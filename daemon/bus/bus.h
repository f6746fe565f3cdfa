// SPDX-License-Identifier: MIT
// The daemon on D-Bus. org.ecgd.Ecg1.xml describes what the bus-*.c files provide.
#pragma once

#include <systemd/sd-bus.h>

#include "base/error.h"
#include "client/names.h"

#define BUS_MAX_PROPERTIES 64
// Pairs in one request; each key and value has its own limit too.
#define BUS_MAX_PAIRS 64

// Who may call what is the bus policy's to say, not a capability's.
#define BUS_BY_POLICY SD_BUS_VTABLE_UNPRIVILEGED

// The parameters that sd-bus gives every handler, of which most use few.
#define BUS_METHOD_ARGUMENTS sd_bus_message *call, UNUSED void *userdata, UNUSED sd_bus_error *error
#define BUS_PROPERTY_ARGUMENTS                                                                     \
	UNUSED sd_bus *bus, UNUSED const char *path, UNUSED const char *interface,                 \
		UNUSED const char *property, sd_bus_message *message, void *userdata,              \
		UNUSED sd_bus_error *error

struct daemon;
struct bus;
struct status_property;
struct streams;

// Connects and takes the name. If the bus goes away later, it connects again by itself.
int bus_open(struct daemon *d, struct ecg_error *error);
void bus_free(struct bus *bus);

// Signals are dropped while there is no bus, or while it does not read.
bool bus_can_emit(const struct bus *bus);
void bus_emit(struct bus *bus, const char *interface, const char *signal, const char *types, ...);
// Only while bus_can_emit().
void bus_emit_changed(struct bus *bus, const char *interface, const char **names);

// Turns a negative errno and its cause into one of our named errors, for a handler to return.
int bus_error(sd_bus_error *ret, int r, const struct ecg_error *cause);
// Answers with that error if `r` is negative, else with nothing.
int bus_reply(sd_bus_message *call, int r, const struct ecg_error *cause);

// Reads an a{ss} argument, calling `function` until it fails.
typedef int bus_pair_fn(void *userdata, const char *key, const char *value,
			struct ecg_error *error);
int bus_read_pairs(sd_bus_message *call, bus_pair_fn *function, void *userdata,
		   struct ecg_error *error);

// Holds a call to RunSelfTest until bus_answer_self_test() finds that the test has ended.
sd_bus_message **bus_self_test_call(struct bus *bus);
void bus_answer_self_test(struct daemon *d);

// The parts of the object. Each takes the daemon as its user data.
extern const sd_bus_vtable bus_control_vtable[], bus_streams_vtable[], bus_records_vtable[],
	bus_exercise_vtable[];
// The caller frees it.
sd_bus_vtable *bus_properties_vtable(const struct status_property *properties, bool with_settings);

void streams_free(struct streams *streams);
