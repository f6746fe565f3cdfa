// SPDX-License-Identifier: MIT
// Removing a record: at once all that says whose it was, then the rest in steps, because the
// journal takes a copy of all that one transaction removes.
#include "daemon/records/store/internal.h"

static int erase_identity(struct store *store, int64_t id, struct ecg_error *error)
{
	static const char *const statements[] = {
		"DELETE FROM analysis WHERE record = ?",
		"DELETE FROM packed_analysis WHERE record = ?",
		"UPDATE history SET details = NULL WHERE record = ?",
		"UPDATE catalogue SET examination = NULL, damaged = 0 WHERE record = ?",
	};
	int64_t state = RECORD_REMOVING;

	int r = sql_number(store, &state, error, "SELECT state FROM record WHERE id = ?", "i", id);
	if (r < 0 || state == RECORD_REMOVING)
		return r;

	r = sql_begin(store, error);
	if (r >= 0 && state != RECORD_RESTORING)
		r = store_add_history(store, id,
				      state == RECORD_PUBLISHED ? "deleted" : "discarded", NULL,
				      error);
	if (r >= 0)
		r = sql_run(store, error,
			    "UPDATE record SET state = ?, search = '', fields = '{}' WHERE id = ?",
			    "ii", (int64_t)RECORD_REMOVING, id);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(statements); i++)
		r = sql_run(store, error, statements[i], "i", id);
	return sql_end(store, r, error);
}

// From the end of the file, so that few pages have to move. Returns 1 if it used up the step.
static int remove_rows(struct store *store, int64_t id, const char *find_last, const char *remove,
		       int64_t *bytes, struct ecg_error *error)
{
	while (*bytes < STEP_BYTES) {
		int64_t size = 0;

		int r = sql_number(store, &size, error, find_last, "i", id);
		if (r > 0)
			r = sql_run(store, error, remove, "i", id) ?: sqlite3_changes(store->db);
		if (r <= 0)
			return r;
		*bytes += size;
	}
	return 1;
}

#define LAST_OF(table) "FROM " table " WHERE record = ?1 ORDER BY first DESC LIMIT 1"

static int remove_some(struct store *store, int64_t id, struct ecg_error *error)
{
	int64_t bytes = 0;

	int r = sql_begin(store, error);
	if (r == 0)
		r = remove_rows(
			store, id, "SELECT length(data) " LAST_OF("block"),
			"DELETE FROM block WHERE rowid = (SELECT rowid " LAST_OF("block") ")",
			&bytes, error);
	if (r == 0)
		r = remove_rows(
			store, id, "SELECT length(uv) + length(flags) " LAST_OF("chunk"),
			"DELETE FROM chunk WHERE rowid = (SELECT rowid " LAST_OF("chunk") ")",
			&bytes, error);
	if (r == 0)
		r = sql_run(store, error,
			    "DELETE FROM event WHERE rowid IN"
			    " (SELECT rowid FROM event WHERE record = ? LIMIT ?)",
			    "ii", id, (int64_t)STEP_EVENTS);
	if (r == 0 && sqlite3_changes(store->db) < STEP_EVENTS)
		r = sql_run(store, error, "DELETE FROM record WHERE id = ?", "i", id);
	return sql_end(store, r, error);
}

static int with_reserve(int (*write)(struct store *, int64_t, struct ecg_error *),
			struct store *store, int64_t id, struct ecg_error *error)
{
	int r = write(store, id, error);

	return r == -ENOSPC && store_release_reserve(store) ? write(store, id, error) : r;
}

int removal_continue(struct store *store, int64_t id, struct ecg_error *error)
{
	int r = with_reserve(erase_identity, store, id, error);

	return r < 0 ? r : with_reserve(remove_some, store, id, error);
}

int store_remove(struct store *store, int64_t id, struct ecg_error *error)
{
	int r = with_reserve(erase_identity, store, id, error);
	if (r < 0)
		return r;

	// The record is gone, whatever becomes of these.
	with_reserve(remove_some, store, id, NULL);
	signal_recall_damage(store, NULL);
	return 0;
}

int removal_step(struct store *store, struct ecg_error *error)
{
	int64_t id = 0;

	int r = store_find(store, RECORD_REMOVING, NULL, 0, &id, error);
	if (r == 0 && !store->is_restoring && !store->must_salvage)
		r = store_find(store, RECORD_RESTORING, NULL, 0, &id, error);
	if (r <= 0)
		return r;
	r = removal_continue(store, id, error);
	return r < 0 ? r : 1;
}
