// SPDX-License-Identifier: MIT
// Records as schema 1 left them. They are read as they are, and moved to the new tables a
// transaction at a time, so the store is whole wherever a kill finds it.
#include <inttypes.h>

#include "base/text.h"
#include "daemon/records/coding/block.h"
#include "daemon/records/store/internal.h"

#define STEP_RECORDS 50
// Their times in ns tell apart the records of two carts whose clocks were never set.
#define EVENTS_IN_UID 8
#define MAX_CHUNK_FRAMES 100000 // schema 1 wrote 5 s at a time

int upgrade_derive_uids(struct store *store, int64_t id, struct json_object *fields,
			struct ecg_error *error)
{
	static const char *const keys[] = {"study_uid", "series_uid", "instance_uid"};
	SCOPED_QUERY *query = NULL;
	char marks[512] = "";

	ecg_text_add(marks, sizeof(marks), "", "%" PRId64 " %s %s", id, field_get(fields, "start"),
		     field_get(fields, "device"));
	int r = sql_prepare(store, &query, error,
			    "SELECT time_ns FROM event WHERE record = ? ORDER BY time_ns LIMIT ?",
			    "ii", id, (int64_t)EVENTS_IN_UID);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0)
		ecg_text_add(marks, sizeof(marks), " ", "%s", sql_text(query, 0));
	if (r < 0)
		return r;

	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(keys); i++) {
		char uid[ECG_UID_SIZE] = "2.25.1";

		ecg_uid_derive(uid, marks);
		ecg_uid_derive(uid, keys[i]);
		r = field_set(fields, keys[i], uid);
	}
	return r < 0 || field_set(fields, "revision", "1") < 0 ? ecg_fail_memory(error) : 0;
}

// Schema 1 knew when a record was taken and last amended, but not by whom.
int upgrade_history(struct store *store, int64_t id, struct json_object *fields,
		    struct ecg_error *error)
{
	return sql_run(store, error,
		       "INSERT INTO history SELECT NULL, ?1, column1, column2, 'unknown', NULL"
		       " FROM (VALUES (?2, 'taken'), (?3, 'amended')) WHERE column1 != ''"
		       " AND NOT EXISTS (SELECT 1 FROM history WHERE record = ?1)",
		       "iss", id, field_get(fields, "start"), field_get(fields, "amended"));
}

static int catalogue(struct store *store, int64_t id, enum record_state state,
		     struct ecg_error *error)
{
	SCOPED_JSON *fields = NULL;

	int r = store_get_fields(store, id, state, &fields, error);
	if (r >= 0)
		r = sql_run(store, error, "INSERT INTO catalogue (record, key) VALUES (?, ?)", "is",
			    id, field_get(fields, "series_uid"));
	// What is left of damaged fields stays for whoever can read it.
	if (r >= 0 && *field_get(fields, "revision"))
		r = records_put_fields(store, id, state, fields, error);
	return r < 0 ? r : upgrade_history(store, id, fields, error);
}

int upgrade_record(struct store *store, int64_t id, struct ecg_error *error)
{
	int64_t state = 0;

	int r = sql_number(store, &state, error,
			   "SELECT state FROM record WHERE id = ?1"
			   " AND NOT EXISTS (SELECT 1 FROM catalogue WHERE record = ?1)",
			   "i", id);
	if (r <= 0)
		return r;
	r = sql_begin(store, error);
	if (r >= 0)
		r = catalogue(store, id, state, error);
	return sql_end(store, r, error);
}

// A blob need not be aligned, and may be in the other byte order.
static float *copy_floats(struct ecg_bytes blob, size_t first, size_t n)
{
	float *values = malloc(n * sizeof(float));

	if (values)
		memcpy(values, blob.data + first * sizeof(float), n * sizeof(float));
	store_swap_floats(values, n);
	return values;
}

#define CHUNK_COLUMNS "first, frames, flags, uv, respiration, record"
enum { FIRST, FRAMES, FLAGS, UV, RESPIRATION, RECORD };

// The block that begins `skip` frames into the chunk. Returns 1, or 0 if there is none or the
// chunk's sizes disagree.
static int cut_block(sqlite3_stmt *query, int64_t skip, struct buffer *ret)
{
	CLEANUP(freep) float *uv = NULL;
	CLEANUP(freep) float *respiration = NULL;
	struct ecg_bytes flags = sql_bytes(query, FLAGS), values = sql_bytes(query, UV);
	struct ecg_bytes breaths = sql_bytes(query, RESPIRATION);
	int64_t frames = sqlite3_column_int64(query, FRAMES);

	if (skip < 0 || skip >= frames || frames > MAX_CHUNK_FRAMES || !flags.data || !values.data)
		return 0;

	size_t n_leads = flags.size / (size_t)frames, at = (size_t)skip;
	size_t n = MIN((size_t)frames - at, BLOCK_MAX_FRAMES);
	if (n_leads < 1 || n_leads > ECG_MAX_LEADS || flags.size != n_leads * (size_t)frames ||
	    values.size != flags.size * sizeof(float) ||
	    (breaths.data && breaths.size != (size_t)frames * sizeof(float)))
		return 0;

	uv = copy_floats(values, at * n_leads, n * n_leads);
	respiration = breaths.data ? copy_floats(breaths, at, n) : NULL;
	if (!uv || (breaths.data && !respiration))
		return -ENOMEM;
	return block_encode_exactly(
		       &(struct block){n_leads, n, uv, flags.data + at * n_leads, respiration}, ret)
		       ?: 1;
}

int upgrade_load_chunk(struct store *store, int64_t id, int64_t frame, int64_t *ret_first,
		       struct buffer *ret, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error,
			    "SELECT " CHUNK_COLUMNS " FROM chunk WHERE record = ?"
			    " AND first BETWEEN 0 AND ? ORDER BY first DESC LIMIT 1",
			    "ii", id, frame);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r <= 0)
		return r;

	int64_t into = frame - sqlite3_column_int64(query, FIRST);
	if (into >= sqlite3_column_int64(query, FRAMES))
		return 0;
	*ret_first = frame - into % BLOCK_MAX_FRAMES;
	r = cut_block(query, into - into % BLOCK_MAX_FRAMES, ret);
	return r < 0 ? ecg_fail_memory(error) : r;
}

// Returns 0 for a chunk that is damaged.
static int copy_chunk(struct store *store, int64_t row, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;
	SCOPED_BUFFER block = {0};
	int64_t skip = 0;

	int r = sql_prepare(store, &query, error,
			    "SELECT " CHUNK_COLUMNS " FROM chunk WHERE rowid = ?"
			    " AND record IN (SELECT id FROM record)",
			    "i", row);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r <= 0)
		return r;

	for (; (r = cut_block(query, skip, &block)) > 0; skip += BLOCK_MAX_FRAMES) {
		struct place place = {sqlite3_column_int64(query, RECORD),
				      sqlite3_column_int64(query, FIRST) + skip};

		r = signal_put(store, place, &block, error);
		if (r < 0)
			return r;
	}
	return r < 0 ? ecg_fail_memory(error) : skip > 0;
}

// From the end of the file, which then shrinks with few pages moved.
static int convert_chunk(struct store *store, struct ecg_error *error)
{
	int64_t row = 0;

	int r = sql_number(store, &row, error, "SELECT max(rowid) FROM chunk WHERE rowid < ?", "i",
			   store->unconvertible_row);
	if (r <= 0)
		return r;
	r = sql_begin(store, error);
	if (r >= 0)
		r = copy_chunk(store, row, error);
	if (r == 0)
		store->unconvertible_row = row;
	if (r > 0)
		r = sql_run(store, error, "DELETE FROM chunk WHERE rowid = ?", "i", row);
	return sql_end(store, r, error) ?: 1;
}

static int convert_analysis(struct store *store, struct ecg_error *error)
{
	CLEANUP(freep) char *json = NULL;
	int64_t id = 0;

	int r = sql_number(
		store, &id, error,
		"SELECT max(record) FROM analysis WHERE record IN (SELECT id FROM record)", "");
	if (r <= 0)
		return r;
	r = sql_begin(store, error);
	if (r >= 0)
		r = store_get_analysis(store, id, &json, error);
	if (r >= 0)
		r = records_put_analysis(store, id, json ?: "", error);
	return sql_end(store, r, error) ?: 1;
}

static int find_uncatalogued(struct store *store, int64_t *id, struct ecg_error *error)
{
	return sql_number(store, id, error,
			  "SELECT id FROM record WHERE state IN (?, ?) AND id <= ?"
			  " AND id NOT IN (SELECT record FROM catalogue) ORDER BY id DESC LIMIT 1",
			  "iii", (int64_t)RECORD_OPEN, (int64_t)RECORD_PUBLISHED, *id);
}

int upgrade_catalogue_step(struct store *store, struct ecg_error *error)
{
	int64_t id = store->uncatalogued_id;

	int r = id > 0 ? find_uncatalogued(store, &id, error) : 0;
	if (r == 0)
		store->uncatalogued_id = 0;
	if (r <= 0)
		return r;

	r = sql_begin(store, error);
	for (int n = 0;
	     r >= 0 && n < STEP_RECORDS && (r = find_uncatalogued(store, &id, error)) > 0; n++)
		r = upgrade_record(store, id, error);
	r = sql_end(store, r, error);
	if (r < 0)
		return r;
	store->uncatalogued_id = id;
	return 1;
}

void upgrade_connect(struct store *store)
{
	store->uncatalogued_id = INT64_MAX;
	store->unconvertible_row = INT64_MAX;
}

int upgrade_step(struct store *store, struct ecg_error *error)
{
	int r = upgrade_catalogue_step(store, error);

	if (r == 0)
		r = convert_chunk(store, error);
	return r ?: convert_analysis(store, error);
}
