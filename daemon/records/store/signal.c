// SPDX-License-Identifier: MIT
// A record's samples and events in the store.
#include <endian.h>
#include <inttypes.h>

#include "daemon/records/store/sql.h"

void store_swap_floats(float *values, size_t n)
{
	for (size_t i = 0; values && i < n; i++) {
		uint32_t bits;

		memcpy(&bits, &values[i], sizeof(bits));
		bits = htole32(bits);
		memcpy(&values[i], &bits, sizeof(bits));
	}
}

static void swap_record(const struct ecg_record *record)
{
	store_swap_floats(record->uv, record->n_frames * record->info.n_leads);
	store_swap_floats(record->respiration, record->n_frames);
}

static int append_frames(struct store *store, int64_t id, const struct ecg_record *part,
			 struct ecg_error *error)
{
	size_t n_values = part->n_frames * part->info.n_leads;

	swap_record(part);
	int r = sql_run(store, error,
			"INSERT INTO chunk VALUES"
			" (?1, (SELECT frames FROM record WHERE id = ?1), ?2, ?3, ?4, ?5)",
			"iibbb", id, (int64_t)part->n_frames, part->flags, n_values, part->uv,
			n_values * sizeof(float), part->respiration,
			part->n_frames * sizeof(float));
	swap_record(part);
	if (r < 0)
		return r;
	return sql_run(store, error, "UPDATE record SET frames = frames + ? WHERE id = ?", "ii",
		       (int64_t)part->n_frames, id);
}

int store_append(struct store *store, int64_t id, const struct ecg_record *part,
		 struct ecg_error *error)
{
	int r = sql_begin(store, error);

	if (r >= 0 && part->n_frames > 0)
		r = append_frames(store, id, part, error);
	// SQLite stores NaN as NULL.
	for (const struct ecg_event *e = part->events; r >= 0 && e < part->events + part->n_events;
	     e++)
		r = sql_run(store, error, "INSERT INTO event VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
			    "iiiiidddd", id, e->time_ns, (int64_t)e->type, (int64_t)e->code,
			    (int64_t)e->mask, (double)e->value[0], (double)e->value[1],
			    (double)e->value[2], (double)e->value[3]);
	return sql_end(store, r, error);
}

int store_read_events(struct store *store, int64_t id, struct ecg_record *record,
		      struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error,
			    "SELECT type, time_ns, code, mask, value0, value1, value2, value3"
			    " FROM event WHERE record = ? ORDER BY time_ns",
			    "i", id);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		struct ecg_event event = ecg_event_make(sqlite3_column_int(query, 0),
							sqlite3_column_int64(query, 1));

		event.code = sqlite3_column_int(query, 2);
		event.mask = sqlite3_column_int64(query, 3);
		for (int i = 0; i < 4; i++)
			if (sqlite3_column_type(query, 4 + i) != SQLITE_NULL)
				event.value[i] = (float)sqlite3_column_double(query, 4 + i);
		if (ecg_record_add_event(record, &event) < 0)
			return ecg_fail_memory(error);
	}
	return r;
}

// A blob need not be aligned, and may be in the other byte order.
static float *copy_floats(sqlite3_stmt *query, int column, size_t first, size_t n)
{
	float *values = malloc(n * sizeof(float));

	if (values)
		memcpy(values,
		       (const char *)sqlite3_column_blob(query, column) + first * sizeof(float),
		       n * sizeof(float));
	store_swap_floats(values, n);
	return values;
}

enum { FIRST, FRAMES, FLAGS, UV, RESPIRATION };

// Returns how many frames it took, or -EIO for a chunk that does not fit the record.
static int64_t take_chunk(sqlite3_stmt *query, uint64_t first, size_t most,
			  struct ecg_record *record)
{
	CLEANUP(freep) float *uv = NULL;
	CLEANUP(freep) float *respiration = NULL;
	uint64_t skip = first - sqlite3_column_int64(query, FIRST);
	size_t frames = (unsigned)sqlite3_column_int(query, FRAMES);
	size_t n_leads = record->info.n_leads;
	bool breathes = record->info.has_respiration;

	if (skip >= frames || n_leads == 0 ||
	    (uint64_t)sqlite3_column_bytes(query, FLAGS) != (uint64_t)frames * n_leads ||
	    (size_t)sqlite3_column_bytes(query, UV) != frames * n_leads * sizeof(float) ||
	    (breathes &&
	     (size_t)sqlite3_column_bytes(query, RESPIRATION) != frames * sizeof(float)))
		return -EIO;

	size_t n = MIN(frames - skip, most);
	const uint8_t *flags = sqlite3_column_blob(query, FLAGS);
	uv = copy_floats(query, UV, skip * n_leads, n * n_leads);
	respiration = breathes ? copy_floats(query, RESPIRATION, skip, n) : NULL;
	if (!uv || (breathes && !respiration) ||
	    ecg_record_append(record, n, uv, flags + skip * n_leads, respiration) < 0)
		return -ENOMEM;
	return (int64_t)n;
}

int store_read_frames(struct store *store, int64_t id, uint64_t first, size_t most,
		      struct ecg_record *record, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error,
			    "SELECT first, frames, flags, uv, respiration FROM chunk"
			    " WHERE record = ?1 AND first + frames > ?2 AND first >="
			    " (SELECT max(first) FROM chunk WHERE record = ?1 AND first <= ?2)"
			    " ORDER BY first",
			    "ii", id, (int64_t)MIN(first, INT64_MAX));
	while (r >= 0 && most > 0 && (r = sql_step(store, query, error)) > 0) {
		int64_t n = take_chunk(query, first, most, record);

		if (n == -ENOMEM)
			return ecg_fail_memory(error);
		if (n < 0)
			return ecg_fail(error, -EIO,
					"%s: the samples of record %" PRId64 " are damaged",
					store->path, id);
		first += n;
		most -= n;
	}
	return MIN(r, 0);
}
