// SPDX-License-Identifier: MIT
#include "daemon/examination/stale.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/util.h"
#include "daemon/system/log.h"

// FNV-1a, 64 bits
#define HASH_BASIS UINT64_C(0xcbf29ce484222325)
#define HASH_PRIME UINT64_C(0x100000001b3)

#define N_PLACES 3

// The service's own folder, the user's, and everybody's. False if this one is not set.
static bool place(const char *state_dir, unsigned index, char path[static PATH_MAX])
{
	const char *const folders[N_PLACES] = {getenv("RUNTIME_DIRECTORY"),
					       getenv("XDG_RUNTIME_DIR"), "/dev/shm"};
	uint64_t hash = HASH_BASIS;

	if (!folders[index] || !*folders[index])
		return false;
	for (const char *c = state_dir; *c; c++)
		hash = (hash ^ (unsigned char)*c) * HASH_PRIME;
	snprintf(path, PATH_MAX, "%s/ecgd-stale-%016" PRIx64, folders[index], hash);
	return true;
}

void stale_mark(const char *state_dir)
{
	char path[PATH_MAX];

	for (unsigned i = 0; i < N_PLACES; i++) {
		if (!place(state_dir, i, path))
			continue;

		CLEANUP(closep) int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
		if (fd >= 0 || errno == EEXIST)
			return;
	}
	log_warning("cannot mark the saved patient as out of date: %s", strerror(errno));
}

void stale_unmark(const char *state_dir)
{
	char path[PATH_MAX];

	for (unsigned i = 0; i < N_PLACES; i++)
		if (place(state_dir, i, path))
			unlink(path);
}

bool stale_is_marked(const char *state_dir)
{
	char path[PATH_MAX];
	struct stat status;

	for (unsigned i = 0; i < N_PLACES; i++)
		if (place(state_dir, i, path) && lstat(path, &status) == 0)
			return true;
	return false;
}
