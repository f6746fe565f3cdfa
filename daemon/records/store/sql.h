// SPDX-License-Identifier: MIT
// The connection to SQLite, which the store's files share.
#pragma once

#include <sqlite3.h>
#include <sys/types.h>

#include "base/bytes.h"
#include "daemon/records/store/store.h"

#define STORE_NAME "ecgd.db"
#define OWN_NAME "ecgd" // as a caller in the history

struct restore;

struct store {
	char *directory, *path;
	int directory_fd; // locked, so that no second daemon takes our open records for crashed
			  // ones
	sqlite3 *db;	  // NULL while not connected
	unsigned n_connections; // so far; long jobs must not outlive theirs
	unsigned depth;		// of transactions
	char caller[96];
	int64_t deadline_ns;

	// What failures have shown.
	bool failed;	    // since the last write that store_check() tried
	bool corrupt;	    // until it is set aside
	bool unreadable;    // the last one was damage, not a lock or a lack of room
	int64_t damaged_id; // the record last found damaged, or 0
	struct ecg_error notice;
	struct ecg_error absence; // why it is not connected
	int absence_code;

	bool shadowed;	   // it is of schema 1 and could not be migrated, so it can only be read
	bool is_read_only; // it was opened on a disk that could not be written
	ino_t inode;
	bool reserve_is_short;
	bool is_impatient; // it does not wait for another program's lock
	unsigned n_backups;
	int64_t first_own_id;	   // of the records that this run began; 0 before the first
	int64_t uncatalogued_id;   // no record above this one is still as schema 1 left it
	int64_t unconvertible_row; // the chunks from this one on are damaged
	bool must_salvage, is_restoring;
	struct restore *salvage;
};

DEFINE_CLEANUP(sqlite3_stmt *, sqlite3_finalize)
#define SCOPED_QUERY CLEANUP(sqlite3_finalizep) sqlite3_stmt

// Each letter of `types` binds one argument: i (int64_t), d (double), s (text, or NULL) or
// b (a pointer and a size_t). What they point at must outlive the query.
int sql_prepare(struct store *store, sqlite3_stmt **ret, struct ecg_error *error, const char *sql,
		const char *types, ...);
// Returns 1 for a row, 0 at the end.
int sql_step(struct store *store, sqlite3_stmt *query, struct ecg_error *error);
int sql_run(struct store *store, struct ecg_error *error, const char *sql, const char *types, ...);
// The first column of the first row. Returns 1, or 0 and leaves *ret if that is NULL or missing.
int sql_number(struct store *store, int64_t *ret, struct ecg_error *error, const char *sql,
	       const char *types, ...);
// Notes the connection's last failure, and returns it as -ENOSPC or -EIO.
int sql_fail(struct store *store, struct ecg_error *error);

// Empty for NULL.
const char *sql_text(sqlite3_stmt *query, int column);
struct ecg_bytes sql_bytes(sqlite3_stmt *query, int column);

int sql_begin(struct store *store, struct ecg_error *error);
// Commits, or rolls back if `r` is negative. Returns the failure, or else `r`.
int sql_end(struct store *store, int r, struct ecg_error *error);
