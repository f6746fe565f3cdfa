// SPDX-License-Identifier: MIT
// Opening and reading files that may be anything, and their names.
#pragma once

#include <limits.h>

#include "base/error.h"

// Returns a descriptor. Refuses all but regular files, without waiting on a pipe or a device.
// Errors here do not name the file.
int ecg_file_open(const char *path, uint64_t *ret_size, struct ecg_error *error);

// Reads exactly `size` bytes.
int ecg_file_read(int fd, uint64_t offset, void *buffer, size_t size, struct ecg_error *error);

int ecg_file_check_size(uint64_t size, size_t max_mib, struct ecg_error *error);

// The whole file, which the caller frees.
int ecg_file_load(const char *path, size_t max_mib, uint8_t **ret, size_t *ret_size,
		  struct ecg_error *error);

struct ecg_file_id {
	uint64_t device, inode;
};

// False if there is no such file, or if it is a folder.
bool ecg_file_identify(const char *path, struct ecg_file_id *ret);

static inline bool ecg_file_is_same(struct ecg_file_id a, struct ecg_file_id b)
{
	return a.device == b.device && a.inode == b.inode;
}

// The extension with its dot, or the empty end of `path`.
const char *ecg_path_extension(const char *path);
bool ecg_path_has_extension(const char *path, const char *extension);

// `path` with another extension.
int ecg_path_with_extension(const char *path, const char *extension, char ret[static PATH_MAX],
			    struct ecg_error *error);

// The file `name` + `extension` in the folder of `path`. Refuses a name that leaves the folder.
int ecg_path_beside(const char *path, const char *name, const char *extension,
		    char ret[static PATH_MAX], struct ecg_error *error);
