// SPDX-License-Identifier: MIT
#include "tests/unit/support/store-rig.h"

#include <fcntl.h>
#include <ftw.h>
#include <math.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "model/record-fields.h"

#define PART_FRAMES 5000

struct site site_make(void)
{
	struct site site = {0};

	snprintf(site.folder, sizeof(site.folder), "%s/ecgd-test-XXXXXX",
		 access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
	require(mkdtemp(site.folder));
	snprintf(site.path, sizeof(site.path), "%s/ecgd.db", site.folder);
	return site;
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int type,
			UNUSED struct FTW *where)
{
	return remove(path);
}

void site_done(struct site *site)
{
	site_close(site);
	nftw(site->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

void site_close(struct site *site)
{
	store_free(TAKE_PTR(site->store));
}

static int succeed(int r, const struct ecg_error *error)
{
	if (r < 0)
		fail_msg("%s", error->message);
	return r;
}

int site_open(struct site *site)
{
	struct ecg_error error;

	site_close(site);
	site->store = store_new(site->folder);
	require(site->store);
	return succeed(store_connect(site->store, &error), &error);
}

unsigned site_tidy(struct site *site)
{
	struct ecg_error error;
	unsigned n = 0;

	while (succeed(store_tidy(site->store, &error), &error) > 0)
		n++;
	return n;
}

int64_t site_bytes(const struct site *site)
{
	struct stat status;

	require(stat(site->path, &status) == 0);
	return status.st_size;
}

static int keep_first(void *ret, UNUSED int n, char **values, UNUSED char **names)
{
	*(int64_t *)ret = values[0] ? strtoll(values[0], NULL, 10) : 0;
	return 0;
}

int64_t site_sql(const struct site *site, const char *sql)
{
	int64_t number = 0;
	sqlite3 *db;

	require(sqlite3_open(site->path, &db) == SQLITE_OK);
	if (sqlite3_exec(db, sql, keep_first, &number, NULL) != SQLITE_OK)
		number = -1;
	sqlite3_close(db);
	return number;
}

void site_overwrite(const struct site *site, int64_t offset, size_t size, uint8_t byte)
{
	CLEANUP(closep) int fd = open(site->path, O_WRONLY);
	uint8_t bytes[8192];

	require(fd >= 0 && size <= sizeof(bytes));
	memset(bytes, byte, size);
	require(pwrite(fd, bytes, size, offset) == (ssize_t)size);
}

struct ecg_record *noisy_record(double seconds, double noise_uv, uint64_t seed)
{
	struct ecg_record_info info = {.rate_hz = 1000, .n_leads = ECG_N_STANDARD_LEADS};
	double offsets_uv[ECG_N_ELECTRODES];

	info.start = (struct ecg_datetime){{2024, 3, 9}, 10, 0, 0, (int)(seed % 1000), true};
	for (unsigned lead = 0; lead < info.n_leads; lead++)
		info.leads[lead] = ecg_lead_from_id(lead);
	for (size_t e = 0; e < ECG_N_ELECTRODES; e++)
		offsets_uv[e] = random_between(&seed, -150000, 150000);

	struct ecg_record *record = ecg_record_new(&info);
	require(record);
	for (int frame = 0; frame < seconds * 1000; frame++) {
		double beat = exp(-pow((frame % 800 - 400) / 15.0, 2)), sums[ECG_MAX_LEADS] = {0};
		uint8_t flags[ECG_MAX_LEADS] = {0};
		float uv[ECG_MAX_LEADS] = {0};

		for (size_t e = 0; e < ECG_N_ELECTRODES; e++) {
			double wire_uv = offsets_uv[e] + 300 * (double)e * beat +
					 noise_uv * random_normal(&seed);

			for (unsigned lead = 0; lead < info.n_leads; lead++)
				uv[lead] = (float)(sums[lead] +=
						   info.leads[lead].weights[e] * wire_uv);
		}
		flags[ECG_LEAD_V3] = frame % 7000 / 700 == 2 ? ECG_SAMPLE_LEAD_OFF : 0;
		flags[ECG_LEAD_I] = frame % 800 == 380 ? ECG_SAMPLE_PACE : 0;
		require(ecg_record_append(record, 1, uv, flags, NULL) == 0);
		if (frame % 100 == 0) {
			struct ecg_event event = ecg_event_make(ECG_EVENT_MARK, frame * NS_PER_MS);

			require(ecg_record_add_event(record, &event) == 0);
		}
	}
	return record;
}

int64_t site_add(struct site *site, const struct ecg_record *record, bool publish)
{
	SCOPED_JSON *fields = json_object_new_object();
	SCOPED_JSON *changes = json_object_new_object();
	struct ecg_error error;
	int64_t id = 0;

	require(ecg_record_each_field(&record->info, field_set, fields) == 0);
	succeed(store_begin(site->store, KIND_RHYTHM, fields, &id, &error), &error);
	for (size_t first = 0; first < record->n_frames; first += PART_FRAMES) {
		SCOPED_RECORD *part = ecg_record_slice(record, first, PART_FRAMES);

		require(part);
		for (size_t i = 0; i < part->n_events; i++)
			part->events[i].time_ns +=
				llround((double)first * 1e9 / record->info.rate_hz);
		succeed(store_append(site->store, id, part, &error), &error);
	}
	if (publish)
		succeed(archive_complete(site->store, id, changes, &error), &error);
	return id;
}

// As the first release made it.
static const char schema_1[] =
	"PRAGMA auto_vacuum = FULL; PRAGMA application_id = 0x45434744; PRAGMA user_version = 1;"
	"CREATE TABLE state (area TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL,"
	" PRIMARY KEY (area, key)) WITHOUT ROWID;"
	"CREATE TABLE record (id INTEGER PRIMARY KEY AUTOINCREMENT, state INTEGER NOT NULL,"
	" kind TEXT NOT NULL, frames INTEGER NOT NULL, search TEXT NOT NULL, fields TEXT NOT NULL);"
	"CREATE INDEX record_order ON record (state, id, kind, search);"
	"CREATE TABLE analysis (record INTEGER PRIMARY KEY REFERENCES record ON DELETE CASCADE,"
	" json TEXT NOT NULL);"
	"CREATE TABLE chunk (record INTEGER NOT NULL REFERENCES record ON DELETE CASCADE,"
	" first INTEGER NOT NULL, frames INTEGER NOT NULL, flags BLOB NOT NULL, uv BLOB NOT NULL,"
	" respiration BLOB, PRIMARY KEY (record, first));"
	"CREATE TABLE event (record INTEGER NOT NULL REFERENCES record ON DELETE CASCADE,"
	" time_ns INTEGER NOT NULL, type INTEGER NOT NULL, code INTEGER NOT NULL,"
	" mask INTEGER NOT NULL, value0 REAL, value1 REAL, value2 REAL, value3 REAL);"
	"CREATE INDEX event_order ON event (record, time_ns);";

static void run(sqlite3 *db, char *sql)
{
	require(sql && sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK);
	sqlite3_free(sql);
}

static void add_chunk(sqlite3 *db, long long id, const struct ecg_record *record, size_t first)
{
	size_t n = MIN(record->n_frames - first, PART_FRAMES), n_leads = record->info.n_leads;
	sqlite3_stmt *insert;

	require(sqlite3_prepare_v2(db, "INSERT INTO chunk VALUES (?, ?, ?, ?, ?, NULL)", -1,
				   &insert, NULL) == SQLITE_OK);
	sqlite3_bind_int64(insert, 1, id);
	sqlite3_bind_int(insert, 2, (int)first);
	sqlite3_bind_int(insert, 3, (int)n);
	sqlite3_bind_blob64(insert, 4, record->flags + first * n_leads, n * n_leads, NULL);
	sqlite3_bind_blob64(insert, 5, record->uv + first * n_leads, n * n_leads * 4, NULL);
	require(sqlite3_step(insert) == SQLITE_DONE);
	sqlite3_finalize(insert);
}

void site_add_schema_1(const struct site *site, const struct ecg_record *record)
{
	SCOPED_JSON *fields = json_object_new_object();
	const struct ecg_patient *patient = &record->info.patient;
	sqlite3 *db;

	require(access(site->path, F_OK) == 0 || site_sql(site, schema_1) == 0);
	require(ecg_record_each_field(&record->info, field_set, fields) == 0);
	require(sqlite3_open(site->path, &db) == SQLITE_OK);
	run(db, sqlite3_mprintf("BEGIN; INSERT INTO record VALUES (NULL, 1, 'rhythm', %d,"
				" lower('%q %q  rhythm  2024-03-09 '), %Q)",
				(int)record->n_frames, patient->id, patient->family_name,
				json_object_to_json_string(fields)));

	long long id = sqlite3_last_insert_rowid(db);
	for (size_t first = 0; first < record->n_frames; first += PART_FRAMES)
		add_chunk(db, id, record, first);
	for (size_t i = 0; i < record->n_events; i++)
		run(db, sqlite3_mprintf("INSERT INTO event (record, time_ns, type, code, mask)"
					" VALUES (%lld, %lld, %d, 0, 0)",
					id, (long long)record->events[i].time_ns,
					record->events[i].type));
	run(db,
	    sqlite3_mprintf("INSERT INTO analysis VALUES (%lld, '{\"of\":%lld}'); COMMIT", id, id));
	sqlite3_close(db);
}

struct ecg_record *site_read(struct site *site, int64_t id)
{
	SCOPED_JSON *fields = NULL;
	struct ecg_record *record = NULL;
	struct ecg_error error;

	succeed(archive_open(site->store, id, RECORD_PUBLISHED, &fields, &record, &error), &error);
	require(record);
	succeed(store_read_frames(site->store, id, 0, SIZE_MAX, record, &error), &error);
	succeed(store_read_events(site->store, id, record, &error), &error);
	return record;
}

const char *site_field(struct site *site, int64_t id, const char *key)
{
	static char value[256];
	SCOPED_JSON *fields = NULL;
	struct ecg_error error;

	succeed(store_get_fields(site->store, id, RECORD_PUBLISHED, &fields, &error), &error);
	ECG_TEXT_SET(value, field_get(fields, key));
	return value;
}

size_t compare_records(const struct ecg_record *got, const struct ecg_record *expected,
		       double tolerance_uv)
{
	size_t n_leads = expected->info.n_leads, n_lost = 0;

	require(got->n_frames == expected->n_frames && got->info.n_leads == n_leads);
	for (size_t i = 0; i < got->n_frames * n_leads; i++) {
		if (got->flags[i - i % n_leads] == ECG_SAMPLE_LOST &&
		    expected->flags[i - i % n_leads] != ECG_SAMPLE_LOST) {
			require(got->flags[i] == ECG_SAMPLE_LOST && isnan(got->uv[i]));
			n_lost++;
			continue;
		}
		require(got->flags[i] == expected->flags[i]);
		if (isnan(expected->uv[i]))
			require(isnan(got->uv[i]));
		else if (!(fabs((double)got->uv[i] - expected->uv[i]) <= tolerance_uv))
			fail_msg("value %zu is %.9g, not %.9g", i, got->uv[i], expected->uv[i]);
	}
	return n_lost / n_leads;
}
