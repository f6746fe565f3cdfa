// SPDX-License-Identifier: MIT
// Opens the store and brings its schema up to date.
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/records/store/sql.h"

#define APPLICATION_ID 0x45434744 // "ECGD"
#define BUSY_TIMEOUT_MS 5000	  // for a backup in progress
#define RESERVE_NAME "reserve"
#define RESERVE_BYTES (2 << 20) // the journal of one chunk's removal, several times over

// A rollback journal, not a write-ahead log: it leaves no copy of a removed record behind, and
// needs no room to read. EXTRA also syncs the folder, which is what commits the journal's removal.
static const char *const pragmas[] = {
	"PRAGMA synchronous = EXTRA", "PRAGMA secure_delete = ON",  "PRAGMA foreign_keys = ON",
	"PRAGMA cache_size = -256",   "PRAGMA temp_store = MEMORY",
};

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
};

static int read_number(struct store *store, const char *sql, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = sql_prepare(store, &query, error, sql, "");
	if (r >= 0)
		r = sql_step(store, query, error);
	return r <= 0 ? r : sqlite3_column_int(query, 0) & INT32_MAX;
}

static int set_number(struct store *store, const char *pragma, int value, struct ecg_error *error)
{
	char sql[64];

	snprintf(sql, sizeof(sql), "PRAGMA %s = %d", pragma, value);
	return sql_run(store, error, sql, "");
}

static int migrate(struct store *store, struct ecg_error *error)
{
	const int newest = ARRAY_SIZE(migrations);
	int n_tables = read_number(store, "SELECT count(*) FROM sqlite_schema", error);
	int version = n_tables < 0 ? n_tables : read_number(store, "PRAGMA user_version", error);

	if (version < 0)
		return version;
	if (n_tables > 0 && read_number(store, "PRAGMA application_id", error) != APPLICATION_ID)
		return ecg_fail(error, -EIO, "%s: another program's database", store->path);
	if (version > newest)
		return ecg_fail(error, -EIO,
				"%s: made by a later ecgd (schema %d; this one knows %d)",
				store->path, version, newest);
	if (version == newest)
		return 0;

	int r = n_tables == 0 ? sql_run(store, error, "PRAGMA auto_vacuum = FULL", "") : 0;
	if (r >= 0)
		r = sql_begin(store, error);
	for (; r >= 0 && version < newest; version++)
		for (const char *const *sql = migrations[version]; r >= 0 && *sql; sql++)
			r = sql_run(store, error, *sql, "");
	if (r >= 0)
		r = set_number(store, "application_id", APPLICATION_ID, error);
	if (r >= 0)
		r = set_number(store, "user_version", newest, error);
	return sql_end(store, r, error);
}

static int open_directory(struct store *store, const char *directory, struct ecg_error *error)
{
	for (char *slash = store->path; (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		int cause = mkdir(store->path, 0700) < 0 ? errno : 0;
		*slash = '/';
		if (cause && cause != EEXIST && access(directory, F_OK) < 0)
			return ecg_fail(error, -cause, "%s: %s", directory, strerror(cause));
	}
	store->directory_fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (store->directory_fd < 0)
		return ecg_fail_errno(error, directory);
	if (flock(store->directory_fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
		return ecg_fail(error, -EIO, "%s: in use by another ecgd", directory);
	return 0;
}

void store_hold_reserve(struct store *store, bool hold)
{
	if (!hold) {
		unlinkat(store->directory_fd, RESERVE_NAME, 0);
		return;
	}

	int fd = openat(store->directory_fd, RESERVE_NAME, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	if (fd >= 0)
		posix_fallocate(fd, 0, RESERVE_BYTES);
	closep(&fd);
}

int store_open(const char *directory, struct store **ret, struct ecg_error *error)
{
	CLEANUP(store_freep) struct store *store = calloc(1, sizeof(*store));

	if (!store)
		return ecg_fail_memory(error);
	store->directory_fd = -1;
	if (asprintf(&store->path, "%s/ecgd.db", directory) < 0) {
		store->path = NULL;
		return ecg_fail_memory(error);
	}

	int r = open_directory(store, directory, error);
	if (r < 0)
		return r;
	if (sqlite3_open(store->path, &store->db) != SQLITE_OK)
		return ecg_fail(error, -EIO, "%s: %s", store->path,
				strerror(sqlite3_system_errno(store->db)));
	sqlite3_busy_timeout(store->db, BUSY_TIMEOUT_MS);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(pragmas); i++)
		r = sql_run(store, error, pragmas[i], "");
	if (r >= 0)
		r = migrate(store, error);
	if (r < 0)
		return r;
	store_hold_reserve(store, true);
	*ret = TAKE_PTR(store);
	return 0;
}

void store_free(struct store *store)
{
	if (!store)
		return;
	sqlite3_close(store->db);
	closep(&store->directory_fd);
	free(store->path);
	free(store);
}
