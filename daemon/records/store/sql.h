// SPDX-License-Identifier: MIT
// What the store's files share.
#pragma once

#include <sqlite3.h>

#include "daemon/records/store/store.h"

struct store {
	sqlite3 *db;
	int directory_fd; // locked, so that no second daemon takes our open records for crashed
			  // ones
	char *path;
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

// "" for NULL.
const char *sql_text(sqlite3_stmt *query, int column);

int sql_begin(struct store *store, struct ecg_error *error);
// Commits, or rolls back if `r` is negative. Returns the outcome.
int sql_end(struct store *store, int r, struct ecg_error *error);

// Gives up, or sets aside again, the room that lets a record be removed from a full disk.
void store_hold_reserve(struct store *store, bool hold);
