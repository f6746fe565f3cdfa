// SPDX-License-Identifier: MIT
// What the files of this folder share.
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/bus/bus.h"

// Pairs in one request; each key and value has its own limit too.
#define BUS_MAX_PAIRS 64

// Who may call what is the bus policy's to say, not a capability's.
#define BUS_BY_POLICY SD_BUS_VTABLE_UNPRIVILEGED

// The parameters that sd-bus gives every handler, of which most use few.
#define BUS_METHOD_ARGUMENTS sd_bus_message *call, UNUSED void *userdata, UNUSED sd_bus_error *error
#define BUS_PROPERTY_ARGUMENTS                                                                     \
	UNUSED sd_bus *connection, UNUSED const char *path, UNUSED const char *interface,          \
		UNUSED const char *property, sd_bus_message *message, void *userdata,              \
		UNUSED sd_bus_error *error

// The user data of every handler.
struct bus {
	struct bus_parts parts;
	sd_event *loop;
	bool user_bus;
	sd_bus *connection;
	sd_event_source *retry;
	bool is_away;

	struct properties *properties;
	struct streams *streams;
	sd_bus_message *self_test_call; // until the test has ended
};

// False while there is no bus, or while it does not read.
bool bus_can_emit(const struct bus *bus);

// Turns a negative errno and its cause into one of our named errors, for a handler to return.
int bus_error(sd_bus_error *ret, int r, const struct ecg_error *cause);
// Answers with that error if `r` is negative, else with nothing.
int bus_reply(sd_bus_message *call, int r, const struct ecg_error *cause);
// The same for a call that changes properties: their signal goes out before the answer.
int bus_answer(struct bus *bus, sd_bus_message *call, int r, const struct ecg_error *cause);

struct caller bus_caller(sd_bus_message *call);

enum bus_result { BUS_NOTHING, BUS_NUMBER };

// A completion that answers `call`. Give it to a request, and then return bus_started() with the
// request's result, which answers at once if that is a failure.
int bus_defer(struct bus *bus, sd_bus_message *call, enum bus_result result,
	      struct completion *ret);
int bus_started(struct completion deferred, int r, const struct ecg_error *cause);

// Reads an a{ss} argument, calling `function` until it fails.
typedef int bus_pair_fn(void *userdata, const char *key, const char *value,
			struct ecg_error *error);
int bus_read_pairs(sd_bus_message *call, bus_pair_fn *function, void *userdata,
		   struct ecg_error *error);
// An ecg_field_fn that adds to an open a{ss}.
int bus_append_pair(void *reply, const char *key, const char *value);

// The parts of the object.
extern const sd_bus_vtable bus_control_vtable[], bus_streams_vtable[], bus_records_vtable[],
	bus_archive_vtable[], bus_revisions_vtable[], bus_backups_vtable[], bus_patient_vtable[],
	bus_examination_vtable[], bus_exercise_vtable[];

// NULL if there is no memory.
struct properties *properties_new(void);
void properties_free(struct properties *properties);
int properties_add(struct bus *bus, sd_bus *connection);
// Computes them anew, and signals those that have changed.
const struct status *properties_update(struct bus *bus);

void bus_answer_self_test(struct bus *bus);
void streams_free(struct streams *streams);
