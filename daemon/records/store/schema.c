// SPDX-License-Identifier: MIT
// The tables, and the way from each version to the next.
#include <inttypes.h>

#include "base/text.h"
#include "daemon/records/store/internal.h"

#define APPLICATION_ID 0x45434744 // "ECGD"

// Statement lists that lead from each schema version to the next. Released ones never change.
static const char *const *const migrations[] = {
	(const char *const[]){
		"CREATE TABLE state (area TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL,"
		" PRIMARY KEY (area, key)) WITHOUT ROWID",
		"CREATE TABLE record (id INTEGER PRIMARY KEY AUTOINCREMENT, state INTEGER NOT NULL,"
		" kind TEXT NOT NULL, frames INTEGER NOT NULL, search TEXT NOT NULL,"
		" fields TEXT NOT NULL)",
		"CREATE INDEX record_order ON record (state, id, kind, search)",
		"CREATE TABLE analysis (record INTEGER PRIMARY KEY REFERENCES record ON DELETE "
		"CASCADE,"
		" json TEXT NOT NULL)",
		"CREATE TABLE chunk (record INTEGER NOT NULL REFERENCES record ON DELETE CASCADE,"
		" first INTEGER NOT NULL, frames INTEGER NOT NULL, flags BLOB NOT NULL,"
		" uv BLOB NOT NULL, respiration BLOB, PRIMARY KEY (record, first))",
		"CREATE TABLE event (record INTEGER NOT NULL REFERENCES record ON DELETE CASCADE,"
		" time_ns INTEGER NOT NULL, type INTEGER NOT NULL, code INTEGER NOT NULL,"
		" mask INTEGER NOT NULL, value0 REAL, value1 REAL, value2 REAL, value3 REAL)",
		"CREATE INDEX event_order ON event (record, time_ns)",
		NULL,
	},
	// Only empty tables, so it is short whatever the store holds. upgrade.c moves the records.
	(const char *const[]){
		"CREATE TABLE block (record INTEGER NOT NULL REFERENCES record,"
		" first INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (record, first))",
		"CREATE TABLE packed_analysis (record INTEGER PRIMARY KEY REFERENCES record,"
		" data BLOB NOT NULL)",
		"CREATE TABLE catalogue (record INTEGER PRIMARY KEY, key TEXT NOT NULL,"
		" examination TEXT, damaged INTEGER NOT NULL DEFAULT 0)",
		"CREATE INDEX catalogue_key ON catalogue (key)",
		"CREATE INDEX catalogue_examination ON catalogue (examination)",
		"CREATE INDEX catalogue_damaged ON catalogue (record) WHERE damaged",
		"CREATE TABLE history (sequence INTEGER PRIMARY KEY, record INTEGER NOT NULL,"
		" time TEXT NOT NULL, action TEXT NOT NULL, caller TEXT NOT NULL, details TEXT)",
		"CREATE INDEX history_order ON history (record)",
		"CREATE TRIGGER history_stays BEFORE DELETE ON history"
		" BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END",
		"CREATE TRIGGER history_facts_stay"
		" BEFORE UPDATE OF sequence, record, time, action, caller ON history"
		" BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END",
		// Details go with their record, and come back if it is restored.
		"CREATE TRIGGER history_details_stay BEFORE UPDATE OF details ON history"
		" WHEN OLD.details IS NOT NULL AND (NEW.details IS NOT NULL OR"
		" (SELECT state FROM record WHERE id = OLD.record) = 1)"
		" BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END",
		NULL,
	},
};

#define NEWEST ((int)ARRAY_SIZE(migrations))

// Returns 0 for an empty database.
static int read_version(struct store *store, struct ecg_error *error)
{
	int64_t n_tables = 0, version = 0, application = 0;

	int r = sql_number(store, &n_tables, error, "SELECT count(*) FROM sqlite_schema", "");
	if (r >= 0)
		r = sql_number(store, &version, error, "PRAGMA user_version", "");
	if (r >= 0)
		r = sql_number(store, &application, error, "PRAGMA application_id", "");
	if (r < 0)
		return r;
	if (n_tables > 0 && (application != APPLICATION_ID || version < 1))
		return ecg_fail(error, -EIO, "%s: another program's database", store->path);
	if (version > NEWEST)
		return ecg_fail(error, -EIO,
				"%s: made by a later ecgd (schema %" PRId64 "; this one knows %d)",
				store->path, version, NEWEST);
	return n_tables > 0 ? (int)version : 0;
}

static int set_number(struct store *store, const char *pragma, int value, struct ecg_error *error)
{
	char sql[64];

	snprintf(sql, sizeof(sql), "PRAGMA %s = %d", pragma, value);
	return sql_run(store, error, sql, "");
}

// One transaction, so a kill leaves the old version or the new.
static int migrate_from(struct store *store, int version, struct ecg_error *error)
{
	int r = version == 0 ? sql_run(store, error, "PRAGMA auto_vacuum = FULL", "") : 0;

	if (r >= 0)
		r = sql_begin(store, error);
	for (; r >= 0 && version < NEWEST; version++)
		for (const char *const *sql = migrations[version]; r >= 0 && *sql; sql++)
			r = sql_run(store, error, *sql, "");
	if (r >= 0)
		r = set_number(store, "application_id", APPLICATION_ID, error);
	if (r >= 0)
		r = set_number(store, "user_version", NEWEST, error);
	return sql_end(store, r, error);
}

int schema_migrate(struct store *store, struct ecg_error *error)
{
	int version = read_version(store, error);

	if (version < 0 || version == NEWEST)
		return MIN(version, 0);

	int r = migrate_from(store, version, error);
	if (r == -ENOSPC && store_release_reserve(store))
		r = migrate_from(store, version, error);
	// A disk that cannot be written must not hide the records on it.
	return r < 0 && version > 0 && !store->corrupt ? schema_shadow(store, error) : r;
}

// The tables that the store lacks are made in memory, where they stay empty.
int schema_shadow(struct store *store, struct ecg_error *error)
{
	int version = read_version(store, error);
	char sql[512];
	int r = MIN(version, 0);

	if (version == 0)
		return ecg_fail(error, -EIO, "%s: empty", store->path);
	for (; r >= 0 && version < NEWEST; version++)
		for (const char *const *step = migrations[version]; r >= 0 && *step; step++) {
			const char *table = ecg_text_after(*step, "CREATE TABLE ");

			if (!table)
				continue;
			snprintf(sql, sizeof(sql), "CREATE TEMP TABLE %s", table);
			r = sql_run(store, error, sql, "");
		}
	store->shadowed = true;
	return r < 0 ? r : sql_run(store, error, "PRAGMA query_only = ON", "");
}
