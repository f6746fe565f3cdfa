// SPDX-License-Identifier: MIT
// A record is known in any store by its key, which is the series UID that it began with.
#include "daemon/records/store/copy.h"

#include <inttypes.h>

#include "base/text.h"
#include "daemon/records/coding/block.h"

#define NO_STATE (-1)

static int get_state(struct store *store, int64_t id, int64_t *ret, struct ecg_error *error)
{
	*ret = NO_STATE;
	return sql_number(store, ret, error, "SELECT state FROM record WHERE id = ?", "i", id);
}

static void get_key(struct copy *copy, struct json_object *fields, char ret[static ECG_UID_SIZE])
{
	SCOPED_QUERY *query = NULL;

	bool listed =
		sql_prepare(copy->from, &query, NULL, "SELECT key FROM catalogue WHERE record = ?",
			    "i", copy->from_id) >= 0 &&
		sql_step(copy->from, query, NULL) > 0;
	ecg_text_copy(ret, ECG_UID_SIZE,
		      listed ? sql_text(query, 0) : field_get(fields, "series_uid"));
}

// Adds the entries that we lack, and the details that a deletion erased.
static int copy_history(struct copy *copy, bool with_details, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;
	int64_t own = 0;
	int r = 0;

	if (sql_prepare(copy->from, &query, NULL,
			"SELECT time, action, caller, details FROM history WHERE record = ?"
			" ORDER BY sequence",
			"i", copy->from_id) < 0)
		return 0;
	while (r >= 0 && sql_step(copy->from, query, NULL) > 0) {
		const char *details = with_details ? sql_text(query, 3) : "";

		// In order, because two entries of one millisecond may look alike.
		r = sql_number(copy->to, &own, error,
			       "SELECT min(sequence) FROM history WHERE record = ? AND sequence > ?"
			       " AND time = ? AND action = ? AND caller = ?",
			       "iisss", copy->to_id, own, sql_text(query, 0), sql_text(query, 1),
			       sql_text(query, 2));
		if (r > 0 && *details)
			r = sql_run(copy->to, error,
				    "UPDATE history SET details = ?"
				    " WHERE sequence = ? AND details IS NULL",
				    "si", details, own);
		else if (r == 0)
			r = sql_run(copy->to, error,
				    "INSERT INTO history VALUES (NULL, ?, ?, ?, ?, nullif(?, ''))",
				    "issss", copy->to_id, sql_text(query, 0), sql_text(query, 1),
				    sql_text(query, 2), details);
	}
	return r;
}

int copy_own_history(struct store *from, struct store *to, struct ecg_error *error)
{
	return copy_history(&(struct copy){from, to}, true, error);
}

// Returns 1 if we have or had the record, and else takes the id that it has there if that is free.
static int find_id(struct copy *copy, const char *key, struct ecg_error *error)
{
	int64_t taken;

	int r = sql_number(copy->to, &copy->to_id, error,
			   "SELECT record FROM catalogue WHERE key = ?", "s", key);
	if (r != 0)
		return r;
	r = sql_number(copy->to, &taken, error,
		       "SELECT id FROM record WHERE id = ?1"
		       " UNION ALL SELECT record FROM catalogue WHERE record = ?1",
		       "i", copy->from_id);
	copy->to_id = r == 0 ? copy->from_id : 0;
	return MIN(r, 0);
}

static int add_to_catalogue(struct copy *copy, const char *key, struct ecg_error *error)
{
	return sql_run(copy->to, error, "INSERT INTO catalogue (record, key) VALUES (?, ?)", "is",
		       copy->to_id, key);
}

// Of a record that was deleted there, only the facts remain to be copied.
static int copy_facts(struct copy *copy, const char *key, struct ecg_error *error)
{
	int r = *key ? find_id(copy, key, error) : 1;

	if (r != 0 || !copy->to_id)
		return r < 0 ? r : COPY_NOTHING;
	r = records_skip_ids(copy->to, copy->to_id, error);
	if (r >= 0)
		r = add_to_catalogue(copy, key, error);
	if (r >= 0)
		r = copy_history(copy, false, error);
	return r < 0 ? r : COPY_NOTHING;
}

static int was_deleted(struct copy *copy, struct ecg_error *error)
{
	int64_t found;

	return sql_number(copy->to, &found, error,
			  "SELECT 1 FROM history WHERE record = ?"
			  " AND action IN ('deleted', 'discarded')",
			  "i", copy->to_id);
}

// An open record is open here at once, so that its recording can go on.
static int add_record(struct copy *copy, struct json_object *fields, const char *key, bool known,
		      struct ecg_error *error)
{
	int r = sql_run(copy->to, error, "INSERT INTO record VALUES (nullif(?, 0), ?, ?, ?, '', ?)",
			"iisis", copy->to_id,
			(int64_t)(copy->is_open ? RECORD_OPEN : RECORD_RESTORING),
			field_get(fields, "kind"), copy->n_frames, fields_format(fields));
	if (r < 0)
		return r;
	copy->to_id = sqlite3_last_insert_rowid(copy->to->db);
	r = known ? 0 : add_to_catalogue(copy, key, error);
	return r >= 0 && copy->is_open ? copy_history(copy, true, error) : r;
}

int copy_begin(struct copy *copy, bool salvaging, struct ecg_error *error)
{
	SCOPED_JSON *fields = NULL;
	char key[ECG_UID_SIZE];
	int64_t state;

	if (get_state(copy->from, copy->from_id, &state, NULL) < 0)
		return COPY_UNREADABLE;
	copy->is_open = state == RECORD_OPEN;
	if (copy->is_open && !salvaging)
		return COPY_NOTHING;
	if (!copy->is_open && state != RECORD_PUBLISHED) {
		get_key(copy, NULL, key);
		return copy_facts(copy, key, error);
	}
	if (store_get_fields(copy->from, copy->from_id, state, &fields, NULL) < 0 ||
	    !*field_get(fields, "revision"))
		return COPY_UNREADABLE;
	get_key(copy, fields, key);
	copy->n_frames = strtoll(field_get(fields, "frames"), NULL, 10);

	int known = find_id(copy, key, error);
	int r = known < 0 ? known : get_state(copy->to, copy->to_id, &state, error);
	if (r >= 0 && known && salvaging && (r = was_deleted(copy, error)) > 0)
		return COPY_NOTHING;
	if (r >= 0 && state == RECORD_REMOVING)
		return (r = removal_continue(copy->to, copy->to_id, error)) < 0 ? r : COPY_AGAIN;
	if (r >= 0 && state == NO_STATE)
		r = add_record(copy, fields, key, known, error);
	if (r < 0)
		return r;
	copy->is_resumed = state != NO_STATE;
	copy->is_new = !copy->is_open && (state == NO_STATE || state == RECORD_RESTORING);
	copy->event_ns = INT64_MIN;
	copy->stage = COPY_FRAMES;
	return COPY_BEGUN;
}

static int64_t end_of(int64_t first, const struct buffer *block)
{
	return first + (int64_t)block_count_frames((struct ecg_bytes){block->data, block->size});
}

// One block, unless ours is whole.
static int copy_frames(struct copy *copy, size_t *bytes, struct ecg_error *error)
{
	SCOPED_BUFFER block = {0};
	int64_t first = 0;

	if (copy->frame >= copy->n_frames) {
		copy->stage = copy->is_new || copy->is_open ? COPY_EVENTS : COPY_END;
		return 0;
	}

	int r = signal_load(copy->to, copy->to_id, copy->frame, &first, &block, error);
	if (r > 0)
		copy->frame = end_of(first, &block);
	if (r != 0)
		return r;

	r = signal_load(copy->from, copy->from_id, copy->frame, &first, &block, NULL);
	if (r == -ENOMEM)
		return ecg_fail_memory(error);
	if (r <= 0) {
		copy->damaged = true;
		copy->frame = r == 0 ? first : copy->n_frames;
		return 0;
	}
	r = signal_put(copy->to, (struct place){copy->to_id, first}, &block, error);
	*bytes += MAX(r, 0);
	copy->frame = end_of(first, &block);
	copy->changed = true;
	return r;
}

#define EVENT_COLUMNS "time_ns, type, code, mask, value0, value1, value2, value3"
#define N_EVENT_COLUMNS 8

static int copy_events(struct copy *copy, size_t *bytes, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;
	SCOPED_QUERY *insert = NULL;
	int n = 0;

	int r = sql_prepare(copy->to, &insert, error,
			    "INSERT INTO event SELECT ?1, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10"
			    " WHERE NOT ?2 OR NOT EXISTS (SELECT 1 FROM event WHERE record = ?1"
			    " AND time_ns = ?3 AND type = ?4 AND code = ?5 AND mask = ?6)",
			    "ii", copy->to_id, (int64_t)copy->is_resumed);
	int found = sql_prepare(copy->from, &query, NULL,
				"SELECT " EVENT_COLUMNS ", rowid FROM event WHERE record = ?"
				" AND (time_ns, rowid) > (?, ?) AND time_ns + type + code + mask"
				" IS NOT NULL ORDER BY time_ns, rowid LIMIT ?",
				"iiii", copy->from_id, copy->event_ns, copy->event_row,
				(int64_t)STEP_EVENTS);
	for (; r >= 0 && found >= 0 && (found = sql_step(copy->from, query, NULL)) > 0; n++) {
		sqlite3_reset(insert);
		for (int column = 0; column < N_EVENT_COLUMNS; column++)
			sqlite3_bind_value(insert, 3 + column, sqlite3_column_value(query, column));
		r = sql_step(copy->to, insert, error);
		copy->event_ns = sqlite3_column_int64(query, 0);
		copy->event_row = sqlite3_column_int64(query, N_EVENT_COLUMNS);
	}
	*bytes += (size_t)n * STEP_BYTES / STEP_EVENTS;
	copy->damaged |= found < 0;
	if (n < STEP_EVENTS)
		copy->stage = COPY_END;
	return r;
}

// Whether their fields should replace ours: ours are damaged, or a revision that theirs replaced.
static int theirs_are_better(struct copy *copy, struct ecg_error *error)
{
	SCOPED_JSON *ours = NULL;
	int64_t found;

	int r = store_get_fields(copy->to, copy->to_id, RECORD_PUBLISHED, &ours, error);
	if (r < 0)
		return r == -ENOENT ? 0 : r;
	return !*field_get(ours, "revision") ||
	       sql_number(copy->from, &found, NULL,
			  "SELECT 1 FROM history WHERE record = ?"
			  " AND instr(details, '\"replaces_uid\":\"' || ? || '\"')",
			  "is", copy->from_id, field_get(ours, "instance_uid")) > 0;
}

static int copy_fields(struct copy *copy, struct ecg_error *error)
{
	SCOPED_JSON *fields = NULL;
	CLEANUP(freep) char *analysis = NULL;

	int r = store_get_fields(copy->from, copy->from_id, RECORD_PUBLISHED, &fields, error);
	if (r < 0)
		return r;
	// Without one, the record is analysed again.
	if (store_get_analysis(copy->from, copy->from_id, &analysis, NULL) == -ENOMEM)
		return ecg_fail_memory(error);
	r = records_put_fields(copy->to, copy->to_id, RECORD_PUBLISHED, fields, error);
	if (r >= 0)
		r = records_put_analysis(copy->to, copy->to_id, analysis ?: "", error);
	if (r >= 0)
		r = copy_history(copy, true, error);
	copy->changed = true;
	return r < 0 ? r : upgrade_history(copy->to, copy->to_id, fields, error);
}

static int end_record(struct copy *copy, bool salvaging, struct ecg_error *error)
{
	const char *action = copy->is_new || copy->is_open ? "restored" : "repaired";
	char number[64] = "";

	int r = copy->is_new || copy->is_open ? copy->is_new : theirs_are_better(copy, error);
	if (r > 0)
		r = copy_fields(copy, error);
	copy->stage = COPY_NONE;
	if (r < 0 || !copy->changed)
		return r;

	if (copy->to_id != copy->from_id)
		snprintf(number, sizeof(number), ", where it is record %" PRId64, copy->from_id);
	r = sql_run(copy->to, error, "UPDATE catalogue SET damaged = ? WHERE record = ?", "ii",
		    (int64_t)copy->damaged, copy->to_id);
	if (r >= 0)
		r = history_note(copy->to, copy->to_id, action, error, "from %s%s%s",
				 salvaging ? "the corrupt store" : "a backup", number,
				 copy->damaged ? ", with damage" : "");
	return r < 0 ? r : signal_recall_damage(copy->to, error);
}

int copy_step(struct copy *copy, bool salvaging, size_t *bytes, struct ecg_error *error)
{
	int64_t state;

	int r = get_state(copy->to, copy->to_id, &state, error);
	if (r < 0)
		return r;
	// It was deleted between two steps.
	if (state == NO_STATE || state == RECORD_REMOVING) {
		*copy = (struct copy){copy->from, copy->to, copy->from_id, copy->from_id};
		return 0;
	}
	if (copy->stage == COPY_FRAMES)
		return copy_frames(copy, bytes, error);
	if (copy->stage == COPY_EVENTS)
		return copy_events(copy, bytes, error);
	// An analysis is a tenth of a step.
	*bytes += STEP_BYTES / 10;
	return end_record(copy, salvaging, error);
}
