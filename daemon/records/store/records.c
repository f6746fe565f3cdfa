// SPDX-License-Identifier: MIT
// Records in the store: their fields, their state and their analysis.
#include <inttypes.h>

#include "base/text.h"
#include "daemon/records/store/internal.h"

// No block of samples has this place.
#define ANALYSIS_PLACE(id) ((struct place){(id), -1})

const char *field_get(struct json_object *fields, const char *key)
{
	return json_object_get_string(json_object_object_get(fields, key)) ?: "";
}

int field_change(struct json_object *changes, const char *key, const char *value)
{
	struct json_object *string = json_object_new_string(value);

	if (string && json_object_object_add(changes, key, string) == 0)
		return 0;
	json_object_put(string);
	return -ENOMEM;
}

int field_set(void *fields, const char *key, const char *value)
{
	if (*value)
		return field_change(fields, key, value);
	json_object_object_del(fields, key);
	return 0;
}

struct json_object *fields_parse(const char *text)
{
	SCOPED_JSON *fields = json_tokener_parse(text);

	return json_object_is_type(fields, json_type_object) && ecg_text_is_utf8(text)
		       ? TAKE_PTR(fields)
		       : json_object_new_object();
}

const char *fields_format(struct json_object *fields)
{
	return json_object_to_json_string_ext(fields, JSON_C_TO_STRING_PLAIN |
							      JSON_C_TO_STRING_NOSLASHESCAPE);
}

int field_set_new_uid(struct json_object *fields, const char *key, struct ecg_error *error)
{
	char uid[ECG_UID_SIZE];

	int r = ecg_uid_make(uid, error);
	return r >= 0 && field_set(fields, key, uid) < 0 ? ecg_fail_memory(error) : r;
}

int records_last_id(struct store *store, int64_t *ret, struct ecg_error *error)
{
	return sql_number(store, ret, error,
			  "SELECT seq FROM main.sqlite_sequence WHERE name = 'record'", "");
}

int records_skip_ids(struct store *store, int64_t last_id, struct ecg_error *error)
{
	int r = sql_begin(store, error);

	if (r >= 0)
		r = sql_run(store, error,
			    "INSERT INTO sqlite_sequence SELECT 'record', 0"
			    " WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence)",
			    "");
	if (r >= 0)
		r = sql_run(store, error, "UPDATE sqlite_sequence SET seq = max(seq, ?)", "i",
			    last_id);
	return sql_end(store, r, error);
}

int store_begin(struct store *store, const char *kind, struct json_object *fields, int64_t *ret_id,
		struct ecg_error *error)
{
	static const char *const uid_keys[] = {"study_uid", "series_uid", "instance_uid"};
	int r = field_set(fields, "revision", "1") < 0 ? ecg_fail_memory(error) : 0;

	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(uid_keys); i++)
		if (!*field_get(fields, uid_keys[i]))
			r = field_set_new_uid(fields, uid_keys[i], error);
	if (r < 0)
		return r;
	store_hold_reserve(store);

	r = sql_begin(store, error);
	if (r >= 0)
		r = sql_run(store, error, "INSERT INTO record VALUES (NULL, ?, ?, 0, '', ?)", "iss",
			    (int64_t)RECORD_OPEN, kind, fields_format(fields));

	int64_t id = r < 0 ? 0 : sqlite3_last_insert_rowid(store->db);
	if (r >= 0)
		r = sql_run(store, error, "INSERT INTO catalogue (record, key) VALUES (?, ?)", "is",
			    id, field_get(fields, "series_uid"));
	if (r >= 0)
		r = store_add_history(store, id, "taken", NULL, error);
	r = sql_end(store, r, error);
	if (r < 0)
		return r;
	aside_note_id(store, id);
	if (!store->first_own_id)
		store->first_own_id = id;
	*ret_id = id;
	return 0;
}

int records_put_fields(struct store *store, int64_t id, enum record_state state,
		       struct json_object *fields, struct ecg_error *error)
{
	CLEANUP(freep) char *search = search_text(fields);

	if (!search)
		return ecg_fail_memory(error);

	int r = sql_run(store, error,
			"UPDATE record SET state = ?, search = ?, fields = ? WHERE id = ?", "issi",
			(int64_t)state, search, fields_format(fields), id);
	if (r < 0)
		return r;
	return sql_run(store, error,
		       "UPDATE catalogue SET examination = nullif(?, '') WHERE record = ?", "si",
		       field_get(fields, "examination"), id);
}

int records_put_analysis(struct store *store, int64_t id, const char *analysis,
			 struct ecg_error *error)
{
	SCOPED_BUFFER packed = {0};

	int r = sql_run(store, error, "DELETE FROM analysis WHERE record = ?", "i", id);
	if (r < 0)
		return r;
	if (!*analysis)
		return sql_run(store, error, "DELETE FROM packed_analysis WHERE record = ?", "i",
			       id);
	if (pack(ANALYSIS_PLACE(id), analysis, strlen(analysis), &packed) < 0)
		return ecg_fail_memory(error);
	return sql_run(store, error, "REPLACE INTO packed_analysis VALUES (?, ?)", "ib", id,
		       packed.data, packed.size);
}

int store_change_open(struct store *store, int64_t id, struct json_object *changes,
		      struct ecg_error *error)
{
	SCOPED_JSON *fields = NULL;

	int r = store_get_fields(store, id, RECORD_OPEN, &fields, error);
	if (r < 0)
		return r;
	json_object_object_foreach(changes, key, value)
	{
		if (field_set(fields, key, json_object_get_string(value)) < 0)
			return ecg_fail_memory(error);
	}
	r = sql_begin(store, error);
	if (r >= 0)
		r = records_put_fields(store, id, RECORD_OPEN, fields, error);
	return sql_end(store, r, error);
}

int store_publish(struct store *store, int64_t id, struct json_object *fields, const char *analysis,
		  struct ecg_error *error)
{
	int r = sql_begin(store, error);

	if (r >= 0)
		r = upgrade_record(store, id, error);
	if (r >= 0)
		r = records_put_fields(store, id, RECORD_PUBLISHED, fields, error);
	if (r >= 0 && analysis)
		r = records_put_analysis(store, id, analysis, error);
	return sql_end(store, r, error);
}

// Damaged fields leave the record in the list, where it can be seen and removed.
int records_read_fields(struct store *store, sqlite3_stmt *query, struct json_object **ret,
			struct ecg_error *error)
{
	enum { ID, KIND, FRAMES, FIELDS, DAMAGED };
	SCOPED_JSON *fields = fields_parse(sql_text(query, FIELDS));
	int64_t id = sqlite3_column_int64(query, ID);
	bool readable = *field_get(fields, "rate_hz");
	bool damaged = !readable || sqlite3_column_int(query, DAMAGED) || id == store->damaged_id;

	if (!fields || field_set(fields, "damaged", damaged ? "true" : "") < 0)
		return ecg_fail_memory(error);
	for (int column = ID; column < FIELDS; column++) {
		char text[32];

		ECG_TEXT_SET(text, sql_text(query, column));
		ecg_text_make_printable(text);
		if (field_set(fields, sqlite3_column_name(query, column), text) < 0)
			return ecg_fail_memory(error);
	}

	int r = readable && !*field_get(fields, "revision")
			? upgrade_derive_uids(store, id, fields, error)
			: 0;
	if (r >= 0)
		*ret = TAKE_PTR(fields);
	return r;
}

int store_get_fields(struct store *store, int64_t id, enum record_state state,
		     struct json_object **ret, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error,
			    "SELECT " FIELD_COLUMNS " FROM record WHERE id = ? AND state = ?", "ii",
			    id, (int64_t)state);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r == 0)
		return ecg_fail(error, -ENOENT, "there is no record %" PRIu64, (uint64_t)id);
	return r < 0 ? r : records_read_fields(store, query, ret, error);
}

int store_get_analysis(struct store *store, int64_t id, char **ret, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;
	SCOPED_BUFFER json = {0};

	*ret = NULL;
	int r = sql_prepare(store, &query, error,
			    "SELECT data, 1 FROM packed_analysis WHERE record = ?1"
			    " UNION ALL SELECT json, 0 FROM analysis WHERE record = ?1",
			    "i", id);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r <= 0)
		return r;

	if (!sqlite3_column_int(query, 1)) {
		const char *text = sql_text(query, 0);

		if (strlen(text) != (size_t)sqlite3_column_bytes(query, 0) ||
		    !ecg_text_is_utf8(text))
			return 0;
		*ret = strdup(text);
		return *ret ? 0 : ecg_fail_memory(error);
	}

	struct ecg_bytes packed = sql_bytes(query, 0);
	r = unpack(ANALYSIS_PLACE(id), packed.data, packed.size, &json);
	if (r >= 0)
		*ret = (char *)TAKE_PTR(json.data);
	return r == -ENOMEM ? ecg_fail_memory(error) : 0;
}
