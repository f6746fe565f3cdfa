// SPDX-License-Identifier: MIT
// Goes through the records of another store, and copies what ours lacks.
#include "base/clock.h"
#include "base/text.h"
#include "daemon/records/store/backup.h"
#include "daemon/records/store/copy.h"

// Where the tree of ids is broken they are tried one by one, but not for ever.
#define MAX_BLIND_IDS 100000
// Records that can begin during an open one: an hour of strips, and more.
#define MAX_IDS_SINCE_OPEN 500

// All that a step changes, so that one which fails can be repeated.
struct progress {
	struct copy copy;
	int64_t id; // the last that was begun
	unsigned n_blind;
	bool done;
	struct restore_counts counts;
};

struct restore {
	struct store *from, *to;
	unsigned connection;
	bool salvaging, holds_store;
	int64_t last_id; // of the other store; 0 if that cannot be read
	struct progress progress;
};

void restore_free(struct restore *restore)
{
	if (!restore)
		return;
	if (restore->holds_store)
		restore->to->is_restoring = false;
	store_free(restore->from);
	free(restore);
}

static int open_other(struct store *store, int fd, const char *name, struct restore **ret,
		      struct ecg_error *error)
{
	CLEANUP(restore_freep) struct restore *restore = calloc(1, sizeof(*restore));

	if (!restore)
		return ecg_fail_memory(error);
	restore->to = store;
	restore->connection = store->n_connections;

	int r = store_open_foreign(fd, name, &restore->from, error);
	if (r < 0)
		return r == -ENOMEM ? r : -EINVAL;
	if (records_last_id(restore->from, &restore->last_id, NULL) <= 0)
		sql_number(restore->from, &restore->last_id, NULL, "SELECT max(id) FROM record",
			   "");
	if (restore->last_id < 0 || restore->last_id > MAX_RECORD_ID)
		restore->last_id = 0;
	*ret = TAKE_PTR(restore);
	return 0;
}

int restore_begin(struct store *store, int fd, struct restore **ret, struct ecg_error *error)
{
	CLEANUP(restore_freep) struct restore *restore = NULL;

	if (store->salvage)
		return ecg_fail(error, -EAGAIN, "a corrupt store is still being salvaged");
	if (store->is_restoring)
		return ecg_fail(error, -EBUSY, "records are being restored already");

	int r = open_other(store, fd, "the backup", &restore, error);
	if (r < 0)
		return r;
	// Neither a record that is taken meanwhile nor one that needs a new id may take one of its.
	r = records_skip_ids(store, restore->last_id, error);
	if (r < 0)
		return r;
	restore->holds_store = store->is_restoring = true;
	*ret = TAKE_PTR(restore);
	return 0;
}

static int salvage_settings(struct restore *restore, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;
	int64_t found;

	int r = sql_number(restore->to, &found, error,
			   "SELECT 1 FROM state WHERE area = 'settings'", "");
	if (r != 0 || sql_prepare(restore->from, &query, NULL,
				  "SELECT key, value FROM state WHERE area = 'settings'", "") < 0)
		return r;
	while (r >= 0 && sql_step(restore->from, query, NULL) > 0)
		r = sql_run(restore->to, error, "REPLACE INTO state VALUES ('settings', ?, ?)",
			    "ss", sql_text(query, 0), sql_text(query, 1));
	return r;
}

// Only their fields for now, so that more can be added to them.
static int adopt_open_records(struct restore *restore, struct ecg_error *error)
{
	int r = 0;

	for (int64_t id = restore->last_id;
	     r >= 0 && id > MAX(restore->last_id - MAX_IDS_SINCE_OPEN, 0); id--) {
		struct copy copy = {restore->from, restore->to, id};
		int64_t found;

		if (sql_number(restore->from, &found, NULL,
			       "SELECT id FROM record WHERE id = ? AND state = ?", "ii", id,
			       (int64_t)RECORD_OPEN) > 0)
			r = copy_begin(&copy, true, error);
	}
	return r;
}

int restore_begin_salvage(struct store *store, int fd, struct restore **ret,
			  struct ecg_error *error)
{
	CLEANUP(restore_freep) struct restore *restore = NULL;
	int64_t own_last_id = 0;

	int r = open_other(store, fd, "the corrupt store", &restore, error);
	if (r >= 0)
		r = records_last_id(store, &own_last_id, error);
	if (r < 0)
		return r;
	restore->salvaging = true;
	restore->last_id = restore->last_id ?: own_last_id;
	restore->progress.id = MAX(restore->last_id, own_last_id) + 1;

	r = sql_begin(store, error);
	if (r >= 0)
		r = records_skip_ids(store, restore->last_id, error);
	if (r >= 0)
		r = salvage_settings(restore, error);
	if (r >= 0)
		r = copy_own_history(restore->from, store, error);
	if (r >= 0)
		r = adopt_open_records(restore, error);
	r = sql_end(store, r, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(restore);
	return 0;
}

// False at the end.
static bool next_id(const struct restore *restore, struct progress *progress)
{
	int64_t direction = restore->salvaging ? -1 : 1;
	int64_t id = 0;

	int r = sql_number(
		restore->from, &id, NULL,
		restore->salvaging
			? "SELECT max(id) FROM (SELECT max(id) id FROM record WHERE id < ?1"
			  " UNION SELECT max(record) FROM catalogue WHERE record < ?1)"
			: "SELECT min(id) FROM (SELECT min(id) id FROM record WHERE id > ?1"
			  " UNION SELECT min(record) FROM catalogue WHERE record > ?1)",
		"i", progress->id);
	if (r == 0)
		return false;
	if (r > 0 && id > 0 && id <= MAX_RECORD_ID && (id - progress->id) * direction > 0) {
		progress->id = id;
		return true;
	}
	progress->id += direction;
	return progress->id > 0 && ++progress->n_blind <= MAX_BLIND_IDS &&
	       (restore->salvaging || !restore->last_id || progress->id <= restore->last_id);
}

static void count(const struct copy *copy, struct restore_counts *counts)
{
	if (copy->is_new || copy->is_open)
		counts->restored++;
	else if (copy->changed)
		counts->repaired++;
	else
		counts->present++;
	counts->renumbered += copy->is_new && copy->to_id != copy->from_id;
	counts->damaged += copy->damaged;
}

static int advance(const struct restore *restore, struct progress *progress, size_t *bytes,
		   struct ecg_error *error)
{
	int64_t previous_id = progress->id;
	struct copy *copy = &progress->copy;
	int r;

	if (copy->stage != COPY_NONE) {
		r = copy_step(copy, restore->salvaging, bytes, error);
		if (r >= 0 && copy->stage == COPY_NONE)
			count(copy, &progress->counts);
		return r;
	}
	progress->done = !next_id(restore, progress);
	if (progress->done)
		return 0;

	*copy = (struct copy){restore->from, restore->to, progress->id};
	r = copy_begin(copy, restore->salvaging, error);
	progress->counts.unreadable += r == COPY_UNREADABLE;
	if (r == COPY_AGAIN) {
		progress->id = previous_id;
		*bytes += STEP_BYTES;
	}
	return r;
}

int restore_step(struct restore *restore, struct ecg_error *error)
{
	int64_t until_ns = ecg_now_ns(CLOCK_MONOTONIC) + STEP_NS;
	struct progress progress = restore->progress;
	struct store *store = restore->to;
	size_t bytes = 0;

	if (restore->connection != store->n_connections)
		return ecg_fail(error, -EIO,
				"the store was found corrupt or was moved; restore again");
	// Records of schema 1 have no key before that.
	if (store->uncatalogued_id > 0 && !restore->salvaging)
		return upgrade_catalogue_step(store, error) ?: 1;

	int r = sql_begin(store, error);
	while (r >= 0 && !progress.done && bytes < STEP_BYTES) {
		r = advance(restore, &progress, &bytes, error);
		if (ecg_now_ns(CLOCK_MONOTONIC) > until_ns)
			break;
	}
	r = sql_end(store, r, error);
	if (r < 0)
		return r;
	restore->progress = progress;
	return !progress.done;
}

const struct restore_counts *restore_counts(const struct restore *restore)
{
	return &restore->progress.counts;
}

void restore_describe(const struct restore *restore, char *text, size_t size)
{
	const struct restore_counts *counts = restore_counts(restore);

	snprintf(text, size, "%u records copied, %u of them damaged; %u unreadable",
		 counts->restored + counts->repaired + counts->present, counts->damaged,
		 counts->unreadable);
}
