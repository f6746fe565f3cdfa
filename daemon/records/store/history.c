// SPDX-License-Identifier: MIT
// What was done with each record, when and by whom. The schema lets nothing but details go.
#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "daemon/records/store/internal.h"

int store_add_history(struct store *store, int64_t id, const char *action,
		      struct json_object *details, struct ecg_error *error)
{
	char now[ECG_DATETIME_SIZE];

	ecg_datetime_iso(ecg_datetime_from_unix(ecg_now_ns(CLOCK_REALTIME)), now);
	int r = sql_begin(store, error);
	if (r >= 0)
		r = upgrade_record(store, id, error);
	if (r >= 0)
		r = sql_run(store, error, "INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?)",
			    "issss", id, now, action, store->caller,
			    details ? fields_format(details) : NULL);
	return sql_end(store, r, error);
}

int history_note(struct store *store, int64_t id, const char *action, struct ecg_error *error,
		 const char *format, ...)
{
	SCOPED_JSON *details = json_object_new_object();
	char text[512] = "";
	va_list arguments;

	va_start(arguments, format);
	ecg_text_add_va(text, sizeof(text), "", format, arguments);
	va_end(arguments);
	if (!details || field_set(details, "detail", text) < 0)
		return ecg_fail_memory(error);
	return store_add_history(store, id, action, details, error);
}

#define ENTRY_COLUMNS "sequence, record AS id, time, action, caller, details"
#define DETAILS_COLUMN 5

static struct json_object *read_entry(sqlite3_stmt *query)
{
	SCOPED_JSON *details = fields_parse(sql_text(query, DETAILS_COLUMN));
	SCOPED_JSON *entry = json_object_new_object();
	char text[128];

	if (!details || !entry)
		return NULL;
	for (int column = 0; column < DETAILS_COLUMN; column++) {
		ECG_TEXT_SET(text, sql_text(query, column));
		ecg_text_make_printable(text);
		if (field_set(entry, sqlite3_column_name(query, column), text) < 0)
			return NULL;
	}
	json_object_object_foreach(details, key, value)
	{
		if (!*field_get(entry, key) &&
		    field_set(entry, key, json_object_get_string(value) ?: "") < 0)
			return NULL;
	}
	return TAKE_PTR(entry);
}

// Fails if there never was such a record.
static int prepare_for_record(struct store *store, int64_t id, struct ecg_error *error)
{
	int64_t found;

	// On a disk that cannot be written, a record of schema 1 has no history yet.
	upgrade_record(store, id, NULL);
	int r = sql_number(store, &found, error,
			   "SELECT id FROM record WHERE id = ?1"
			   " UNION ALL SELECT record FROM history WHERE record = ?1",
			   "i", id);
	return r ?: ecg_fail(error, -ENOENT, "there is no record %" PRIu64, (uint64_t)id);
}

int store_get_history(struct store *store, int64_t id, unsigned offset, unsigned most,
		      struct json_object **ret, struct ecg_error *error)
{
	SCOPED_JSON *list = json_object_new_array();
	SCOPED_QUERY *query = NULL;

	if (!list)
		return ecg_fail_memory(error);

	int r = id ? prepare_for_record(store, id, error) : 0;
	if (r >= 0)
		r = sql_prepare(store, &query, error,
				id ? "SELECT " ENTRY_COLUMNS " FROM history WHERE record = ?1"
				     " ORDER BY sequence LIMIT ?2 OFFSET ?3"
				   : "SELECT " ENTRY_COLUMNS " FROM history"
				     " ORDER BY sequence LIMIT ?2 OFFSET ?3",
				"iii", id, (int64_t)most, (int64_t)offset);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		struct json_object *entry = read_entry(query);

		if (!entry || json_object_array_add(list, entry) < 0) {
			json_object_put(entry);
			return ecg_fail_memory(error);
		}
	}
	if (r >= 0)
		*ret = TAKE_PTR(list);
	return r;
}
