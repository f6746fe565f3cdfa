// SPDX-License-Identifier: MIT
// What is done with records above the store: analysis and recovery. It runs on the worker thread.
#pragma once

#include "daemon/records/store/store.h"

#define KIND_RESTING "resting"
#define KIND_RHYTHM "rhythm"
#define KIND_EXERCISE "exercise"
#define KIND_STRIP "strip"

// The fields of a record, and an empty record with its information.
int archive_open(struct store *store, int64_t id, enum record_state state,
		 struct json_object **ret_fields, struct ecg_record **ret, struct ecg_error *error);

// The same with the events and the analysis, which is made again if it is missing. The caller
// frees all three, also on failure.
int archive_fetch(struct store *store, int64_t id, struct json_object **ret_fields,
		  struct ecg_record **ret, char **ret_analysis, struct ecg_error *error);

// Analyses a record as these fields describe it, and puts the results into them. The caller
// frees the JSON.
int archive_analyse(struct store *store, int64_t id, struct json_object *fields, char **ret_json,
		    struct ecg_error *error);
void archive_forget_results(struct json_object *fields);
// The marker that a field names, or -1.
int archive_marker(const char *key);

// Analyses and publishes an open record, first setting the fields in `changes`.
int archive_complete(struct store *store, int64_t id, struct json_object *changes,
		     struct ecg_error *error);

// After a crash: publishes what was kept of rhythm records and strips, and removes the rest.
int archive_recover(struct store *store, struct ecg_error *error);
// The same for one record, or analyses one that lacks its analysis. *below_id begins as INT64_MAX
// and moves down, also past a record that fails. Returns 0 at the end.
int archive_tidy(struct store *store, int64_t *below_id, struct ecg_error *error);

// revision.c. Each change is a new revision with a new instance UID, enters the history, and takes
// a confirmation back. One that changes nothing does none of this. Errors may quote the changes.

// Changes what an operator may change, and analyses again if that bears on the analysis.
int archive_amend(struct store *store, int64_t id, struct json_object *changes,
		  struct ecg_error *error);
// All or none of these records, which stay in their examination and study.
int archive_amend_many(struct store *store, const int64_t *ids, size_t n,
		       struct json_object *changes, struct ecg_error *error);
// The physician's "statements", "summary" and "text"; "edited" false returns to the automatic
// statements. Both fail with -EEXIST unless `revision` is 0 or the record's.
int archive_edit_reading(struct store *store, int64_t id, unsigned revision,
			 struct json_object *changes, struct ecg_error *error);
int archive_confirm(struct store *store, int64_t id, unsigned revision, const char *physician,
		    struct ecg_error *error);
// Publishes an analysis that was missing, with the fields that it gave. That is a change only if a
// physician had confirmed the automatic statements, which need not be the same now.
int archive_keep_analysis(struct store *store, int64_t id, struct json_object *fields,
			  const char *analysis, struct ecg_error *error);

// Notes in the history that a client has printed, written or sent the record.
int archive_note_export(struct store *store, int64_t id, const char *what, struct ecg_error *error);
