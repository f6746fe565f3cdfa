// SPDX-License-Identifier: MIT
// A virtual file system for SQLite, in which a file's name is the number of its descriptor.
#include "daemon/records/store/open-file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define VFS_NAME "open-file"
#define SECTOR_BYTES 4096

struct open_file {
	sqlite3_file base;
	int fd;
};

static int fd_of(sqlite3_file *file)
{
	return ((struct open_file *)file)->fd;
}

static int file_close(sqlite3_file *file)
{
	close(fd_of(file));
	return SQLITE_OK;
}

static int file_read(sqlite3_file *file, void *bytes, int size, sqlite3_int64 offset)
{
	ssize_t n = pread(fd_of(file), bytes, size, offset);

	if (n < 0)
		return SQLITE_IOERR_READ;
	memset((char *)bytes + n, 0, size - n);
	return n == size ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
}

static int file_write(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset)
{
	ssize_t n = pwrite(fd_of(file), bytes, size, offset);

	if (n == size)
		return SQLITE_OK;
	return n >= 0 || errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? SQLITE_FULL
									      : SQLITE_IOERR_WRITE;
}

static int file_truncate(sqlite3_file *file, sqlite3_int64 size)
{
	return ftruncate(fd_of(file), size) < 0 ? SQLITE_IOERR_TRUNCATE : SQLITE_OK;
}

static int file_size(sqlite3_file *file, sqlite3_int64 *ret)
{
	struct stat status;

	if (fstat(fd_of(file), &status) < 0)
		return SQLITE_IOERR_FSTAT;
	*ret = status.st_size;
	return SQLITE_OK;
}

static int do_nothing(UNUSED sqlite3_file *file, UNUSED int how)
{
	return SQLITE_OK;
}

static int file_is_reserved(UNUSED sqlite3_file *file, int *ret)
{
	*ret = 0;
	return SQLITE_OK;
}

static int file_control(UNUSED sqlite3_file *file, UNUSED int operation, UNUSED void *argument)
{
	return SQLITE_NOTFOUND;
}

static int file_sector_size(UNUSED sqlite3_file *file)
{
	return SECTOR_BYTES;
}

static int file_characteristics(UNUSED sqlite3_file *file)
{
	return 0;
}

static const sqlite3_io_methods methods = {
	.iVersion = 1,
	.xClose = file_close,
	.xRead = file_read,
	.xWrite = file_write,
	.xTruncate = file_truncate,
	.xSync = do_nothing,
	.xFileSize = file_size,
	.xLock = do_nothing,
	.xUnlock = do_nothing,
	.xCheckReservedLock = file_is_reserved,
	.xFileControl = file_control,
	.xSectorSize = file_sector_size,
	.xDeviceCharacteristics = file_characteristics,
};

static int vfs_open(UNUSED sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags,
		    int *ret_flags)
{
	int fd = name && (flags & SQLITE_OPEN_MAIN_DB)
			 ? fcntl((int)strtol(name, NULL, 10), F_DUPFD_CLOEXEC, 3)
			 : -1;

	*(struct open_file *)file = (struct open_file){{fd < 0 ? NULL : &methods}, fd};
	if (ret_flags)
		*ret_flags = flags;
	return fd < 0 ? SQLITE_CANTOPEN : SQLITE_OK;
}

static int vfs_delete(UNUSED sqlite3_vfs *vfs, UNUSED const char *name, UNUSED int sync)
{
	return SQLITE_OK;
}

static int vfs_access(UNUSED sqlite3_vfs *vfs, UNUSED const char *name, UNUSED int flags, int *ret)
{
	*ret = 0;
	return SQLITE_OK;
}

static int vfs_full_name(UNUSED sqlite3_vfs *vfs, const char *name, int size, char *ret)
{
	snprintf(ret, size, "%s", name);
	return SQLITE_OK;
}

static void register_vfs(void)
{
	static sqlite3_vfs vfs;

	if (sqlite3_vfs_find(VFS_NAME))
		return;
	vfs = *sqlite3_vfs_find(NULL);
	vfs.zName = VFS_NAME;
	vfs.szOsFile = sizeof(struct open_file);
	vfs.xOpen = vfs_open;
	vfs.xDelete = vfs_delete;
	vfs.xAccess = vfs_access;
	vfs.xFullPathname = vfs_full_name;
	sqlite3_vfs_register(&vfs, 0);
}

int open_file_connect(int fd, bool for_writing, sqlite3 **ret, struct ecg_error *error)
{
	int flags = fcntl(fd, F_GETFL), mode = flags & O_ACCMODE;
	struct stat status;
	char name[16];
	sqlite3 *db;

	if (flags < 0 || fstat(fd, &status) < 0 || !S_ISREG(status.st_mode))
		return ecg_fail(error, -EINVAL, "not a regular file");
	if (for_writing && (mode != O_RDWR || (flags & O_APPEND) || status.st_size > 0))
		return ecg_fail(error, -EINVAL, "not an empty file, open to read and write");
	if (mode == O_WRONLY)
		return ecg_fail(error, -EINVAL, "not open for reading");

	register_vfs();
	snprintf(name, sizeof(name), "%d", fd);
	int code = sqlite3_open_v2(
		name, &db, for_writing ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY, VFS_NAME);
	if (code == SQLITE_OK && for_writing)
		code = sqlite3_exec(db, "PRAGMA journal_mode = OFF; PRAGMA cache_size = -256", NULL,
				    NULL, NULL);
	if (code != SQLITE_OK) {
		sqlite3_close(db);
		return ecg_fail(error, -EIO, "%s", sqlite3_errstr(code));
	}
	*ret = db;
	return 0;
}
