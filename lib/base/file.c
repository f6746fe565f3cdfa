// SPDX-License-Identifier: MIT
#include "base/file.h"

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

int ecg_file_check_size(uint64_t size, size_t max_mib, struct ecg_error *error)
{
	if (size > (uint64_t)max_mib << 20)
		return ecg_fail(error, -EFBIG, "the file is over %zu MiB, the limit for its format",
				max_mib);
	return 0;
}

int ecg_file_load(const char *path, size_t max_mib, uint8_t **ret, size_t *ret_size,
		  struct ecg_error *error)
{
	uint64_t size = 0;
	CLEANUP(closep) int fd = ecg_file_open(path, &size, error);

	if (fd < 0)
		return fd;
	int r = ecg_file_check_size(size, max_mib, error);
	if (r < 0)
		return r;

	CLEANUP(freep) uint8_t *bytes = malloc(MAX(size, 1));
	if (!bytes)
		return ecg_fail_memory(error);
	r = ecg_file_read(fd, 0, bytes, size, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(bytes);
	*ret_size = size;
	return 0;
}

bool ecg_file_identify(const char *path, struct ecg_file_id *ret)
{
	struct stat status;

	if (stat(path, &status) < 0 || S_ISDIR(status.st_mode))
		return false;
	*ret = (struct ecg_file_id){status.st_dev, status.st_ino};
	return true;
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

static int join(const char *path, const char *end, const char *name, const char *extension,
		char ret[static PATH_MAX], struct ecg_error *error)
{
	if (snprintf(ret, PATH_MAX, "%.*s%s%s", (int)(end - path), path, name, extension) >=
	    PATH_MAX)
		return ecg_fail(error, -ENAMETOOLONG, "a file name is too long");
	return 0;
}

int ecg_path_with_extension(const char *path, const char *extension, char ret[static PATH_MAX],
			    struct ecg_error *error)
{
	return join(path, ecg_path_extension(path), "", extension, ret, error);
}

int ecg_path_beside(const char *path, const char *name, const char *extension,
		    char ret[static PATH_MAX], struct ecg_error *error)
{
	if (name[0] == '/' || strncmp(name, "../", 3) == 0 || strstr(name, "/../"))
		return ecg_fail(error, -EBADMSG, "\"%s\" lies outside the record's folder", name);
	return join(path, basename(path), name, extension, ret, error);
}
