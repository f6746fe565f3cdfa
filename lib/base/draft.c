// SPDX-License-Identifier: MIT
#include "base/draft.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

static void folder_of(const char *path, char ret[static PATH_MAX])
{
	snprintf(ret, PATH_MAX, "%.*s.", (int)(basename(path) - path), path);
}

static int draft_name(const char *path, char ret[static PATH_MAX])
{
	uint64_t random;

	if (getrandom(&random, sizeof(random), 0) < 0)
		return -1;
	errno = ENAMETOOLONG;
	return snprintf(ret, PATH_MAX, "%.*s.ecgd-%016" PRIx64, (int)(basename(path) - path), path,
			random) < PATH_MAX
		       ? 0
		       : -1;
}

// A file without a name leaves nothing behind if we are killed. FAT, for one, has no such files.
static int create_draft(struct ecg_draft *draft)
{
	char folder[PATH_MAX];

	folder_of(draft->target, folder);
	CLEANUP(closep) int fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
	snprintf(draft->path, sizeof(draft->path), "/proc/self/fd/%d", fd);
	if (fd >= 0 && access(draft->path, F_OK) == 0)
		return TAKE_FD(fd);

	closep(&fd);
	if (draft_name(draft->target, draft->path) < 0)
		return -1;
	fd = open(draft->path, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
	draft->named = fd >= 0;
	return TAKE_FD(fd);
}

int ecg_draft_open(struct ecg_draft *draft, const char *path, struct ecg_error *error)
{
	struct stat old;
	bool exists = stat(path, &old) == 0;

	if (exists && !S_ISREG(old.st_mode))
		return ecg_fail(error, -EINVAL, "this is a folder, a pipe or a device, not a file");
	if (exists && (access(path, W_OK) < 0 || !realpath(path, draft->target)))
		return ecg_fail_errno(error, "cannot replace");
	if (!exists && snprintf(draft->target, PATH_MAX, "%s", path) >= PATH_MAX)
		return ecg_fail(error, -ENAMETOOLONG, "the name is too long");

	CLEANUP(closep) int fd = create_draft(draft);
	if (fd < 0)
		return ecg_fail_errno(error, "cannot create");
	// File systems without permissions refuse this, and lose nothing by it.
	if (exists)
		(void)fchmod(fd, old.st_mode & 0777);
	draft->file = fdopen(fd, "w");
	if (!draft->file)
		return ecg_fail_errno(error, "cannot create");
	TAKE_FD(fd);
	return 0;
}

int ecg_draft_flush(struct ecg_draft *draft, struct ecg_error *error)
{
	if (fflush(draft->file) != 0 || ferror(draft->file) || fsync(fileno(draft->file)) < 0)
		return ecg_fail_errno(error, "cannot write");
	return 0;
}

int ecg_draft_commit(struct ecg_draft *draft, struct ecg_error *error)
{
	char name[PATH_MAX];
	int r = ecg_draft_flush(draft, error);

	if (r < 0)
		return r;
	if (!draft->named) {
		if (draft_name(draft->target, name) < 0 ||
		    linkat(AT_FDCWD, draft->path, AT_FDCWD, name, AT_SYMLINK_FOLLOW) < 0)
			return ecg_fail_errno(error, "cannot create");
		memcpy(draft->path, name, sizeof(name));
		draft->named = true;
	}
	if (rename(draft->path, draft->target) < 0)
		return ecg_fail_errno(error, "cannot create");
	draft->named = false;

	// So that the name survives too if the stick is pulled now.
	folder_of(draft->target, name);
	CLEANUP(closep) int folder = open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder >= 0)
		(void)fsync(folder);
	return 0;
}

void ecg_draft_discard(struct ecg_draft *draft)
{
	if (draft->file)
		fclose(TAKE_PTR(draft->file));
	if (draft->named)
		unlink(draft->path);
	draft->named = false;
}
