// SPDX-License-Identifier: MIT
#include "daemon/records/store/sql.h"

#include <stdarg.h>

static int sql_fail(struct store *store, struct ecg_error *error)
{
	int code = sqlite3_errcode(store->db) & 0xff;
	int cause = code == SQLITE_IOERR || code == SQLITE_CANTOPEN
			    ? sqlite3_system_errno(store->db)
			    : 0;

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

const char *sql_text(sqlite3_stmt *query, int column)
{
	return (const char *)sqlite3_column_text(query, column) ?: "";
}

int sql_begin(struct store *store, struct ecg_error *error)
{
	return sql_run(store, error, "BEGIN IMMEDIATE", "");
}

int sql_end(struct store *store, int r, struct ecg_error *error)
{
	if (r >= 0)
		r = sql_run(store, error, "COMMIT", "");
	if (r < 0)
		sql_run(store, NULL, "ROLLBACK", "");
	return r;
}
