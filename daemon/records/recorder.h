// SPDX-License-Identifier: MIT
// Writes one record through the worker, a part at a time, and announces it once it is durable.
#pragma once

#include "daemon/records/archive.h"
#include "daemon/records/worker.h"
#include "daemon/system/completion.h"

struct recorder;

// Who is told what has become of records.
struct record_listener {
	void (*stored)(void *userdata, int64_t id, const char *kind);
	void (*failed)(void *userdata, int64_t id, const char *reason); // id 0: it never began
	void (*evicted)(void *userdata, int64_t id);
	void *userdata;
};

struct recorder_config {
	struct worker *worker;
	unsigned strips_kept;
	struct record_listener listener;
};

// Takes `fields`. `begun` gets the record's id.
int recorder_begin(const struct recorder_config *config, const char *kind,
		   struct json_object *fields, struct completion begun, struct recorder **ret,
		   struct ecg_error *error);

// Why the store has refused the record or a part of it, or NULL.
const char *recorder_failure(const struct recorder *recorder);

// Sets a field, which is stored with the next part or at the end. "" clears it.
int recorder_amend(struct recorder *recorder, const char *key, const char *value);

// Takes `part`. Fails if it cannot be queued.
int recorder_append(struct recorder *recorder, struct ecg_record *part, struct ecg_error *error);

// Frees the recorder in due course. `interrupted` is NULL, or why the record is short: a resting
// record is then dropped, and any other kept as far as it goes.
void recorder_end(struct recorder *recorder, double rate_hz, const char *interrupted);
