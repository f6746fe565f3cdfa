// SPDX-License-Identifier: MIT
// A file that appears whole or not at all. Errors do not name the file.
#pragma once

#include <limits.h>

#include "base/error.h"

// Starts as all zeros, with CLEANUP(ecg_draft_discard).
struct ecg_draft {
	FILE *file;
	char path[PATH_MAX]; // a path to `file`, for libraries that open files themselves
	char target[PATH_MAX];
	bool named; // it has a name in the folder
};

// A file that is already there stays until the commit, and passes on its permissions.
int ecg_draft_open(struct ecg_draft *draft, const char *path, struct ecg_error *error);

// Reports any error of the stream and makes the data durable. The commit does this too.
int ecg_draft_flush(struct ecg_draft *draft, struct ecg_error *error);
int ecg_draft_commit(struct ecg_draft *draft, struct ecg_error *error);

// Closes the file, and removes it unless it was committed.
void ecg_draft_discard(struct ecg_draft *draft);
