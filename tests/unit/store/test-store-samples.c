// SPDX-License-Identifier: MIT
// How closely and in how little room the store keeps samples, and what damage to them does.
#include <math.h>

#include "daemon/records/coding/block.h"
#include "formats/reader.h"
#include "tests/unit/support/store-rig.h"

#define MAX_ERROR_UV 0.5
#define MAX_BYTES_PER_S 15000

// The file's growth, so with the analysis, the events and SQLite's own.
static void check_room(const struct ecg_record *record)
{
	SITE(site);

	site_open(&site);
	int64_t empty = site_bytes(&site);
	SCOPED_RECORD *read = site_read(&site, site_add(&site, record, true));

	assert_int_equal(compare_records(read, record, MAX_ERROR_UV), 0);
	assert_int_equal(read->n_events, record->n_events);
	assert_between((double)(site_bytes(&site) - empty) / ecg_record_duration_s(record), 1,
		       MAX_BYTES_PER_S);
}

static void ten_noisy_seconds_fit_their_room(UNUSED void **state)
{
	static const double noises_uv[] = {0, 1, 20, 300};

	for (size_t i = 0; i < ARRAY_SIZE(noises_uv); i++) {
		SCOPED_RECORD *record = noisy_record(10, noises_uv[i], i);

		check_room(record);
	}
}

static void a_real_recording_fits_its_room(UNUSED void **state)
{
	SCOPED_RECORD *whole = NULL;
	struct ecg_error error;

	require(ecg_record_load(data_path("other/s0010_re.hea"), &(struct ecg_read_options){0},
				&whole, &error) == 0);

	struct ecg_record_info info = whole->info;
	info.n_leads = ECG_N_STANDARD_LEADS;
	SCOPED_RECORD *record = ecg_record_new(&info);
	for (size_t frame = 0; frame < 10000; frame++)
		require(ecg_record_append(record, 1, whole->uv + frame * whole->info.n_leads, NULL,
					  NULL) == 0);
	check_room(record);
}

static struct ecg_record *random_block(uint64_t *seed)
{
	struct ecg_record_info info = {.n_leads = 1 + random_bits(seed) % ECG_MAX_LEADS,
				       .has_respiration = random_bits(seed) % 2};
	size_t n_frames = 1 + random_bits(seed) % (random_bits(seed) % 2 ? 40 : BLOCK_MAX_FRAMES);
	double size = pow(10, random_between(seed, -3, 9));
	double offset = pow(10, random_between(seed, 0, 11));
	struct ecg_record *record = ecg_record_new(&info);

	require(record);
	for (size_t frame = 0; frame < n_frames; frame++) {
		double shared = size * random_normal(seed);
		float respiration = random_bits(seed) % 9 ? (float)(offset + shared) : NAN;
		uint8_t flags[ECG_MAX_LEADS];
		float uv[ECG_MAX_LEADS];

		for (unsigned lead = 0; lead < ECG_MAX_LEADS; lead++) {
			uv[lead] = (float)(offset + shared * lead * lead +
					   (lead % 3 ? size * random_normal(seed) : 0));
			flags[lead] = random_bits(seed) % 50 ? 0 : (uint8_t)random_bits(seed);
		}
		require(ecg_record_append(record, 1, uv, flags, &respiration) == 0);
	}
	return record;
}

static void check_respiration(const struct ecg_record *got, const struct ecg_record *put,
			      double share_of_range)
{
	double low = INFINITY, high = -INFINITY;

	for (size_t i = 0; i < put->n_frames; i++) {
		low = fmin(low, put->respiration[i]);
		high = fmax(high, put->respiration[i]);
	}
	for (size_t i = 0; i < put->n_frames; i++)
		if (isnan(put->respiration[i]))
			require(isnan(got->respiration[i]));
		else
			assert_near(got->respiration[i], put->respiration[i],
				    (high - low) * share_of_range);
}

static void any_block_comes_back(UNUSED void **state)
{
	for (uint64_t trial = 0, seed = 1; trial < 400; trial++) {
		SCOPED_RECORD *put = random_block(&seed);
		SCOPED_RECORD *got = ecg_record_new(&put->info);
		SCOPED_BUFFER coded = {0};
		struct block block = {put->info.n_leads, put->n_frames, put->uv, put->flags,
				      put->respiration};
		bool exact = trial % 4 == 0;

		require((exact ? block_encode_exactly : block_encode)(&block, &coded) == 0);
		struct ecg_bytes bytes = {coded.data, coded.size};
		size_t half = put->n_frames / 2;
		require(block_decode(bytes, 0, half, got) == 0);
		require(block_decode(bytes, half, put->n_frames - half, got) == 0);
		assert_int_equal(compare_records(got, put, exact ? 0 : MAX_ERROR_UV), 0);
		if (put->respiration)
			check_respiration(got, put, exact ? 0 : 1.0 / 4096);

		// A backup's blocks are somebody else's bytes, even with a right checksum.
		coded.data[random_bits(&seed) % MIN(coded.size, 5 + 19 * put->n_frames)] ^= 0x55;
		bytes.size -= trial % 2;
		int r = block_decode(bytes, 0, put->n_frames, got);
		require(r == 0 || r == -EBADMSG);
	}
}

static void zeros_in_the_file_are_lost_samples_and_reported(UNUSED void **state)
{
	SCOPED_RECORD *record = noisy_record(20, 10, 1);
	SCOPED_JSON *history = NULL;
	SITE(site);

	site_open(&site);
	int64_t id = site_add(&site, record, true);
	site_close(&site);
	// Inside a page, and then over the whole of one, which breaks its chain.
	int64_t page = site_sql(&site, "SELECT pageno FROM dbstat WHERE name = 'block'"
				       " AND pagetype = 'overflow' LIMIT 1 OFFSET 6");
	require(page > 0);
	for (size_t size = 3500; size <= 4096; size += 596) {
		site_overwrite(&site, page * 4096 - (int64_t)size, size, 0);
		site_open(&site);

		SCOPED_RECORD *read = site_read(&site, id);
		assert_int_equal(compare_records(read, record, MAX_ERROR_UV), 1000);
		assert_false(store_is_corrupt(site.store));
	}

	site_open(&site);
	assert_string_equal(site_field(&site, id, "damaged"), "true");
	assert_int_equal(store_check(site.store, NULL), 0);
	assert_non_null(strstr(store_notice(site.store), "record 1 has damaged samples"));
	require(store_get_history(site.store, id, 0, 9, &history, NULL) == 0);
	assert_int_equal(json_object_array_length(history), 2);
	assert_string_equal(field_get(json_object_array_get_idx(history, 1), "action"), "damaged");
}

static void a_block_that_is_missing_or_anothers_is_lost(UNUSED void **state)
{
	SCOPED_RECORD *ours = noisy_record(6, 10, 1);
	SCOPED_RECORD *theirs = noisy_record(6, 10, 2);
	SITE(site);

	site_open(&site);
	site_add(&site, ours, true);
	site_add(&site, theirs, true);
	require(site_sql(&site,
			 "DELETE FROM block WHERE record = 1 AND first IN (0, 2000, 5000);"
			 "UPDATE block SET record = 1 WHERE record = 2 AND first = 2000") == 0);

	SCOPED_RECORD *read = site_read(&site, 1);
	assert_int_equal(compare_records(read, ours, MAX_ERROR_UV), 3000);
}

// Whatever is hit, the store opens, takes a record, and gives no wrong sample as valid.
static void random_damage_never_becomes_signal(UNUSED void **state)
{
	SCOPED_RECORD *first = noisy_record(3, 10, 1);
	SCOPED_RECORD *second = noisy_record(3, 10, 2);
	const struct ecg_record *records[] = {NULL, first, second, first};
	unsigned n_set_aside = 0, n_with_loss = 0;

	for (uint64_t trial = 0, seed = 1; trial < 60; trial++) {
		SITE(site);

		site_open(&site);
		site_add(&site, first, true);
		site_add(&site, second, true);
		site_close(&site);
		site_overwrite(&site, (int64_t)(random_bits(&seed) % (site_bytes(&site) - 3500)),
			       3500, trial % 2 ? 0 : 0xa5);
		n_set_aside += site_open(&site);
		// As the worker does it.
		for (int64_t id = 1; id <= 2; id++) {
			SCOPED_RECORD *read = ecg_record_new(&first->info);
			SCOPED_JSON *fields = NULL;

			int r = store_get_fields(site.store, id, RECORD_PUBLISHED, &fields, NULL);
			if (r >= 0)
				r = store_read_frames(site.store, id, 0, 3000, read, NULL);
			if (r >= 0 && read->n_frames == 3000)
				n_with_loss += compare_records(read, records[id], MAX_ERROR_UV) > 0;
			store_remove(site.store, id == 2 ? id : 0, NULL);
			r = store_connect(site.store, NULL);
			require(r >= 0);
			n_set_aside += r;
		}

		SCOPED_JSON *fields = json_object_new_object();
		int64_t id = 0;
		if (store_begin(site.store, KIND_RHYTHM, fields, &id, NULL) < 0) {
			require(store_connect(site.store, NULL) == 1);
			require(store_begin(site.store, KIND_RHYTHM, fields, &id, NULL) == 0);
		}
		assert_int_equal(id, 3);
	}
	require(n_set_aside > 0 && n_with_loss > 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ten_noisy_seconds_fit_their_room),
		cmocka_unit_test(a_real_recording_fits_its_room),
		cmocka_unit_test(any_block_comes_back),
		cmocka_unit_test(zeros_in_the_file_are_lost_samples_and_reported),
		cmocka_unit_test(a_block_that_is_missing_or_anothers_is_lost),
		cmocka_unit_test(random_damage_never_becomes_signal),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
