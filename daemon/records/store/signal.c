// SPDX-License-Identifier: MIT
// A record's samples and events in the store.
#include <endian.h>
#include <inttypes.h>
#include <math.h>

#include "base/text.h"
#include "daemon/records/coding/block.h"
#include "daemon/records/store/internal.h"

void store_swap_floats(float *values, size_t n)
{
	for (size_t i = 0; values && i < n; i++) {
		uint32_t bits;

		memcpy(&bits, &values[i], sizeof(bits));
		bits = htole32(bits);
		memcpy(&values[i], &bits, sizeof(bits));
	}
}

int signal_put(struct store *store, struct place place, const struct buffer *block,
	       struct ecg_error *error)
{
	SCOPED_BUFFER packed = {0};

	if (pack(place, block->data, block->size, &packed) < 0)
		return ecg_fail_memory(error);

	int r = sql_run(store, error, "REPLACE INTO block VALUES (?, ?, ?)", "iib", place.record,
			place.first, packed.data, packed.size);
	return r < 0 ? r : (int)packed.size;
}

static int count_frames(struct store *store, int64_t id, int64_t *ret, struct ecg_error *error)
{
	int r = sql_number(store, ret, error, "SELECT frames FROM record WHERE id = ?", "i", id);

	return r ?: ecg_fail(error, -ENOENT, "there is no record %" PRId64, id);
}

static int append_frames(struct store *store, int64_t id, const struct ecg_record *part,
			 struct ecg_error *error)
{
	SCOPED_BUFFER bytes = {0};
	unsigned n_leads = part->info.n_leads;
	int64_t first = 0;

	int r = count_frames(store, id, &first, error);
	for (size_t at = 0; r >= 0 && at < part->n_frames; at += BLOCK_MAX_FRAMES) {
		struct block block = {
			.n_leads = n_leads,
			.n_frames = MIN(part->n_frames - at, BLOCK_MAX_FRAMES),
			.uv = part->uv + at * n_leads,
			.flags = part->flags + at * n_leads,
			.respiration = part->respiration ? part->respiration + at : NULL,
		};

		if (block_encode(&block, &bytes) < 0)
			return ecg_fail_memory(error);
		r = signal_put(store, (struct place){id, first + (int64_t)at}, &bytes, error);
	}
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

static struct ecg_bytes bytes_of(const struct buffer *buffer)
{
	return (struct ecg_bytes){buffer->data, buffer->size};
}

static int load_block(struct store *store, int64_t id, int64_t frame, int64_t *ret_first,
		      struct buffer *ret, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error,
			    "SELECT first, data FROM block WHERE record = ?1 AND first <= ?2"
			    " AND first > ?2 - ?3 ORDER BY first DESC LIMIT 1",
			    "iii", id, frame, (int64_t)BLOCK_MAX_FRAMES);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r <= 0)
		return r;

	struct place place = {id, sqlite3_column_int64(query, 0)};
	struct ecg_bytes packed = sql_bytes(query, 1);
	r = unpack(place, packed.data, packed.size, ret);
	if (r == -ENOMEM)
		return ecg_fail_memory(error);
	*ret_first = place.first;
	return r >= 0 && place.first <= frame && place.first >= 0 &&
	       frame - place.first < (int64_t)block_count_frames(bytes_of(ret));
}

int signal_load(struct store *store, int64_t id, int64_t frame, int64_t *ret_first,
		struct buffer *ret, struct ecg_error *error)
{
	bool was_corrupt = store->corrupt;

	store->unreadable = false;
	int r = load_block(store, id, frame, ret_first, ret, error);
	if (r == 0)
		r = upgrade_load_chunk(store, id, frame, ret_first, ret, error);
	if (r > 0 || (r < 0 && !store->unreadable))
		return r;

	// Pages that hold only samples are no reason to give up the store.
	store->corrupt = was_corrupt;
	*ret_first = INT64_MAX;
	r = sql_number(store, ret_first, error,
		       "SELECT min(first) FROM"
		       " (SELECT min(first) first FROM block WHERE record = ?1 AND first > ?2"
		       " UNION SELECT min(first) FROM chunk WHERE record = ?1 AND first > ?2)",
		       "ii", id, frame);
	*ret_first = MAX(*ret_first, frame + 1);
	return MIN(r, 0);
}

int signal_recall_damage(struct store *store, struct ecg_error *error)
{
	store->damaged_id = 0;
	return sql_number(store, &store->damaged_id, error,
			  "SELECT max(record) FROM catalogue WHERE damaged", "");
}

// A disk that takes no note of it must not keep the rest from being read.
static void note_damage(struct store *store, int64_t id, int64_t frame)
{
	char caller[sizeof(store->caller)];
	int64_t noted = 0;

	store->damaged_id = id;
	if (sql_number(store, &noted, NULL, "SELECT damaged FROM catalogue WHERE record = ?", "i",
		       id) < 0 ||
	    noted)
		return;

	ECG_TEXT_SET(caller, store->caller);
	ECG_TEXT_SET(store->caller, OWN_NAME);
	int r = sql_begin(store, NULL);
	if (r >= 0)
		r = upgrade_record(store, id, NULL);
	if (r >= 0)
		r = sql_run(store, NULL, "UPDATE catalogue SET damaged = 1 WHERE record = ?", "i",
			    id);
	if (r >= 0)
		r = history_note(store, id, "damaged", NULL, "found at frame %" PRId64, frame);
	sql_end(store, r, NULL);
	ECG_TEXT_SET(store->caller, caller);
}

static int append_lost(struct ecg_record *record, int64_t n)
{
	float nothing[ECG_MAX_LEADS];
	int r = 0;

	for (size_t lead = 0; lead < ECG_MAX_LEADS; lead++)
		nothing[lead] = NAN;
	while (r >= 0 && n-- > 0)
		r = ecg_record_append(record, 1, nothing, NULL, NULL);
	return r;
}

// Without a record, it only looks for damage.
static int read_frames(struct store *store, int64_t id, uint64_t from, size_t most,
		       struct ecg_record *record, struct ecg_error *error)
{
	SCOPED_BUFFER block = {0};
	int64_t end = 0;

	int r = count_frames(store, id, &end, error);
	if (r < 0 || end <= 0 || from >= (uint64_t)end)
		return MIN(r, 0);
	if ((uint64_t)end - from > most)
		end = (int64_t)(from + most);

	for (int64_t frame = (int64_t)from, first = 0, next; frame < end; frame = next) {
		r = signal_load(store, id, frame, &first, &block, error);
		if (r < 0)
			return r;
		next = r ? first + (int64_t)block_count_frames(bytes_of(&block)) : first;
		next = MIN(next, end);
		if (r == 0)
			r = -EBADMSG;
		else if (record)
			r = block_decode(bytes_of(&block), frame - first, next - frame, record);
		if (r == -EBADMSG) {
			note_damage(store, id, frame);
			r = record ? append_lost(record, next - frame) : 0;
		}
		if (r < 0)
			return ecg_fail_memory(error);
	}
	return 0;
}

int store_read_frames(struct store *store, int64_t id, uint64_t first, size_t most,
		      struct ecg_record *record, struct ecg_error *error)
{
	return read_frames(store, id, first, most, record, error);
}

int store_check_frames(struct store *store, int64_t id, size_t most, struct ecg_error *error)
{
	return read_frames(store, id, 0, most, NULL, error);
}
