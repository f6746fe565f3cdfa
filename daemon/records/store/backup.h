// SPDX-License-Identifier: MIT
// Copying the store to a file, and records back from one, while it is in use. Each step is short,
// and returns 1 while there is more to do.
#pragma once

#include "daemon/records/store/store.h"

struct backup;
struct restore;

// The file must be empty. It ends as the store is at the last step, and is the caller's to sync.
int backup_begin(struct store *store, int fd, struct backup **ret, struct ecg_error *error);
int backup_step(struct backup *backup, struct ecg_error *error);
void backup_free(struct backup *backup);

// Numbers of records.
struct restore_counts {
	unsigned restored;   // that the store lacked
	unsigned renumbered; // of those, whose id another record has
	unsigned repaired;   // that it had with damage, or in an earlier revision
	unsigned present;    // that it had as well or better
	unsigned damaged;    // of which something is still lost
	unsigned unreadable; // left out
};

// Adds to the store and takes nothing from it. A record appears whole or not at all. Fails with
// -EINVAL if the file is no store of this or an earlier schema, and with -EAGAIN until
// store_tidy() has salvaged a corrupt store.
int restore_begin(struct store *store, int fd, struct restore **ret, struct ecg_error *error);
// From the store that this one replaces: newest first, with its settings and open records, but
// not those that have been deleted since.
int restore_begin_salvage(struct store *store, int fd, struct restore **ret,
			  struct ecg_error *error);
int restore_step(struct restore *restore, struct ecg_error *error);
const struct restore_counts *restore_counts(const struct restore *restore);
void restore_describe(const struct restore *restore, char *text, size_t size);
void restore_free(struct restore *restore);
DEFINE_CLEANUP(struct restore *, restore_free)
