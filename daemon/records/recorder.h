// SPDX-License-Identifier: MIT
// Writes one record through the worker, a part at a time, and announces it once it is durable.
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/records/archive.h"

struct daemon;
struct recorder;

// Takes `fields`. Unless NULL, `call` is answered with the record's id.
int recorder_begin(struct daemon *d, const char *kind, struct json_object *fields,
		   sd_bus_message *call, struct recorder **ret, struct ecg_error *error);

// Why the store has refused the record or a part of it, or NULL.
const char *recorder_failure(const struct recorder *recorder);

// Takes `part`. Fails if it cannot be queued.
int recorder_append(struct recorder *recorder, struct ecg_record *part, struct ecg_error *error);

// Frees the recorder in due course. `interrupted` is NULL, or why the record is short: a resting
// record is then dropped, and any other kept as far as it goes.
void recorder_end(struct recorder *recorder, double rate_hz, const char *interrupted);
