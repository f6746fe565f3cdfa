// SPDX-License-Identifier: MIT
// The store's long jobs: each is made of short steps, and survives a kill in any of them.
#include <fcntl.h>
#include <signal.h>
#include <sqlite3.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"
#include "daemon/records/store/backup.h"
#include "tests/unit/support/store-rig.h"

// What a slow card, at 2 MB/s, writes in the second that one job may hold up another.
#define MAX_STEP_BYTES 2000000

// SQLite's changes to files are counted, and the process is killed before number `fatal`.
static struct {
	unsigned n, fatal;
	size_t bytes;
} changes;

static void count_change(void)
{
	if (++changes.n == changes.fatal)
		raise(SIGKILL);
}

static ssize_t counted_write(int fd, const void *bytes, size_t size, off_t offset)
{
	count_change();
	changes.bytes += size;
	return pwrite(fd, bytes, size, offset);
}

static int counted_unlink(const char *path)
{
	count_change();
	return unlink(path);
}

static int count_changes(UNUSED void **state)
{
	sqlite3_vfs *vfs = sqlite3_vfs_find(NULL);

	vfs->xSetSystemCall(vfs, "pwrite64", (sqlite3_syscall_ptr)counted_write);
	vfs->xSetSystemCall(vfs, "pwrite", (sqlite3_syscall_ptr)counted_write);
	return vfs->xSetSystemCall(vfs, "unlink", (sqlite3_syscall_ptr)counted_unlink);
}

// Opens and tidies the store in another process. Returns whether that was killed.
static bool tidy_until(const struct site *site, unsigned fatal)
{
	pid_t child = fork();
	int status;

	require(child >= 0);
	if (child == 0) {
		struct store *store = store_new(site->folder);

		changes.n = 0;
		changes.fatal = fatal;
		int r = store_connect(store, NULL);
		while (r >= 0 && (r = store_tidy(store, NULL)) > 0)
			;
		_exit(r < 0);
	}
	require(waitpid(child, &status, 0) == child);
	require(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
	return status != 0;
}

static void check_whole(struct site *site, int64_t id, const struct ecg_record *record,
			double tolerance_uv)
{
	SCOPED_RECORD *read = site_read(site, id);

	assert_int_equal(compare_records(read, record, tolerance_uv), 0);
	assert_int_equal(read->n_events, record->n_events);
}

static void check_sound(const struct site *site)
{
	assert_int_equal(
		site_sql(site, "SELECT integrity_check = 'ok' FROM pragma_integrity_check"), 1);
}

static void migration_survives_a_kill_before_any_write(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(1.1, 10, 1);
	char uid[ECG_UID_SIZE] = "";
	unsigned fatal = 0;

	for (bool killed = true; killed;) {
		CLEANUP(freep) char *analysis = NULL;
		SITE(site);

		site_add_schema_1(&site, record);
		killed = tidy_until(&site, ++fatal);
		site_open(&site);
		check_whole(&site, 1, record, 0);
		if (!*uid)
			ECG_TEXT_SET(uid, site_field(&site, 1, "instance_uid"));
		site_tidy(&site);
		check_whole(&site, 1, record, 0);
		assert_string_equal(site_field(&site, 1, "instance_uid"), uid);
		require(store_get_analysis(site.store, 1, &analysis, NULL) == 0);
		assert_string_equal(analysis, "{\"of\":1}");
		assert_int_equal(site_sql(&site, "SELECT count(*) FROM chunk"), 0);
		assert_int_equal(site_sql(&site, "SELECT count(*) FROM history"), 1);
		check_sound(&site);
	}
	require(fatal > 100 && ecg_uid_is_valid(uid));
}

static void old_records_are_found_before_and_after_their_upgrade(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(0.1, 10, 1);
	SITE(site);

	ECG_TEXT_SET(record->info.patient.id, "A 1");
	ECG_TEXT_SET(record->info.patient.family_name, "Mu\u0308ller");
	site_add_schema_1(&site, record);
	ECG_TEXT_SET(record->info.patient.id, "A 12");
	ECG_TEXT_SET(record->info.patient.family_name, "Muller");
	site_add_schema_1(&site, record);
	site_open(&site);
	for (int pass = 0; pass < 2; pass++, site_tidy(&site)) {
		SCOPED_JSON *list = NULL;
		SCOPED_JSON *fields = NULL;

		require(store_list(site.store, "M\u00dcLL 9.3.2024", 0, 9, &list, NULL) == 0);
		assert_int_equal(json_object_array_length(list), 1);
		assert_int_equal(store_find_patient(site.store, "A", &fields, NULL), 0);
		assert_int_equal(store_find_patient(site.store, "A 1", &fields, NULL), 1);
		assert_string_equal(field_get(fields, "id"), "1");
		assert_string_not_equal(site_field(&site, 2, "study_uid"),
					field_get(fields, "study_uid"));
	}
}

static void salvage_survives_kills(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(3, 10, 1);

	for (unsigned fatal = 1, killed = true; killed; fatal += 7) {
		SCOPED_JSON *list = NULL;
		SITE(site);

		site_open(&site);
		for (int i = 0; i < 3; i++)
			site_add(&site, record, true);
		require(store_remove(site.store, 2, NULL) == 0);
		site_close(&site);
		int64_t page = site_sql(&site, "SELECT rootpage FROM sqlite_schema"
					       " WHERE name = 'catalogue_damaged'");
		site_overwrite(&site, (page - 1) * 4096, 4096, 0);

		killed = tidy_until(&site, fatal);
		site_open(&site);
		site_tidy(&site);
		require(store_list(site.store, "", 0, 9, &list, NULL) == 0);
		assert_int_equal(json_object_array_length(list), 2);
		check_whole(&site, 1, record, 0.5);
		check_whole(&site, 3, record, 0.5);
		assert_int_equal(site_sql(&site, "SELECT count(*) FROM history WHERE record = 2"),
				 2);
		assert_int_equal(site_add(&site, record, false), 4);
		check_sound(&site);
	}
}

// Runs `step` to its end, and returns the number of steps.
#define BOUNDED_STEPS(step)                                                                        \
	({                                                                                         \
		unsigned n_ = 0;                                                                   \
		for (int r_ = 1; r_ > 0; n_++) {                                                   \
			changes.bytes = 0;                                                         \
			r_ = (step);                                                               \
			require(r_ >= 0 && changes.bytes < MAX_STEP_BYTES);                        \
		}                                                                                  \
		n_;                                                                                \
	})

static void no_step_writes_more_than_a_second_allows(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(100, 10, 1);
	struct backup *backup = NULL;
	SITE(site);
	SITE(copy);
	CLEANUP(restore_freep) struct restore *restore = NULL;

	site_add_schema_1(&site, record);
	site_add_schema_1(&site, record);
	require(site_sql(&site, "WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 50000)"
				" INSERT INTO event SELECT 2, i, 1, 0, 0, 1, 2, 3, 4 FROM n") == 0);
	require(site_bytes(&site) > 5LL * MAX_STEP_BYTES);
	BOUNDED_STEPS(site_open(&site));
	BOUNDED_STEPS(store_remove(site.store, 1, NULL));
	BOUNDED_STEPS(store_tidy(site.store, NULL));

	// A record that is taken meanwhile is in the backup too.
	CLEANUP(closep) int fd = open(copy.path, O_RDWR | O_CREAT, 0600);
	require(backup_begin(site.store, fd, &backup, NULL) == 0 && backup_step(backup, NULL) == 1);
	SCOPED_RECORD *late = noisy_record(1, 10, 2);
	site_add(&site, late, true);
	require(BOUNDED_STEPS(backup_step(backup, NULL)) > 10);
	backup_free(backup);
	check_sound(&copy);

	BOUNDED_STEPS(store_remove(site.store, 2, NULL));
	BOUNDED_STEPS(store_remove(site.store, 3, NULL));
	BOUNDED_STEPS(store_tidy(site.store, NULL));
	require(site_bytes(&site) < 100000);

	require(restore_begin(site.store, fd, &restore, NULL) == 0);
	BOUNDED_STEPS(restore_step(restore, NULL));
	assert_int_equal(restore_counts(restore)->restored, 2);
	SCOPED_RECORD *read = site_read(&site, 2);
	assert_int_equal(compare_records(read, record, 0), 0);
	assert_int_equal(read->n_events, record->n_events + 50000);
	check_whole(&site, 3, late, 0.5);
}

static void a_record_on_its_way_out_is_not_taken_for_damaged(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(40, 100, 1);
	SCOPED_RECORD *fetched = NULL;
	CLEANUP(freep) char *analysis = NULL;
	SCOPED_JSON *fields = NULL;
	SITE(site);

	site_open(&site);
	require(store_remove(site.store, site_add(&site, record, true), NULL) == 0);
	assert_in_range(site_sql(&site, "SELECT count(*) FROM block"), 1, 29);
	assert_int_equal(archive_fetch(site.store, 1, &fields, &fetched, &analysis, NULL), -ENOENT);
	assert_int_equal(site_sql(&site, "SELECT count(*) FROM history"), 2);
}

static void nothing_takes_effect_after_its_deadline(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(1, 10, 1);
	SCOPED_JSON *fields = json_object_new_object();
	int64_t id;
	SITE(site);

	site_open(&site);
	site_add(&site, record, true);
	require(field_set(fields, "comment", "late") == 0);
	store_act_for(site.store, "somebody", ecg_now_ns(CLOCK_MONOTONIC) - 1);
	assert_int_equal(archive_amend(site.store, 1, fields, NULL), -EBUSY);
	assert_int_equal(archive_confirm(site.store, 1, 0, "Dr. A", NULL), -EBUSY);
	assert_int_equal(store_remove(site.store, 1, NULL), -EBUSY);
	assert_int_equal(store_begin(site.store, KIND_RHYTHM, fields, &id, NULL), -EBUSY);
	assert_string_equal(site_field(&site, 1, "revision"), "1");
	assert_int_equal(site_sql(&site, "SELECT count(*) FROM history"), 1);
}

static void an_examination_is_renamed_whole_or_not_at_all(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(1, 10, 1);
	SCOPED_JSON *card = json_object_new_object();
	CLEANUP(freep) int64_t *ids = NULL;
	char start[ECG_DATETIME_SIZE];
	size_t n = 0;
	SITE(site);

	site_open(&site);
	ECG_TEXT_SET(record->info.study_uid, "1.2.3");
	for (int i = 0; i < 3; i++) {
		ECG_TEXT_SET(record->info.examination, i == 1 ? "other" : "this");
		record->info.start.date.day = 9 - i;
		record->info.doubtful_clock = i == 2;
		site_add(&site, record, true);
	}
	assert_int_equal(store_last_start(site.store, start, NULL), 1);
	assert_non_null(strstr(start, "2024-03-08"));
	require(store_find_examination(site.store, "this", &ids, &n, NULL) == 1);
	require(n == 2 && ids[0] == 1 && ids[1] == 3);

	require(field_set(card, "patient.id", "7") == 0 &&
		field_set(card, "patient.sex", "f") == 0);
	assert_int_equal(archive_amend_many(site.store, (int64_t[]){1, 9}, 2, card, NULL), -ENOENT);
	assert_string_equal(site_field(&site, 1, "patient.id"), "");
	assert_int_equal(archive_amend_many(site.store, ids, n, card, NULL), 0);
	for (int64_t id = 1; id <= 3; id++) {
		assert_string_equal(site_field(&site, id, "patient.sex"), id == 2 ? "" : "female");
		assert_string_equal(site_field(&site, id, "study_uid"), "1.2.3");
	}
	assert_int_equal(site_sql(&site, "DELETE FROM history"), -1);
	assert_int_equal(site_sql(&site, "UPDATE history SET caller = 'x'"), -1);
	assert_int_equal(site_sql(&site, "UPDATE history SET details = NULL"), -1);
}

static void a_record_that_a_physician_has_read_is_never_spare(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(0.1, 10, 1);
	int64_t id = 0;
	SITE(site);

	site_open(&site);
	for (int i = 0; i < 3; i++)
		site_add(&site, record, true);
	require(archive_confirm(site.store, 2, 0, "Dr. A", NULL) == 0);
	assert_int_equal(store_find_spare(site.store, KIND_RHYTHM, 1, &id, NULL), 1);
	assert_int_equal(id, 1);
	require(store_remove(site.store, 1, NULL) == 0);
	assert_int_equal(store_find_spare(site.store, KIND_RHYTHM, 1, &id, NULL), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(migration_survives_a_kill_before_any_write),
		cmocka_unit_test(old_records_are_found_before_and_after_their_upgrade),
		cmocka_unit_test(salvage_survives_kills),
		cmocka_unit_test(no_step_writes_more_than_a_second_allows),
		cmocka_unit_test(a_record_on_its_way_out_is_not_taken_for_damaged),
		cmocka_unit_test(nothing_takes_effect_after_its_deadline),
		cmocka_unit_test(an_examination_is_renamed_whole_or_not_at_all),
		cmocka_unit_test(a_record_that_a_physician_has_read_is_never_spare),
	};

	return cmocka_run_group_tests(tests, count_changes, NULL);
}
