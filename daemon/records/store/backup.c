// SPDX-License-Identifier: MIT
// SQLite's own online backup, which also copies what is written while it runs.
#include "daemon/records/store/backup.h"

#include "daemon/records/store/internal.h"
#include "daemon/records/store/open-file.h"

#define STEP_PAGES (STEP_BYTES / 4096)

struct backup {
	struct store *store;
	unsigned connection;
	sqlite3 *file;
	sqlite3_backup *copy;
};

DEFINE_CLEANUP(struct backup *, backup_free)

int backup_begin(struct store *store, int fd, struct backup **ret, struct ecg_error *error)
{
	CLEANUP(backup_freep) struct backup *backup = calloc(1, sizeof(*backup));

	if (!backup)
		return ecg_fail_memory(error);
	backup->store = store;
	store->n_backups++;
	if (!store->db)
		return sql_fail(store, error);
	backup->connection = store->n_connections;

	int r = open_file_connect(fd, true, &backup->file, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "the backup");
	backup->copy = sqlite3_backup_init(backup->file, "main", store->db, "main");
	if (!backup->copy)
		return ecg_fail(error, -EIO, "the backup: %s", sqlite3_errmsg(backup->file));
	*ret = TAKE_PTR(backup);
	return 0;
}

int backup_step(struct backup *backup, struct ecg_error *error)
{
	if (backup->connection != backup->store->n_connections)
		return ecg_fail(error, -EIO, "the store was replaced during the backup");

	int code = sqlite3_backup_step(backup->copy, STEP_PAGES);
	if (code == SQLITE_OK)
		return 1;
	if (code == SQLITE_FULL)
		return ecg_fail(error, -ENOSPC, "the backup does not fit on its disk");
	if (code != SQLITE_DONE)
		return ecg_fail(error, -EIO, "the backup: %s", sqlite3_errstr(code));

	// A backup is needed most when the store's own disk takes no more.
	store_add_history(backup->store, 0, "backed_up", NULL, NULL);
	return 0;
}

void backup_free(struct backup *backup)
{
	if (!backup)
		return;
	sqlite3_backup_finish(backup->copy);
	sqlite3_close(backup->file);
	backup->store->n_backups--;
	free(backup);
}
