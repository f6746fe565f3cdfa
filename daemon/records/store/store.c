// SPDX-License-Identifier: MIT
// Connecting to the store, and its work in the background.
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/records/store/backup.h"
#include "daemon/records/store/internal.h"
#include "daemon/records/store/open-file.h"

#define BUSY_TIMEOUT_MS 5000 // for another program that reads the store

// A rollback journal, not a write-ahead log: it leaves no copy of a removed record behind, and
// needs no room to read. EXTRA also syncs the folder, which is what commits the journal's removal.
static const char *const own_pragmas[] = {
	"PRAGMA synchronous = EXTRA",
	"PRAGMA secure_delete = ON",
	"PRAGMA foreign_keys = ON",
	NULL,
};

// The first lets SQLite read a file that was cut short.
static const char *const foreign_pragmas[] = {
	"PRAGMA writable_schema = ON",
	"PRAGMA trusted_schema = OFF",
	NULL,
};

static const char *const common_pragmas[] = {
	"PRAGMA cache_size = -256",
	"PRAGMA temp_store = MEMORY",
	"PRAGMA cell_size_check = ON",
	NULL,
};

static int run_all(struct store *store, const char *const *statements, struct ecg_error *error)
{
	int r = 0;

	for (; r >= 0 && *statements; statements++)
		r = sql_run(store, error, *statements, "");
	return r;
}

struct store *store_new(const char *directory)
{
	CLEANUP(store_freep) struct store *store = calloc(1, sizeof(*store));

	if (!store)
		return NULL;
	store->directory_fd = -1;
	store_act_for(store, NULL, 0);
	store->directory = strdup(directory);
	if (asprintf(&store->path, "%s/" STORE_NAME, directory) < 0)
		store->path = NULL;
	return store->directory && store->path ? TAKE_PTR(store) : NULL;
}

static int open_directory(struct store *store, struct ecg_error *error)
{
	const char *directory = store->directory;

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

void store_set_patience(struct store *store, bool waits_for_locks)
{
	store->is_impatient = !waits_for_locks;
	if (store->db)
		sqlite3_busy_timeout(store->db, waits_for_locks ? BUSY_TIMEOUT_MS : 0);
}

static void close_database(struct store *store)
{
	restore_free(TAKE_PTR(store->salvage));
	// A backup in progress keeps the connection alive until it notices.
	sqlite3_close_v2(TAKE_PTR(store->db));
	store->n_connections++;
	store->shadowed = false;
}

static int open_database(struct store *store, struct ecg_error *error)
{
	struct stat status;

	if (sqlite3_open(store->path, &store->db) != SQLITE_OK)
		return ecg_fail(error, -EIO, "%s: %s", store->path,
				strerror(sqlite3_system_errno(store->db)));
	store_set_patience(store, !store->is_impatient);
	store->is_read_only = sqlite3_db_readonly(store->db, "main");
	store->inode = stat(store->path, &status) < 0 ? 0 : status.st_ino;

	int r = run_all(store, own_pragmas, error);
	if (r >= 0)
		r = run_all(store, common_pragmas, error);
	if (r >= 0)
		r = schema_migrate(store, error);
	if (r >= 0)
		r = search_connect(store, error);
	if (r >= 0)
		r = signal_recall_damage(store, error);
	upgrade_connect(store);
	return r < 0 ? r : aside_resume(store, error);
}

static int connect_once(struct store *store, struct ecg_error *error)
{
	int r = store->directory_fd < 0 ? open_directory(store, error) : 0;

	if (r >= 0 && store->corrupt) {
		close_database(store);
		r = aside_move(store, error);
		store->corrupt = false;
	}
	return r < 0 ? r : open_database(store, error);
}

int store_connect(struct store *store, struct ecg_error *error)
{
	bool was_corrupt = store->corrupt;

	if (store->db && !store->corrupt)
		return 0;

	int r = connect_once(store, &store->absence);
	if (r < 0 && store->corrupt && !was_corrupt) {
		was_corrupt = true;
		r = connect_once(store, &store->absence);
	}
	if (r < 0) {
		store_disconnect(store);
		store->absence_code = r == -ENOSPC ? r : -EIO;
		return sql_fail(store, error);
	}
	store_hold_reserve(store);
	return was_corrupt;
}

bool store_is_corrupt(const struct store *store)
{
	return store->corrupt;
}

void store_disconnect(struct store *store)
{
	close_database(store);
	closep(&store->directory_fd);
	store->corrupt = false;
}

void store_free(struct store *store)
{
	if (!store)
		return;
	store_disconnect(store);
	free(store->directory);
	free(store->path);
	free(store);
}

int store_open_foreign(int fd, const char *name, struct store **ret, struct ecg_error *error)
{
	CLEANUP(store_freep) struct store *store = calloc(1, sizeof(*store));

	if (!store)
		return ecg_fail_memory(error);
	store->directory_fd = -1;
	store->path = strdup(name);
	if (!store->path)
		return ecg_fail_memory(error);

	int r = open_file_connect(fd, false, &store->db, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", name);
	// A view could make any query endless.
	sqlite3_db_config(store->db, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
	r = run_all(store, foreign_pragmas, error);
	if (r >= 0)
		r = run_all(store, common_pragmas, error);
	if (r >= 0)
		r = schema_shadow(store, error);
	if (r >= 0)
		*ret = TAKE_PTR(store);
	return r;
}

int store_tidy(struct store *store, struct ecg_error *error)
{
	if (store->shadowed)
		return ecg_fail(error, -EIO, "%s: cannot be migrated yet", store->path);

	// Removal comes first, because it makes room for the others.
	store_set_patience(store, false);
	int r = removal_step(store, error);
	if (r == 0)
		r = aside_salvage_step(store, error);
	if (r == 0)
		r = upgrade_step(store, error);
	store_set_patience(store, true);
	return r;
}
