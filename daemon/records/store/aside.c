// SPDX-License-Identifier: MIT
// A corrupt store gets another name and is never written again. A new one takes its place, and
// in the background takes over all that can still be read.
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"
#include "daemon/records/store/backup.h"
#include "daemon/records/store/internal.h"

#define ASIDE_PREFIX STORE_NAME ".corrupt-"
#define JOURNAL_SUFFIX "-journal"
// A link to the store that is being salvaged, so that a restart goes on with it.
#define SALVAGE_NAME "salvage"
// The last id, kept outside the store so that a new one does not use it again.
#define LAST_ID_NAME "last-id"
#define LAST_ID_DIGITS 19
// The newest records come first, and should be there for the call that found the damage.
#define FIRST_SALVAGE_NS (300 * NS_PER_MS)

DEFINE_CLEANUP(DIR *, closedir)

void aside_note_id(struct store *store, int64_t id)
{
	CLEANUP(closep)
	int fd = openat(store->directory_fd, LAST_ID_NAME, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

	if (fd >= 0)
		dprintf(fd, "%*" PRId64 "\n", LAST_ID_DIGITS, id);
}

static int64_t noted_id(const struct store *store)
{
	CLEANUP(closep) int fd = openat(store->directory_fd, LAST_ID_NAME, O_RDONLY | O_CLOEXEC);
	char text[LAST_ID_DIGITS + 1] = "";

	if (fd < 0 || read(fd, text, LAST_ID_DIGITS) < 0)
		return 0;

	int64_t id = strtoll(text, NULL, 10);
	return id > 0 && id <= MAX_RECORD_ID ? id : 0;
}

static int move_files(int folder, const char *name)
{
	char journal[NAME_MAX + sizeof(JOURNAL_SUFFIX)];

	snprintf(journal, sizeof(journal), "%s" JOURNAL_SUFFIX, name);
	unlinkat(folder, SALVAGE_NAME, 0);
	if (symlinkat(name, folder, SALVAGE_NAME) < 0 ||
	    (renameat(folder, STORE_NAME JOURNAL_SUFFIX, folder, journal) < 0 && errno != ENOENT) ||
	    renameat(folder, STORE_NAME, folder, name) < 0)
		return -1;
	return fsync(folder);
}

int aside_move(struct store *store, struct ecg_error *error)
{
	char name[NAME_MAX];
	struct stat status;
	unsigned number = 0;

	do
		snprintf(name, sizeof(name), ASIDE_PREFIX "%u", ++number);
	while (fstatat(store->directory_fd, name, &status, AT_SYMLINK_NOFOLLOW) == 0);
	// The new store needs room to begin with.
	store_release_reserve(store);
	if (move_files(store->directory_fd, name) < 0)
		return ecg_fail(error, -EIO, "%s is corrupt and cannot be set aside: %s",
				store->path, strerror(errno));
	return 0;
}

static int end_salvage(struct store *store, const char *outcome, struct ecg_error *error)
{
	char name[NAME_MAX + 1] = "";

	if (readlinkat(store->directory_fd, SALVAGE_NAME, name, NAME_MAX) > 0) {
		int r = history_note(store, 0, "set_aside", error, "%s: %s", name, outcome);
		if (r < 0)
			return r;
	}
	unlinkat(store->directory_fd, SALVAGE_NAME, 0);
	store->must_salvage = false;
	return 1;
}

// Leaves store->salvage NULL if nothing can be read.
static int begin_salvage(struct store *store, struct ecg_error *error)
{
	CLEANUP(closep) int fd = openat(store->directory_fd, SALVAGE_NAME, O_RDONLY | O_CLOEXEC);

	if (fd < 0 && errno != ENOENT)
		return ecg_fail_errno(error, "the store that was set aside");

	int r = fd < 0 ? -EINVAL : restore_begin_salvage(store, fd, &store->salvage, error);
	return r == -EINVAL ? end_salvage(store, "nothing could be read", error) : r;
}

int aside_salvage_step(struct store *store, struct ecg_error *error)
{
	char outcome[128];

	if (!store->must_salvage)
		return 0;
	// An open file keeps its room even after somebody has removed it.
	if (store_is_cramped(store) && faccessat(store->directory_fd, SALVAGE_NAME, F_OK, 0) == 0) {
		restore_free(TAKE_PTR(store->salvage));
		return ecg_fail(error, -ENOSPC, "no room to copy the records of the corrupt store");
	}
	if (!store->salvage)
		return begin_salvage(store, error) ?: 1;

	int r = restore_step(store->salvage, error);
	if (r != 0)
		return r;
	restore_describe(store->salvage, outcome, sizeof(outcome));
	r = end_salvage(store, outcome, error);
	if (r >= 0)
		restore_free(TAKE_PTR(store->salvage));
	return r;
}

int aside_resume(struct store *store, struct ecg_error *error)
{
	int64_t until_ns = ecg_now_ns(CLOCK_MONOTONIC) + FIRST_SALVAGE_NS;
	int64_t last_id = 0;
	struct stat status;

	int r = records_last_id(store, &last_id, error);
	if (r < 0)
		return r;
	store->must_salvage =
		fstatat(store->directory_fd, SALVAGE_NAME, &status, AT_SYMLINK_NOFOLLOW) == 0;
	// What fails here fails again in the background, where it is reported.
	if (noted_id(store) > last_id)
		records_skip_ids(store, noted_id(store), NULL);
	else if (noted_id(store) < last_id)
		aside_note_id(store, last_id);
	if (store->must_salvage)
		r = begin_salvage(store, NULL);
	while (r >= 0 && store->salvage && ecg_now_ns(CLOCK_MONOTONIC) < until_ns)
		r = aside_salvage_step(store, NULL);
	return 0;
}

bool aside_describe(struct store *store)
{
	CLEANUP(closedirp) DIR *folder = opendir(store->directory);
	char name[NAME_MAX + 1] = "";

	for (struct dirent *entry; folder && (entry = readdir(folder));)
		if (ecg_text_after(entry->d_name, ASIDE_PREFIX) &&
		    !strstr(entry->d_name, JOURNAL_SUFFIX) && strverscmp(entry->d_name, name) > 0)
			ECG_TEXT_SET(name, entry->d_name);
	if (!*name)
		return false;

	const char *state = "some records may be missing";
	if (store->must_salvage)
		state = store_is_cramped(store) ? "there is no room to copy its records"
						: "its records are being copied";
	ecg_error_set(&store->notice, 0, "a corrupt store was set aside as %s/%s; %s",
		      store->directory, name, state);
	return true;
}
