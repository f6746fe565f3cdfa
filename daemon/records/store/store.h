// SPDX-License-Identifier: MIT
// The SQLite store. One thread uses it at a time. A call that has returned is durable.
// No error quotes what is stored, so errors may be logged.
#pragma once

#include <json-c/json.h>

#include "model/datetime.h"
#include "model/record.h"

struct store;

DEFINE_CLEANUP(struct json_object *, json_object_put)
// A record's fields are an object of strings.
#define SCOPED_JSON CLEANUP(json_object_putp) struct json_object

// The store in `directory`, not yet connected, or NULL if there is no memory.
struct store *store_new(const char *directory);
void store_free(struct store *store);
DEFINE_CLEANUP(struct store *, store_free)

// Until this has succeeded, the calls below fail as it did; after that it is cheap. It creates the
// folder and the store where they are missing, and migrates an older one. It sets aside one that a
// call has found corrupt, and returns 1 if it did.
int store_connect(struct store *store, struct ecg_error *error);
bool store_is_corrupt(const struct store *store);

// Fails with the reason why a record could not be kept now. It writes only after a failure.
int store_check(struct store *store, struct ecg_error *error);
// Has the next check write too.
void store_doubt(struct store *store);
// Damage that somebody should look into, as of the last check; "" if there is none.
const char *store_notice(const struct store *store);

// One short step of what is left to do in the background: salvaging, removing and upgrading.
// Returns 1 while there is more.
int store_tidy(struct store *store, struct ecg_error *error);

// For the calls that follow: whom the history names, and the time on CLOCK_MONOTONIC after which
// they fail with -EBUSY rather than change anything. NULL is the daemon, and 0 no limit.
void store_act_for(struct store *store, const char *caller, int64_t deadline_ns);

// The calls between these two take effect together or not at all. They may be nested. The end
// commits, or rolls back if `r` is negative, and returns the outcome.
int store_begin_transaction(struct store *store, struct ecg_error *error);
int store_end_transaction(struct store *store, int r, struct ecg_error *error);

// Frees the room that is kept for small writes to a full disk, until the next check or record.
// False if it was free already.
bool store_release_reserve(struct store *store);

// Only what differs from the configuration is kept, so that the rest follows a change there.
int store_save_settings(struct store *store, const struct ecg_settings *settings,
			const struct ecg_settings *configured, struct ecg_error *error);
// Changes what was saved and leaves the rest.
int store_load_settings(struct store *store, struct ecg_settings *settings,
			struct ecg_error *error);
// The examination is kept across a crash but not a reboot: by then someone else may be lying there.
// NULL erases it.
int store_save_examination(struct store *store, struct json_object *fields,
			   struct ecg_error *error);
// An empty object if there is none.
int store_load_examination(struct store *store, struct json_object **ret, struct ecg_error *error);
// Overwrites a patient who was saved before this boot.
int store_forget_earlier_patient(struct store *store, struct ecg_error *error);

// A record is hidden until store_publish(). Its id is never used again. This adds its UIDs to
// `fields`, where they are missing.
int store_begin(struct store *store, const char *kind, struct json_object *fields, int64_t *ret_id,
		struct ecg_error *error);
// Adds the frames and events of `part`, whose times count from the start of the record.
int store_append(struct store *store, int64_t id, const struct ecg_record *part,
		 struct ecg_error *error);
// Sets these fields of an open record. "" clears one.
int store_change_open(struct store *store, int64_t id, struct json_object *changes,
		      struct ecg_error *error);
// Replaces the fields, and unless it is NULL the analysis. "" leaves the record without one.
int store_publish(struct store *store, int64_t id, struct json_object *fields, const char *analysis,
		  struct ecg_error *error);
// Overwrites the record's fields, analysis and old values at once, and leaves the samples of a
// long one to store_tidy(). It works on a full disk.
int store_remove(struct store *store, int64_t id, struct ecg_error *error);

enum record_state { RECORD_OPEN, RECORD_PUBLISHED, RECORD_REMOVING, RECORD_RESTORING };

// The finders return 1, or 0 if there is no such record.
// The record in this state and, unless NULL, of this kind that has `skip` newer ones.
int store_find(struct store *store, enum record_state state, const char *kind, unsigned skip,
	       int64_t *ret_id, struct ecg_error *error);
// A published record of this kind beyond the newest `n_kept`, unless a physician has read it.
int store_find_spare(struct store *store, const char *kind, unsigned n_kept, int64_t *ret_id,
		     struct ecg_error *error);
// The newest record below `below_id` that an earlier run left open, or that lacks its analysis.
int store_find_unfinished(struct store *store, int64_t below_id, int64_t *ret_id,
			  enum record_state *ret_state, struct ecg_error *error);
// The fields of the newest published record with exactly this patient.id.
int store_find_patient(struct store *store, const char *patient_id, struct json_object **ret_fields,
		       struct ecg_error *error);
// The published records with this field "examination", oldest first. The caller frees the ids.
int store_find_examination(struct store *store, const char *examination, int64_t **ret_ids,
			   size_t *ret_n, struct ecg_error *error);
// The field "start" of the newest published record whose clock is not in doubt.
int store_last_start(struct store *store, char ret[static ECG_DATETIME_SIZE],
		     struct ecg_error *error);

// With "id", "kind", "frames" and "damaged" added. Fails with -ENOENT unless the record is in this
// state.
int store_get_fields(struct store *store, int64_t id, enum record_state state,
		     struct json_object **ret, struct ecg_error *error);
// An array of the fields of published records, newest first.
int store_list(struct store *store, const char *search, unsigned offset, unsigned most,
	       struct json_object **ret, struct ecg_error *error);
// *ret is NULL if there is none, or if it is damaged; the caller frees it.
int store_get_analysis(struct store *store, int64_t id, char **ret, struct ecg_error *error);
// These append to `record`, whose information must be the stored record's. Frames that fail their
// checksum come marked as lost, and the record is noted as damaged.
int store_read_events(struct store *store, int64_t id, struct ecg_record *record,
		      struct ecg_error *error);
int store_read_frames(struct store *store, int64_t id, uint64_t first, size_t most,
		      struct ecg_record *record, struct ecg_error *error);
// Only looks for such damage, in the first `most` frames.
int store_check_frames(struct store *store, int64_t id, size_t most, struct ecg_error *error);

// Adds to the history of a record, or with id 0 to the store's own. `details` may be NULL.
int store_add_history(struct store *store, int64_t id, const char *action,
		      struct json_object *details, struct ecg_error *error);
// An array of a record's entries, or with id 0 of all, oldest first.
int store_get_history(struct store *store, int64_t id, unsigned offset, unsigned most,
		      struct json_object **ret, struct ecg_error *error);

// Floats are little-endian on the bus and in schema 1. This converts either way, in place.
void store_swap_floats(float *values, size_t n);

// A field that is absent is "". field_set() is an ecg_field_fn.
const char *field_get(struct json_object *fields, const char *key);
int field_set(void *fields, const char *key, const char *value);
// For a list of changes, where "" is kept: it says that the field is to be cleared.
int field_change(struct json_object *changes, const char *key, const char *value);
int field_set_new_uid(struct json_object *fields, const char *key, struct ecg_error *error);
