// SPDX-License-Identifier: MIT
// The SQLite store. One thread uses it at a time. A call that has returned is durable.
// No error quotes what is stored, so errors may be logged.
#pragma once

#include <json-c/json.h>

#include "model/record.h"

struct store;

DEFINE_CLEANUP(struct json_object *, json_object_put)
// A record's fields are an object of strings.
#define SCOPED_JSON CLEANUP(json_object_putp) struct json_object

// Creates the folder and the store where they are missing.
int store_open(const char *directory, struct store **ret, struct ecg_error *error);
void store_free(struct store *store);
DEFINE_CLEANUP(struct store *, store_free)

// Only what differs from the configuration is kept, so that the rest follows a change there.
int store_save_settings(struct store *store, const struct ecg_settings *settings,
			const struct ecg_settings *configured, struct ecg_error *error);
// The patient is kept across a crash but not a reboot: by then someone else may be lying there.
int store_save_patient(struct store *store, const struct ecg_patient *patient,
		       struct ecg_error *error);
// Overwrites one who was saved before this boot.
int store_forget_earlier_patient(struct store *store, struct ecg_error *error);
// Changes what was saved and leaves the rest.
int store_load_state(struct store *store, struct ecg_settings *settings,
		     struct ecg_patient *patient, struct ecg_error *error);

// A record is hidden until store_publish(). Its id is never used again.
int store_begin(struct store *store, const char *kind, struct json_object *fields, int64_t *ret_id,
		struct ecg_error *error);
// Adds the frames and events of `part`, whose times count from the start of the record.
int store_append(struct store *store, int64_t id, const struct ecg_record *part,
		 struct ecg_error *error);
// Replaces the fields and the analysis, which may be NULL.
int store_publish(struct store *store, int64_t id, struct json_object *fields, const char *analysis,
		  struct ecg_error *error);
// Overwrites what it removes. It works on a full disk.
int store_remove(struct store *store, int64_t id, struct ecg_error *error);

enum record_state { RECORD_OPEN, RECORD_PUBLISHED, RECORD_REMOVING };

// The id of the record in this state and, unless NULL, of this kind that has `skip` newer ones.
// Returns 1, or 0 if there is none.
int store_find(struct store *store, enum record_state state, const char *kind, unsigned skip,
	       int64_t *ret_id, struct ecg_error *error);

// With "id", "kind" and "frames" added. Fails with -ENOENT unless the record is in this state.
int store_get_fields(struct store *store, int64_t id, enum record_state state,
		     struct json_object **ret, struct ecg_error *error);
// An array of the fields of published records, newest first.
int store_list(struct store *store, const char *search, unsigned offset, unsigned most,
	       struct json_object **ret, struct ecg_error *error);
// *ret is NULL if there is none; the caller frees it.
int store_get_analysis(struct store *store, int64_t id, char **ret, struct ecg_error *error);
// These append to `record`, whose information must be the stored record's.
int store_read_events(struct store *store, int64_t id, struct ecg_record *record,
		      struct ecg_error *error);
int store_read_frames(struct store *store, int64_t id, uint64_t first, size_t most,
		      struct ecg_record *record, struct ecg_error *error);

// Floats are little-endian in the store and on the bus. This converts either way, in place.
void store_swap_floats(float *values, size_t n);

// A field that is absent is "". field_set() is an ecg_field_fn.
const char *field_get(struct json_object *fields, const char *key);
int field_set(void *fields, const char *key, const char *value);
