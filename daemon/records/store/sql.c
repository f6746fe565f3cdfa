// SPDX-License-Identifier: MIT
#include "daemon/records/store/sql.h"

#include <stdarg.h>

#include "base/clock.h"
#include "base/text.h"

int sql_fail(struct store *store, struct ecg_error *error)
{
	if (!store->db)
		return ecg_fail(error, store->absence_code ?: -EIO, "%s", store->absence.message);

	int extended = sqlite3_extended_errcode(store->db);
	int code = extended & 0xff;
	int cause = code == SQLITE_IOERR || code == SQLITE_CANTOPEN
			    ? sqlite3_system_errno(store->db)
			    : 0;

	store->failed = true;
	store->corrupt |= code == SQLITE_CORRUPT || code == SQLITE_NOTADB;
	store->unreadable = code == SQLITE_CORRUPT || extended == SQLITE_IOERR_READ;
	if (code == SQLITE_FULL || cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
		return ecg_fail(error, -ENOSPC, "%s: the disk is full", store->path);
	return ecg_fail(error, -EIO, "%s: %s", store->path,
			cause ? strerror(cause) : sqlite3_errmsg(store->db));
}

static int bind_one(sqlite3_stmt *query, int index, char type, va_list *arguments)
{
	if (type == 'i')
		return sqlite3_bind_int64(query, index, va_arg(*arguments, int64_t));
	if (type == 'd')
		return sqlite3_bind_double(query, index, va_arg(*arguments, double));
	if (type == 's')
		return sqlite3_bind_text(query, index, va_arg(*arguments, const char *), -1,
					 SQLITE_STATIC);

	const void *bytes = va_arg(*arguments, const void *);
	return sqlite3_bind_blob64(query, index, bytes, va_arg(*arguments, size_t), SQLITE_STATIC);
}

static int prepare(struct store *store, sqlite3_stmt **ret, struct ecg_error *error,
		   const char *sql, const char *types, va_list *arguments)
{
	SCOPED_QUERY *query = NULL;

	if (!store->db)
		return sql_fail(store, error);

	int code = sqlite3_prepare_v2(store->db, sql, -1, &query, NULL);
	for (int i = 0; code == SQLITE_OK && types[i]; i++)
		code = bind_one(query, i + 1, types[i], arguments);
	if (code != SQLITE_OK)
		return sql_fail(store, error);
	*ret = TAKE_PTR(query);
	return 0;
}

int sql_prepare(struct store *store, sqlite3_stmt **ret, struct ecg_error *error, const char *sql,
		const char *types, ...)
{
	va_list arguments;

	va_start(arguments, types);
	int r = prepare(store, ret, error, sql, types, &arguments);
	va_end(arguments);
	return r;
}

int sql_step(struct store *store, sqlite3_stmt *query, struct ecg_error *error)
{
	int code = sqlite3_step(query);

	return code == SQLITE_ROW ? 1 : code == SQLITE_DONE ? 0 : sql_fail(store, error);
}

int sql_run(struct store *store, struct ecg_error *error, const char *sql, const char *types, ...)
{
	SCOPED_QUERY *query = NULL;
	va_list arguments;

	va_start(arguments, types);
	int r = prepare(store, &query, error, sql, types, &arguments);
	va_end(arguments);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0)
		;
	return r;
}

int sql_number(struct store *store, int64_t *ret, struct ecg_error *error, const char *sql,
	       const char *types, ...)
{
	SCOPED_QUERY *query = NULL;
	va_list arguments;

	va_start(arguments, types);
	int r = prepare(store, &query, error, sql, types, &arguments);
	va_end(arguments);
	if (r >= 0)
		r = sql_step(store, query, error);
	if (r <= 0 || sqlite3_column_type(query, 0) == SQLITE_NULL)
		return MIN(r, 0);
	*ret = sqlite3_column_int64(query, 0);
	return 1;
}

const char *sql_text(sqlite3_stmt *query, int column)
{
	return (const char *)sqlite3_column_text(query, column) ?: "";
}

struct ecg_bytes sql_bytes(sqlite3_stmt *query, int column)
{
	const uint8_t *data = sqlite3_column_blob(query, column);

	return (struct ecg_bytes){data, data ? sqlite3_column_bytes(query, column) : 0};
}

void store_act_for(struct store *store, const char *caller, int64_t deadline_ns)
{
	ECG_TEXT_SET(store->caller, caller ?: OWN_NAME);
	store->deadline_ns = deadline_ns;
}

int sql_begin(struct store *store, struct ecg_error *error)
{
	if (store->corrupt && store->depth == 0)
		return ecg_fail(error, -EIO, "%s: corrupt", store->path);
	if (store->depth++ > 0)
		return 0;

	int r = sql_run(store, error, "BEGIN IMMEDIATE", "");
	store->depth -= r < 0;
	return r;
}

int sql_end(struct store *store, int r, struct ecg_error *error)
{
	if (store->depth == 0 || --store->depth > 0)
		return r;

	int committed = r;
	if (r >= 0 && store->deadline_ns && ecg_now_ns(CLOCK_MONOTONIC) > store->deadline_ns)
		committed = ecg_fail(error, -EBUSY, "the disk is too slow; nothing was changed");
	else if (r >= 0)
		committed = sql_run(store, error, "COMMIT", "");
	if (committed >= 0)
		return r;
	sql_run(store, NULL, "ROLLBACK", "");
	return committed;
}

int store_begin_transaction(struct store *store, struct ecg_error *error)
{
	return sql_begin(store, error);
}

int store_end_transaction(struct store *store, int r, struct ecg_error *error)
{
	return sql_end(store, r, error);
}
