// SPDX-License-Identifier: MIT
// What the store's files offer each other. A step returns 1 if it did something.
#pragma once

#include "daemon/records/coding/pack.h"
#include "daemon/records/store/sql.h"

// What one step of a long job writes, about. Its journal fits the reserve several times.
#define STEP_BYTES (256 << 10)
#define STEP_EVENTS 2000
#define STEP_NS (100 * NS_PER_MS)

// A higher one in a file is damage.
#define MAX_RECORD_ID INT32_MAX

// store.c
void store_disconnect(struct store *store);
void store_set_patience(struct store *store, bool waits_for_locks);
// A store in an open file, which may be damaged or of an older schema, for reading only.
int store_open_foreign(int fd, const char *name, struct store **ret, struct ecg_error *error);

// schema.c
int schema_migrate(struct store *store, struct ecg_error *error);
// Lets an older store be read as it is.
int schema_shadow(struct store *store, struct ecg_error *error);

// health.c
void store_hold_reserve(struct store *store);
// Whether the disk has less room than new records should be left.
bool store_is_cramped(const struct store *store);

// aside.c
int aside_move(struct store *store, struct ecg_error *error);
// After connecting: goes on from the last id, and begins to salvage if that is still to do.
int aside_resume(struct store *store, struct ecg_error *error);
int aside_salvage_step(struct store *store, struct ecg_error *error);
void aside_note_id(struct store *store, int64_t id);
// Writes the notice about a store that was set aside. False if there is none.
bool aside_describe(struct store *store);

// records.c
#define FIELD_COLUMNS "id, kind, frames, fields, (SELECT damaged FROM catalogue WHERE record = id)"
int records_read_fields(struct store *store, sqlite3_stmt *query, struct json_object **ret,
			struct ecg_error *error);
// An empty object if the text is damaged, and NULL if there is no memory.
struct json_object *fields_parse(const char *text);
const char *fields_format(struct json_object *fields);
// The highest id that was ever given. Ids up to `last_id` will not be.
int records_last_id(struct store *store, int64_t *ret, struct ecg_error *error);
int records_skip_ids(struct store *store, int64_t last_id, struct ecg_error *error);
int records_put_fields(struct store *store, int64_t id, enum record_state state,
		       struct json_object *fields, struct ecg_error *error);
int records_put_analysis(struct store *store, int64_t id, const char *analysis,
			 struct ecg_error *error);

// search.c
int search_connect(struct store *store, struct ecg_error *error);
// What a record is found by, which the caller frees, or NULL.
char *search_text(struct json_object *fields);

// signal.c
// The unpacked block that holds this frame. Returns 1, or 0 if it is damaged or missing, and then
// *ret_first is the frame at which to go on.
int signal_load(struct store *store, int64_t id, int64_t frame, int64_t *ret_first,
		struct buffer *ret, struct ecg_error *error);
// Returns how many bytes the block takes in the store.
int signal_put(struct store *store, struct place place, const struct buffer *block,
	       struct ecg_error *error);
// Sets store->damaged_id from what has been noted.
int signal_recall_damage(struct store *store, struct ecg_error *error);

// history.c
// Like store_add_history(), with one detail in words.
int history_note(struct store *store, int64_t id, const char *action, struct ecg_error *error,
		 const char *format, ...) PRINTF_LIKE(5, 6);

// removal.c
int removal_step(struct store *store, struct ecg_error *error);
int removal_continue(struct store *store, int64_t id, struct ecg_error *error);

// upgrade.c
int upgrade_step(struct store *store, struct ecg_error *error);
int upgrade_catalogue_step(struct store *store, struct ecg_error *error);
void upgrade_connect(struct store *store);
// Begins the history of a record that has none.
int upgrade_history(struct store *store, int64_t id, struct json_object *fields,
		    struct ecg_error *error);
// Gives a record of schema 1 its place in the catalogue and the history, unless it has them.
int upgrade_record(struct store *store, int64_t id, struct ecg_error *error);
// The UIDs of such a record, which are the same in every copy of the store.
int upgrade_derive_uids(struct store *store, int64_t id, struct json_object *fields,
			struct ecg_error *error);
// As signal_load(), from the chunks of schema 1.
int upgrade_load_chunk(struct store *store, int64_t id, int64_t frame, int64_t *ret_first,
		       struct buffer *ret, struct ecg_error *error);
