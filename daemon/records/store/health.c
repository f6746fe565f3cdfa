// SPDX-License-Identifier: MIT
// Whether the store could keep a record now, and the room that it sets aside for when it cannot.
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "daemon/records/store/internal.h"

#define RESERVE_NAME "reserve"
#define RESERVE_BYTES (2 << 20)
#define RESERVE_PIECE_BYTES (64 << 10)
// A resting record with its journal needs less.
#define MIN_ROOM_BYTES STEP_BYTES
// An hour's record fits. A small disk keeps a tenth of itself instead.
#define COMFORTABLE_ROOM_BYTES (64 << 20)

bool store_release_reserve(struct store *store)
{
	store->reserve_is_short = true;
	return unlinkat(store->directory_fd, RESERVE_NAME, 0) == 0;
}

// In pieces: what is left of it on a full disk must not go to a record.
void store_hold_reserve(struct store *store)
{
	CLEANUP(closep)
	int fd = openat(store->directory_fd, RESERVE_NAME, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	off_t size = fd < 0 ? -1 : lseek(fd, 0, SEEK_END);

	while (size >= 0 && size < RESERVE_BYTES &&
	       posix_fallocate(fd, size, RESERVE_PIECE_BYTES) == 0)
		size += RESERVE_PIECE_BYTES;
	store->reserve_is_short = size < RESERVE_BYTES;
}

static uint64_t room_bytes(const struct statvfs *disk)
{
	// Some file systems have no size.
	if (disk->f_blocks == 0)
		return UINT64_MAX;
	if (disk->f_files > 0 && disk->f_ffree == 0)
		return 0;
	return (uint64_t)(geteuid() == 0 ? disk->f_bfree : disk->f_bavail) * disk->f_frsize;
}

bool store_is_cramped(const struct store *store)
{
	struct statvfs disk;

	return fstatvfs(store->directory_fd, &disk) == 0 &&
	       room_bytes(&disk) <
		       MIN(COMFORTABLE_ROOM_BYTES, (uint64_t)disk.f_blocks * disk.f_frsize / 10);
}

static int check_disk(const struct store *store, struct ecg_error *error)
{
	struct statvfs disk;

	if (access(store->directory, W_OK) < 0 || access(store->path, W_OK) < 0 ||
	    fstatvfs(store->directory_fd, &disk) < 0)
		return ecg_fail(error, -EIO, "%s: %s", store->path, strerror(errno));
	if (room_bytes(&disk) < MIN_ROOM_BYTES)
		return ecg_fail(error, -ENOSPC, "%s: the disk is full", store->path);
	return 0;
}

// Only a write shows a quota, a lock or a failing disk.
static int try_writing(struct store *store, struct ecg_error *error)
{
	store_set_patience(store, false);

	int r = sql_run(store, error, "REPLACE INTO state VALUES ('probe', '', zeroblob(?))", "i",
			(int64_t)MIN_ROOM_BYTES / 2);
	if (r >= 0)
		r = sql_run(store, error, "DELETE FROM state WHERE area = 'probe'", "");
	store_set_patience(store, true);
	store->failed = r < 0;
	return r;
}

static bool has_moved(const struct store *store)
{
	struct stat status;

	return store->db &&
	       (stat(store->path, &status) < 0 ? errno == ENOENT : status.st_ino != store->inode);
}

static int reconnect(struct store *store, struct ecg_error *error)
{
	store_set_patience(store, false);
	int r = store_connect(store, error);
	store_set_patience(store, true);
	return r;
}

// While all is well it calls nothing of SQLite's, whose code would otherwise stay resident.
static int check(struct store *store, struct ecg_error *error)
{
	if (has_moved(store))
		store_disconnect(store);

	int r = store->db && !store->corrupt ? 0 : reconnect(store, error);
	if (r < 0)
		return r;
	if (store->reserve_is_short)
		store_hold_reserve(store);
	r = check_disk(store, error);
	if (r >= 0 && store->n_backups == 0 && (store->shadowed || store->is_read_only)) {
		store_disconnect(store);
		r = reconnect(store, error);
		store->failed = true;
	}
	return r >= 0 && store->failed ? try_writing(store, error) : MIN(r, 0);
}

int store_check(struct store *store, struct ecg_error *error)
{
	int r = check(store, error);

	store->notice.message[0] = '\0';
	if (!aside_describe(store) && store->damaged_id)
		ecg_error_set(&store->notice, 0,
			      "record %" PRId64 " has damaged samples, which are marked as lost",
			      store->damaged_id);
	return r;
}

void store_doubt(struct store *store)
{
	store->failed = true;
}

const char *store_notice(const struct store *store)
{
	return store->notice.message;
}
