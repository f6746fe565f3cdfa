// SPDX-License-Identifier: MIT
#include "formats/file.h"

#include <fcntl.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

int ecg_file_open(const char *path, uint64_t *ret_size, struct ecg_error *error)
{
	CLEANUP(closep) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return ecg_fail_errno(error, "cannot open");
	if (S_ISDIR(status.st_mode))
		return ecg_fail(error, -EISDIR, "this is a folder, not a file");
	if (!S_ISREG(status.st_mode))
		return ecg_fail(error, -EINVAL,
				"this is a pipe or a device; save it as a file first");
	*ret_size = (uint64_t)status.st_size;
	return TAKE_FD(fd);
}

int ecg_file_read(int fd, uint64_t offset, void *buffer, size_t size, struct ecg_error *error)
{
	for (size_t done = 0; done < size;) {
		ssize_t n = pread(fd, (char *)buffer + done, size - done, (off_t)(offset + done));

		if (n < 0 && errno != EINTR)
			return ecg_fail_errno(error, "cannot read");
		if (n == 0)
			return ecg_fail(error, -EBADMSG, "the file is truncated");
		done += (size_t)MAX(n, 0);
	}
	return 0;
}

const char *ecg_path_extension(const char *path)
{
	const char *name = basename(path);
	const char *dot = strrchr(name, '.');

	return dot && dot != name ? dot : name + strlen(name);
}

bool ecg_path_has_extension(const char *path, const char *extension)
{
	return strcasecmp(ecg_path_extension(path), extension) == 0;
}

int ecg_path_with_extension(const char *path, const char *extension, char ret[static PATH_MAX])
{
	int stem = (int)(ecg_path_extension(path) - path);

	return snprintf(ret, PATH_MAX, "%.*s%s", stem, path, extension) < PATH_MAX ? 0
										   : -ENAMETOOLONG;
}

int ecg_path_beside(const char *path, const char *name, const char *extension,
		    char ret[static PATH_MAX], struct ecg_error *error)
{
	int folder = (int)(basename(path) - path);

	if (name[0] == '/' || strncmp(name, "../", 3) == 0 || strstr(name, "/../"))
		return ecg_fail(error, -EBADMSG, "\"%s\" lies outside the record's folder", name);
	if (snprintf(ret, PATH_MAX, "%.*s%s%s", folder, path, name, extension) >= PATH_MAX)
		return ecg_fail(error, -ENAMETOOLONG, "a file name is too long");
	return 0;
}
