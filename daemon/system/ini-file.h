// SPDX-License-Identifier: MIT
// INI files as people save and type them, with errors that name the file and the line.
#pragma once

#include "base/error.h"

#define INI_FILE_LINE_SIZE 200

struct ini_entry {
	int line;
	int section; // its index in the list
	const char *key, *value;
};

typedef int ini_entry_fn(void *userdata, const struct ini_entry *entry, struct ecg_error *error);

// `sections` ends with NULL. Reading stops at the first failure.
int ini_file_read(const char *path, const char *const *sections, ini_entry_fn *function,
		  void *userdata, struct ecg_error *error);

static inline int ini_file_unknown_key(struct ecg_error *error)
{
	return ecg_fail(error, -EINVAL, "no such key in this section");
}
