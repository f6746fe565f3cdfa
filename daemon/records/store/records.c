// SPDX-License-Identifier: MIT
// Records in the store: their fields, their state, and finding them.
#include <inttypes.h>
#include <limits.h>
#include <locale.h>
#include <wchar.h>
#include <wctype.h>

#include "daemon/records/store/sql.h"

#define SEARCH_SIZE 1024
#define MAX_WORDS 4

// Appends `text` in lower case, in every script that has one, and a space.
static void append_folded(char folded[static SEARCH_SIZE], const char *text)
{
	locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
	locale_t before = uselocale(unicode);
	size_t length = strlen(folded);
	mbstate_t state = {0};

	while (*text && length + MB_LEN_MAX + 2 < SEARCH_SIZE) {
		wchar_t character;
		size_t taken = mbrtowc(&character, text, strlen(text), &state);

		if (taken > MB_LEN_MAX) {
			state = (mbstate_t){0};
			folded[length++] = *text++;
			continue;
		}
		// Through upper case, so that a final sigma and a dotless i match too.
		length += wcrtomb(folded + length, (wchar_t)towlower(towupper(character)), &state);
		text += taken;
	}
	if (length + 2 <= SEARCH_SIZE)
		folded[length++] = ' ';
	folded[length] = '\0';
	uselocale(before);
	if (unicode)
		freelocale(unicode);
}

static const char *search_text(struct json_object *fields, char text[static SEARCH_SIZE])
{
	static const char *const keys[] = {"patient.id", "patient.family_name",
					   "patient.given_name", "kind", "episode"};
	char day[sizeof("YYYY-MM-DD")];

	text[0] = '\0';
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		append_folded(text, field_get(fields, keys[i]));
	snprintf(day, sizeof(day), "%s", field_get(fields, "start"));
	append_folded(text, day);
	return text;
}

static const char *as_text(struct json_object *fields)
{
	return json_object_to_json_string_ext(fields, JSON_C_TO_STRING_PLAIN |
							      JSON_C_TO_STRING_NOSLASHESCAPE);
}

const char *field_get(struct json_object *fields, const char *key)
{
	return json_object_get_string(json_object_object_get(fields, key)) ?: "";
}

int field_set(void *fields, const char *key, const char *value)
{
	if (!*value) {
		json_object_object_del(fields, key);
		return 0;
	}

	struct json_object *string = json_object_new_string(value);
	if (string && json_object_object_add(fields, key, string) == 0)
		return 0;
	json_object_put(string);
	return -ENOMEM;
}

int store_begin(struct store *store, const char *kind, struct json_object *fields, int64_t *ret_id,
		struct ecg_error *error)
{
	store_hold_reserve(store, true);

	int r = sql_run(store, error, "INSERT INTO record VALUES (NULL, ?, ?, 0, '', ?)", "iss",
			(int64_t)RECORD_OPEN, kind, as_text(fields));
	if (r >= 0)
		*ret_id = sqlite3_last_insert_rowid(store->db);
	return r;
}

int store_publish(struct store *store, int64_t id, struct json_object *fields, const char *analysis,
		  struct ecg_error *error)
{
	char search[SEARCH_SIZE];

	int r = sql_begin(store, error);
	if (r >= 0)
		r = sql_run(store, error,
			    "UPDATE record SET state = ?, search = ?, fields = ? WHERE id = ?",
			    "issi", (int64_t)RECORD_PUBLISHED, search_text(fields, search),
			    as_text(fields), id);
	if (r >= 0 && analysis)
		r = sql_run(store, error, "REPLACE INTO analysis VALUES (?, ?)", "is", id,
			    analysis);
	return sql_end(store, r, error);
}

// Repeats a statement until it changes nothing.
static int remove_step(struct store *store, const char *sql, int64_t id, struct ecg_error *error)
{
	int r;

	do {
		r = sql_run(store, error, sql, "ii", id, (int64_t)RECORD_REMOVING);
		if (r == -ENOSPC) {
			store_hold_reserve(store, false);
			r = sql_run(store, error, sql, "ii", id, (int64_t)RECORD_REMOVING);
		}
	} while (r >= 0 && sqlite3_changes(store->db) > 0);
	return r;
}

// A piece at a time, because the journal takes a copy of all that one transaction removes.
int store_remove(struct store *store, int64_t id, struct ecg_error *error)
{
	static const char *const steps[] = {
		"UPDATE record SET state = ?2 WHERE id = ?1 AND state != ?2",
		("DELETE FROM chunk WHERE ?2 AND rowid ="
		 " (SELECT max(rowid) FROM chunk WHERE record = ?1)"),
		"DELETE FROM record WHERE id = ?1 AND state = ?2",
	};
	int r = 0;

	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(steps); i++)
		r = remove_step(store, steps[i], id, error);
	store_hold_reserve(store, true);
	return r;
}

int store_find(struct store *store, enum record_state state, const char *kind, unsigned skip,
	       int64_t *ret_id, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error,
			    "SELECT id FROM record WHERE state = ? AND kind = coalesce(?, kind)"
			    " ORDER BY id DESC LIMIT 1 OFFSET ?",
			    "isi", (int64_t)state, kind, (int64_t)skip);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r > 0)
		*ret_id = sqlite3_column_int64(query, 0);
	return r;
}

#define FIELD_COLUMNS "id, kind, frames, fields"

// Damaged fields leave the record in the list, where it can be seen and removed.
static struct json_object *read_fields(sqlite3_stmt *query)
{
	SCOPED_JSON *fields = json_tokener_parse(sql_text(query, 3));

	if (!json_object_is_type(fields, json_type_object)) {
		json_object_put(fields);
		fields = json_object_new_object();
	}
	for (int column = 0; fields && column < 3; column++)
		if (field_set(fields, sqlite3_column_name(query, column), sql_text(query, column)) <
		    0)
			return NULL;
	return TAKE_PTR(fields);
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
	if (r < 0)
		return r;

	struct json_object *fields = read_fields(query);
	if (!fields)
		return ecg_fail_memory(error);
	*ret = fields;
	return 0;
}

int store_list(struct store *store, const char *search, unsigned offset, unsigned most,
	       struct json_object **ret, struct ecg_error *error)
{
	SCOPED_JSON *list = json_object_new_array();
	SCOPED_QUERY *query = NULL;
	const char *words[MAX_WORDS + 1];
	char folded[SEARCH_SIZE] = "";
	char *rest;

	append_folded(folded, search);
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		words[i] = strtok_r(i ? NULL : folded, " ,", &rest) ?: "";
	if (*words[MAX_WORDS])
		return ecg_fail(error, -EINVAL, "a search takes at most %d words", MAX_WORDS);

	int r = list ? sql_prepare(store, &query, error,
				   "SELECT " FIELD_COLUMNS " FROM record WHERE state = ?"
				   " AND instr(search, ?) AND instr(search, ?) AND instr(search, ?)"
				   " AND instr(search, ?) ORDER BY id DESC LIMIT ? OFFSET ?",
				   "issssii", (int64_t)RECORD_PUBLISHED, words[0], words[1],
				   words[2], words[3], (int64_t)most, (int64_t)offset)
		     : ecg_fail_memory(error);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		struct json_object *fields = read_fields(query);

		if (!fields || json_object_array_add(list, fields) < 0) {
			json_object_put(fields);
			return ecg_fail_memory(error);
		}
	}
	if (r >= 0)
		*ret = TAKE_PTR(list);
	return r;
}

int store_get_analysis(struct store *store, int64_t id, char **ret, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error, "SELECT json FROM analysis WHERE record = ?", "i",
			    id);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r < 0)
		return r;
	*ret = r > 0 ? strdup(sql_text(query, 0)) : NULL;
	return r > 0 && !*ret ? ecg_fail_memory(error) : 0;
}
