// SPDX-License-Identifier: MIT
// Opening and reading files that may be anything, and their names.
#pragma once

#include <limits.h>

#include "model/error.h"

// Returns a descriptor. Refuses all but regular files, without waiting on a pipe or a device.
// Errors here do not name the file.
int ecg_file_open(const char *path, uint64_t *ret_size, struct ecg_error *error);

// Reads exactly `size` bytes.
int ecg_file_read(int fd, uint64_t offset, void *buffer, size_t size, struct ecg_error *error);

// The extension with its dot, or the empty end of `path`.
const char *ecg_path_extension(const char *path);
bool ecg_path_has_extension(const char *path, const char *extension);

// `path` with another extension. Returns 0 or -ENAMETOOLONG.
int ecg_path_with_extension(const char *path, const char *extension, char ret[static PATH_MAX]);

// The file `name` + `extension` in the folder of `path`. Refuses a name that leaves the folder.
int ecg_path_beside(const char *path, const char *name, const char *extension,
		    char ret[static PATH_MAX], struct ecg_error *error);
