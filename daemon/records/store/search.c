// SPDX-License-Identifier: MIT
// Finding records.
#include <unicase.h>
#include <uninorm.h>
#include <unistr.h>

#include "base/text.h"
#include "daemon/records/store/internal.h"

#define MAX_WORDS 4
#define SEARCH_SIZE 1024
#define DAY_SIZE sizeof("YYYY-MM-DD")

// What follows this in a record's text is found by a whole date only, not by any two digits.
#define DATES_MARK "\n"

// Letters that Unicode keeps apart, and that people type for each other.
static uint32_t usual_letter(uint32_t letter)
{
	switch (letter) {
	case U'İ':
	case U'ı':
		return 'i';
	case U'Ё':
	case U'ё':
		return U'е';
	case U'’':
	case U'ʼ':
		return '\'';
	default:
		return letter < ' ' && letter > 0 ? ' ' : letter;
	}
}

// The text without regard to letter case or normalisation, which the caller frees, or NULL.
static char *fold(const char *text)
{
	CLEANUP(freep) uint32_t *wide = NULL;
	CLEANUP(freep) uint32_t *composed = NULL;
	CLEANUP(freep) uint32_t *folded = NULL;
	size_t n = 0;

	if (!ecg_text_is_utf8(text))
		text = "";
	wide = u8_to_u32((const uint8_t *)text, strlen(text) + 1, NULL, &n);
	composed = wide ? u32_normalize(UNINORM_NFKC, wide, n, NULL, &n) : NULL;
	for (size_t i = 0; composed && i < n; i++)
		composed[i] = usual_letter(composed[i]);
	folded = composed ? u32_casefold(composed, n, NULL, UNINORM_NFKC, NULL, &n) : NULL;
	return folded ? (char *)u32_to_u8(folded, n, NULL, &n) : NULL;
}

// It begins with the patient's ID and a space, as it did in schema 1.
char *search_text(struct json_object *fields)
{
	static const char *const keys[] = {
		"patient.id", "patient.family_name", "patient.given_name", "kind",
		"episode",    "accession_number"};
	CLEANUP(freep) char *words = NULL;
	char text[SEARCH_SIZE] = "";
	char *all;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		ecg_text_add(text, sizeof(text), "", "%s ", field_get(fields, keys[i]));
	ecg_text_add(text, sizeof(text), "", "%.10s ", field_get(fields, "start"));
	words = fold(text);
	if (!words || asprintf(&all, "%s" DATES_MARK "%s", words,
			       field_get(fields, "patient.birth_date")) < 0)
		return NULL;
	return all;
}

// A text of schema 1 is only in lower case, until upgrade.c reaches its record.
static void sql_fold(sqlite3_context *context, UNUSED int argc, sqlite3_value **argv)
{
	const char *text = (const char *)sqlite3_value_text(argv[0]) ?: "";
	char *folded = strstr(text, DATES_MARK) ? strdup(text) : fold(text);

	if (folded)
		sqlite3_result_text(context, folded, -1, free);
	else
		sqlite3_result_error_nomem(context);
}

// Writes D.M.YYYY or YYYY-MM-DD as the latter. False if the word is no such date.
static bool read_day(const char *word, char ret[static DAY_SIZE])
{
	const char *last_dot = strrchr(word, '.');
	bool has_year = last_dot ? strlen(last_dot + 1) == 4 : strlen(word) == DAY_SIZE - 1;
	struct ecg_date day;

	return has_year && ecg_date_parse(word, &day) &&
	       snprintf(ret, DAY_SIZE, "%04d-%02d-%02d", day.year, day.month, day.day) ==
		       DAY_SIZE - 1;
}

// has_word(text, word, day): the day is NULL unless the word is one.
static void sql_has_word(sqlite3_context *context, UNUSED int argc, sqlite3_value **argv)
{
	const char *text = (const char *)sqlite3_value_text(argv[0]) ?: "";
	const char *word = (const char *)sqlite3_value_text(argv[1]) ?: "";
	const char *day = (const char *)sqlite3_value_text(argv[2]);

	sqlite3_result_int(context, memmem(text, strcspn(text, DATES_MARK), word, strlen(word)) ||
					    (day && strstr(text, day)));
}

int search_connect(struct store *store, struct ecg_error *error)
{
	if (sqlite3_create_function(store->db, "fold", 1, SQLITE_UTF8, NULL, sql_fold, NULL,
				    NULL) != SQLITE_OK ||
	    sqlite3_create_function(store->db, "has_word", 3, SQLITE_UTF8, NULL, sql_has_word, NULL,
				    NULL) != SQLITE_OK)
		return sql_fail(store, error);
	return 0;
}

int store_list(struct store *store, const char *search, unsigned offset, unsigned most,
	       struct json_object **ret, struct ecg_error *error)
{
	SCOPED_JSON *list = json_object_new_array();
	CLEANUP(freep) char *folded = fold(search);
	SCOPED_QUERY *query = NULL;
	const char *words[MAX_WORDS + 1], *days[MAX_WORDS + 1];
	char day_texts[MAX_WORDS + 1][DAY_SIZE];
	char *rest;

	if (!list || !folded)
		return ecg_fail_memory(error);
	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		words[i] = strtok_r(i ? NULL : folded, " ,", &rest);
		days[i] = words[i] && read_day(words[i], day_texts[i]) ? day_texts[i] : NULL;
	}
	if (words[MAX_WORDS])
		return ecg_fail(error, -EINVAL, "a search takes at most %d words", MAX_WORDS);

	int r = sql_prepare(store, &query, error,
			    "SELECT " FIELD_COLUMNS " FROM record WHERE state = ?1"
			    " AND (?2 IS NULL OR has_word(fold(search), ?2, ?3))"
			    " AND (?4 IS NULL OR has_word(fold(search), ?4, ?5))"
			    " AND (?6 IS NULL OR has_word(fold(search), ?6, ?7))"
			    " AND (?8 IS NULL OR has_word(fold(search), ?8, ?9))"
			    " ORDER BY id DESC LIMIT ?10 OFFSET ?11",
			    "issssssssii", (int64_t)RECORD_PUBLISHED, words[0], days[0], words[1],
			    days[1], words[2], days[2], words[3], days[3], (int64_t)most,
			    (int64_t)offset);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		SCOPED_JSON *fields = NULL;

		r = records_read_fields(store, query, &fields, error);
		if (r >= 0 && json_object_array_add(list, fields) < 0)
			return ecg_fail_memory(error);
		fields = NULL;
	}
	if (r >= 0)
		*ret = TAKE_PTR(list);
	return r;
}

int store_find(struct store *store, enum record_state state, const char *kind, unsigned skip,
	       int64_t *ret_id, struct ecg_error *error)
{
	return sql_number(store, ret_id, error,
			  "SELECT id FROM record WHERE state = ? AND kind = coalesce(?, kind)"
			  " ORDER BY id DESC LIMIT 1 OFFSET ?",
			  "isi", (int64_t)state, kind, (int64_t)skip);
}

int store_find_spare(struct store *store, const char *kind, unsigned n_kept, int64_t *ret_id,
		     struct ecg_error *error)
{
	return sql_number(store, ret_id, error,
			  "SELECT id FROM (SELECT id FROM record WHERE state = ? AND kind = ?"
			  " ORDER BY id DESC LIMIT -1 OFFSET ?) WHERE NOT EXISTS (SELECT 1"
			  " FROM history WHERE record = id AND action IN ('edited', 'confirmed'))",
			  "isi", (int64_t)RECORD_PUBLISHED, kind, (int64_t)n_kept);
}

int store_find_unfinished(struct store *store, int64_t below_id, int64_t *ret_id,
			  enum record_state *ret_state, struct ecg_error *error)
{
	int64_t open_id = 0, bare_id = 0;

	// Their samples may still be on their way.
	if (store->salvage || store->shadowed)
		return 0;

	int r = sql_number(store, &open_id, error,
			   "SELECT max(id) FROM record WHERE state = ? AND id < ?", "ii",
			   (int64_t)RECORD_OPEN, MIN(below_id, store->first_own_id ?: INT64_MAX));
	if (r >= 0)
		r = sql_number(store, &bare_id, error,
			       "SELECT id FROM record WHERE state = ? AND id < ? AND frames > 0"
			       " AND id NOT IN (SELECT record FROM packed_analysis)"
			       " AND id NOT IN (SELECT record FROM analysis) ORDER BY id DESC",
			       "ii", (int64_t)RECORD_PUBLISHED, below_id);
	if (r < 0 || MAX(open_id, bare_id) == 0)
		return MIN(r, 0);
	*ret_id = MAX(open_id, bare_id);
	*ret_state = open_id > bare_id ? RECORD_OPEN : RECORD_PUBLISHED;
	return 1;
}

// The first of the query's records whose field `key` has this value.
static int first_with(struct store *store, sqlite3_stmt *query, const char *key, const char *value,
		      struct json_object **ret, struct ecg_error *error)
{
	int r;

	while ((r = sql_step(store, query, error)) > 0) {
		SCOPED_JSON *fields = NULL;

		r = records_read_fields(store, query, &fields, error);
		if (r < 0)
			return r;
		if (*field_get(fields, "rate_hz") && strcmp(field_get(fields, key), value) == 0) {
			*ret = TAKE_PTR(fields);
			return 1;
		}
	}
	return r;
}

int store_find_patient(struct store *store, const char *patient_id, struct json_object **ret_fields,
		       struct ecg_error *error)
{
	CLEANUP(freep) char *folded = fold(patient_id);
	SCOPED_QUERY *query = NULL;

	if (!folded)
		return ecg_fail_memory(error);
	if (!*patient_id)
		return 0;

	int r = sql_prepare(store, &query, error,
			    "SELECT " FIELD_COLUMNS " FROM record WHERE state = ?"
			    " AND instr(fold(search), ? || ' ') = 1 ORDER BY id DESC",
			    "is", (int64_t)RECORD_PUBLISHED, folded);
	return r < 0 ? r : first_with(store, query, "patient.id", patient_id, ret_fields, error);
}

int store_last_start(struct store *store, char ret[static ECG_DATETIME_SIZE],
		     struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;
	SCOPED_JSON *fields = NULL;

	int r = sql_prepare(store, &query, error,
			    "SELECT " FIELD_COLUMNS " FROM record WHERE state = ? ORDER BY id DESC",
			    "i", (int64_t)RECORD_PUBLISHED);
	if (r >= 0)
		r = first_with(store, query, "doubtful_clock", "", &fields, error);
	if (r > 0)
		ecg_text_copy(ret, ECG_DATETIME_SIZE, field_get(fields, "start"));
	return r;
}

int store_find_examination(struct store *store, const char *examination, int64_t **ret_ids,
			   size_t *ret_n, struct ecg_error *error)
{
	CLEANUP(freep) int64_t *ids = NULL;
	SCOPED_QUERY *query = NULL;
	size_t n = 0, capacity = 0;

	int r = sql_prepare(store, &query, error,
			    "SELECT id FROM catalogue CROSS JOIN record ON id = record"
			    " WHERE examination = ? AND state = ? ORDER BY id",
			    "si", examination, (int64_t)RECORD_PUBLISHED);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		if (ecg_grow(&ids, &capacity, n + 1, sizeof(*ids)) < 0)
			return ecg_fail_memory(error);
		ids[n++] = sqlite3_column_int64(query, 0);
	}
	if (r < 0)
		return r;
	*ret_ids = TAKE_PTR(ids);
	*ret_n = n;
	return n > 0;
}
