// SPDX-License-Identifier: MIT
// The room that recordings take in the store, beside zstd alone, and how long the steps of the
// jobs on an hour's record hold up the others. Usage: store FOLDER RECORDING...
#include <fcntl.h>
#include <math.h>
#include <unistd.h>
#include <zstd.h>

#include "base/clock.h"
#include "daemon/records/store/backup.h"
#include "formats/reader.h"
#include "tests/unit/support/store-rig.h"

#define RESTING_S 10
#define HOUR_S 3600
#define FRAMES_PER_CALL 10000

static struct site site_in(const char *folder)
{
	struct site site = {0};

	snprintf(site.folder, sizeof(site.folder), "%s/store-XXXXXX", folder);
	require(mkdtemp(site.folder));
	snprintf(site.path, sizeof(site.path), "%s/ecgd.db", site.folder);
	return site;
}

// Ten seconds at this rate. A recording that has fewer samples is played faster and repeated,
// which leaves less to predict than resampling would.
static struct ecg_record *at_rate(const struct ecg_record *file, double rate_hz)
{
	struct ecg_record_info info = {.rate_hz = rate_hz, .n_leads = ECG_N_STANDARD_LEADS};
	size_t stride = (size_t)fmax(file->info.rate_hz / rate_hz, 1);

	require(file->info.n_leads >= info.n_leads);
	memcpy(info.leads, file->info.leads, sizeof(info.leads));

	struct ecg_record *record = ecg_record_new(&info);
	require(record);
	for (size_t frame = 0; frame < (size_t)rate_hz * RESTING_S; frame++) {
		size_t at = frame * stride % file->n_frames * file->info.n_leads;

		require(ecg_record_append(record, 1, file->uv + at, file->flags + at, NULL) == 0);
	}
	return record;
}

// Of each second's floats.
static double zstd_bytes(const struct ecg_record *record)
{
	size_t n = (size_t)record->info.rate_hz * record->info.n_leads;
	size_t room = ZSTD_compressBound(n * sizeof(float)), sum = 0;
	CLEANUP(freep) void *out = malloc(room);

	require(out);
	for (size_t second = 0; second < RESTING_S; second++)
		sum += ZSTD_compress(out, room, record->uv + second * n, n * sizeof(float), 3);
	return (double)sum;
}

static void measure_room(const char *folder, char **paths, int n_paths, double rate_hz)
{
	CLEANUP(site_done) struct site site = site_in(folder);
	double largest = 0, peer = 0, error_uv = 0;

	site_open(&site);
	int64_t empty = site_bytes(&site);
	for (int i = 0; i < n_paths; i++) {
		SCOPED_RECORD *file = NULL;
		int64_t before = site_bytes(&site);

		require(ecg_record_load(paths[i], &(struct ecg_read_options){0}, &file, NULL) == 0);
		SCOPED_RECORD *record = at_rate(file, rate_hz);
		SCOPED_RECORD *read = site_read(&site, site_add(&site, record, true));
		largest = fmax(largest, (double)(site_bytes(&site) - before));
		peer += zstd_bytes(record);
		for (size_t at = 0; at < record->n_frames * record->info.n_leads; at++)
			error_uv = fmax(error_uv, fabs((double)read->uv[at] - record->uv[at]));
	}
	printf("%6.0f %10.1f %12.1f %14.2f %16.1f\n", rate_hz,
	       (double)(site_bytes(&site) - empty) / n_paths / RESTING_S / 1e3,
	       largest / RESTING_S / 1e3, error_uv, peer / n_paths / RESTING_S / 1e3);
}

struct timing {
	int64_t start_ns, start_cpu_ns, longest_ns, longest_cpu_ns, sum_ns;
};

static bool begin_step(struct timing *timing)
{
	timing->start_ns = ecg_now_ns(CLOCK_MONOTONIC);
	timing->start_cpu_ns = ecg_now_ns(CLOCK_THREAD_CPUTIME_ID);
	return true;
}

// Prints after the last step, whose result is 0.
static bool end_step(struct timing *timing, const char *name, int result)
{
	int64_t took_ns = ecg_now_ns(CLOCK_MONOTONIC) - timing->start_ns;
	int64_t cpu_ns = ecg_now_ns(CLOCK_THREAD_CPUTIME_ID) - timing->start_cpu_ns;

	require(result >= 0);
	timing->longest_ns = MAX(timing->longest_ns, took_ns);
	timing->longest_cpu_ns = MAX(timing->longest_cpu_ns, cpu_ns);
	timing->sum_ns += took_ns;
	if (result == 0)
		printf("%-18s %16.0f %14.0f %9.1f\n", name, (double)timing->longest_ns / NS_PER_MS,
		       (double)timing->longest_cpu_ns / NS_PER_MS,
		       (double)timing->sum_ns / NS_PER_S);
	return result > 0;
}

#define TIME_STEPS(name, step)                                                                     \
	for (struct timing timing = {0}; begin_step(&timing) && end_step(&timing, name, step);) {  \
	}

static int append_step(struct site *site, const struct ecg_record *part, int *second)
{
	SCOPED_RECORD *moved = ecg_record_slice(part, 0, SIZE_MAX);

	require(moved);
	for (size_t i = 0; i < moved->n_events; i++)
		moved->events[i].time_ns += *second * NS_PER_S;
	*second += (int)ecg_record_duration_s(part);
	return store_append(site->store, 1, moved, NULL) ?: *second < HOUR_S;
}

static int fetch_step(struct site *site)
{
	CLEANUP(freep) char *analysis = NULL;
	SCOPED_RECORD *record = NULL;
	SCOPED_JSON *fields = NULL;

	return archive_fetch(site->store, 1, &fields, &record, &analysis, NULL);
}

static int read_step(struct site *site, const struct ecg_record_info *info, uint64_t *first)
{
	SCOPED_RECORD *record = ecg_record_new(info);

	require(store_read_frames(site->store, 1, *first, FRAMES_PER_CALL, record, NULL) == 0);
	*first += record->n_frames;
	return record->n_frames > 0;
}

static void measure_steps(const char *folder)
{
	CLEANUP(site_done) struct site site = site_in(folder);
	CLEANUP(site_done) struct site copy = site_in(folder);
	CLEANUP(closep) int fd = open(copy.path, O_RDWR | O_CREAT, 0600);
	CLEANUP(restore_freep) struct restore *restore = NULL;
	SCOPED_RECORD *part = noisy_record(5, 10, 1);
	SCOPED_JSON *changes = json_object_new_object();
	struct backup *backup = NULL;
	uint64_t first = 0;
	int second = 5;

	printf("\n%-18s %16s %14s %9s\n", "An hour's record", "longest step, ms", "processor, ms",
	       "all, s");
	site_open(&site);
	site_add(&site, part, false);
	TIME_STEPS("Writing", append_step(&site, part, &second));
	TIME_STEPS("Analysing", archive_complete(site.store, 1, changes, NULL));
	TIME_STEPS("Fetching", fetch_step(&site));
	TIME_STEPS("Reading", read_step(&site, &part->info, &first));
	require(backup_begin(site.store, fd, &backup, NULL) == 0);
	TIME_STEPS("Backing up", backup_step(backup, NULL));
	backup_free(backup);
	TIME_STEPS("Deleting", store_remove(site.store, 1, NULL));
	TIME_STEPS("Overwriting", store_tidy(site.store, NULL));
	require(restore_begin(site.store, fd, &restore, NULL) == 0);
	TIME_STEPS("Restoring", restore_step(restore, NULL));
}

static void measure_migration(const char *folder)
{
	CLEANUP(site_done) struct site site = site_in(folder);
	SCOPED_RECORD *part = noisy_record(5, 10, 1);

	site_add_schema_1(&site, part);
	require(site_sql(&site,
			 "WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 719)"
			 " INSERT INTO chunk SELECT record, i * frames, frames, flags, uv,"
			 " NULL FROM chunk, n; UPDATE record SET frames = 720 * frames") == 0);
	TIME_STEPS("Migrating", site_open(&site));
	TIME_STEPS("Converting", store_tidy(site.store, NULL));
}

int main(int argc, char **argv)
{
	require(argc >= 2);
	if (argc > 2)
		printf("%d recordings\n%6s %10s %12s %14s %16s\n", argc - 2, "Rate", "mean kB/s",
		       "largest kB/s", "worst error uV", "zstd alone kB/s");
	for (int rate_hz = 1000; argc > 2 && rate_hz >= 125; rate_hz /= 2)
		measure_room(argv[1], argv + 2, argc - 2, rate_hz);
	if (argc == 2) {
		measure_steps(argv[1]);
		measure_migration(argv[1]);
	}
	return 0;
}
