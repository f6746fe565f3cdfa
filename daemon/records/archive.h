// SPDX-License-Identifier: MIT
// What is done with records above the store: analysis, amendment and recovery.
// It runs on the worker thread.
#pragma once

#include "daemon/records/store/store.h"

#define KIND_RESTING "resting"
#define KIND_RHYTHM "rhythm"
#define KIND_EXERCISE "exercise"
#define KIND_STRIP "strip"

// The fields of a record, and an empty record with its information.
int archive_open(struct store *store, int64_t id, enum record_state state,
		 struct json_object **ret_fields, struct ecg_record **ret, struct ecg_error *error);

// Analyses and publishes an open record, first setting the fields in `changes`.
int archive_complete(struct store *store, int64_t id, struct json_object *changes,
		     struct ecg_error *error);

// Changes what an operator may change, and analyses again. The error may quote the changes.
int archive_amend(struct store *store, int64_t id, struct json_object *changes,
		  struct ecg_error *error);

// After a crash: publishes what was kept of rhythm records and strips, and removes the rest.
int archive_recover(struct store *store, struct ecg_error *error);
