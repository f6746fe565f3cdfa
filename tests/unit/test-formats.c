// SPDX-License-Identifier: MIT
// Round trips through every format. tests/host has the checks by other programs.
#include <ftw.h>
#include <limits.h>
#include <math.h>

#include "base/text.h"
#include "formats/notes.h"
#include "formats/summary.h"
#include "formats/writer.h"
#include "model/record-fields.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/example-record.h"

#define ROUND_TRIP_UV 3
#define SCOPED_RECORD CLEANUP(ecg_record_freep) struct ecg_record

// CSV, which holds the signal and the origin alone, is last.
static const char *const extensions[] = {".hea", ".edf", ".bdf", ".dcm", ".scp", ".xml", ".csv"};
#define N_FULL_FORMATS (ARRAY_SIZE(extensions) - 1)

static char folder[] = P_tmpdir "/test-formats-XXXXXX";
static char warnings[4096];

static void collect(UNUSED void *userdata, const char *message)
{
	snprintf(warnings + strlen(warnings), sizeof(warnings) - strlen(warnings), "%s\n", message);
}

static int save(const struct ecg_record *record, const char *extension, char path[static PATH_MAX],
		struct ecg_error *error)
{
	warnings[0] = '\0';
	snprintf(path, PATH_MAX, "%s/record%s", folder, extension);
	return ecg_record_save(record, path, &(struct ecg_write_options){collect}, error);
}

static struct ecg_record *round_trip(const struct ecg_record *record, const char *extension)
{
	struct ecg_record *back = NULL;
	struct ecg_error error;
	char path[PATH_MAX];

	if (save(record, extension, path, &error) < 0 ||
	    ecg_record_load(path, &(struct ecg_read_options){.on_warning = collect}, &back,
			    &error) < 0)
		check_failed(error.message, __FILE__, __LINE__);
	return back;
}

static void assert_same_signal(const struct ecg_record *back, const struct ecg_record *record,
			       const char *extension)
{
	assert_int_equal(back->info.n_leads, record->info.n_leads);
	assert_int_equal(back->n_frames, record->n_frames);
	assert_int_equal(back->info.origin, record->info.origin);
	// CSV knows its rate only from times of six decimals.
	assert_near(ecg_record_duration_s(back), ecg_record_duration_s(record), 2e-6);
	for (unsigned i = 0; i < record->info.n_leads; i++) {
		assert_int_equal(back->info.leads[i].id, record->info.leads[i].id);
		assert_string_equal(back->info.leads[i].name, record->info.leads[i].name);
	}
	for (size_t i = 0; i < record->n_frames * record->info.n_leads; i++)
		if (isnan(back->uv[i]) != isnan(record->uv[i]) ||
		    fabsf(back->uv[i] - record->uv[i]) > ROUND_TRIP_UV)
			fail_msg("%s: sample %zu is %g, not %g", extension, i, back->uv[i],
				 record->uv[i]);
}

static void assert_same_number(double value, double expected)
{
	if (isnan(expected))
		assert_true(isnan(value));
	else
		assert_near(value, expected, 1e-6);
}

static void assert_same_patient(const struct ecg_patient *back, const struct ecg_patient *patient)
{
	assert_string_equal(back->id, patient->id);
	assert_string_equal(back->family_name, patient->family_name);
	assert_string_equal(back->given_name, patient->given_name);
	assert_memory_equal(&back->birth_date, &patient->birth_date, sizeof(patient->birth_date));
	assert_int_equal(back->sex, patient->sex);
	assert_same_number(back->age_years, patient->age_years);
	assert_same_number(back->height_cm, patient->height_cm);
	assert_same_number(back->weight_kg, patient->weight_kg);
}

static void assert_same_info(const struct ecg_record_info *back, const struct ecg_record_info *info)
{
	assert_same_patient(&back->patient, &info->patient);
	assert_memory_equal(&back->start, &info->start, offsetof(struct ecg_datetime, has_zone));
	assert_int_equal(back->start.has_zone, info->start.has_zone);
	assert_int_equal(back->start.zone_minutes, info->start.zone_minutes);
	assert_string_equal(back->device, info->device);
	assert_string_equal(back->software, info->software);
	assert_string_equal(back->comment, info->comment);
	assert_int_equal(back->has_settings, info->has_settings);
	assert_int_equal(back->settings.mains_hz, info->settings.mains_hz);
	for (size_t i = 0; i < ECG_N_SUMMARY_FIGURES; i++)
		assert_same_number(ecg_summary_get(&back->summary, &ecg_summary_figures[i]),
				   ecg_summary_get(&info->summary, &ecg_summary_figures[i]));
	assert_int_equal(back->summary.n_statements, info->summary.n_statements);
	for (unsigned i = 0; i < info->summary.n_statements; i++) {
		assert_string_equal(back->summary.statements[i].code,
				    info->summary.statements[i].code);
		assert_string_equal(back->summary.statements[i].text,
				    info->summary.statements[i].text);
	}
}

static void assert_all_survives(const struct ecg_record *record)
{
	for (size_t f = 0; f < N_FULL_FORMATS; f++) {
		SCOPED_RECORD *back = round_trip(record, extensions[f]);

		assert_same_signal(back, record, extensions[f]);
		assert_same_info(&back->info, &record->info);
		assert_memory_equal(back->flags, record->flags,
				    record->n_frames * record->info.n_leads);
		assert_int_equal(back->n_events, record->n_events);
		for (size_t i = 0; i < record->n_events; i++) {
			const struct ecg_event *event = &record->events[i];

			assert_near(back->events[i].time_ns, event->time_ns,
				    0.5e9 / record->info.rate_hz);
			assert_int_equal(back->events[i].type, event->type);
			assert_int_equal(back->events[i].code, event->code);
			assert_int_equal(back->events[i].mask, event->mask);
			for (size_t k = 0; k < ARRAY_SIZE(event->value); k++)
				assert_same_number(back->events[i].value[k], event->value[k]);
		}
	}
}

static struct ecg_record *example(unsigned n_leads, size_t n_frames)
{
	struct ecg_record *record = example_record(n_leads, n_frames);

	require(record);
	return record;
}

static void test_everything_survives(UNUSED void **state)
{
	SCOPED_RECORD *record = example(12, 5000);
	SCOPED_RECORD *table = round_trip(record, ".csv");

	assert_same_signal(table, record, ".csv");
	assert_non_null(strstr(warnings, "no room for the patient"));
	assert_all_survives(record);
}

static void test_what_is_unknown_stays_unknown(UNUSED void **state)
{
	SCOPED_RECORD *record = example(1, 1000);

	record->info = (struct ecg_record_info){EXAMPLE_RATE_HZ, 1, {record->info.leads[0]}};
	record->n_events = 0;
	assert_all_survives(record);
}

static void test_hostile_names_stay_text(UNUSED void **state)
{
	static const char *const names[] = {
		"<b>&amp;\"'", "a^b\\c=d", "=1+1",   "]]><!--", "%s%n",
		"age: 5",      "X",	   "a_b, c", "...",	"ecgd.sex: male",
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		SCOPED_RECORD *record = example(2, 500);
		struct ecg_record_info *info = &record->info;

		ECG_TEXT_SET(info->patient.id, names[i]);
		ECG_TEXT_SET(info->patient.family_name, names[i]);
		ECG_TEXT_SET(info->patient.given_name, names[i]);
		ECG_TEXT_SET(info->device, names[i]);
		ECG_TEXT_SET(info->comment, names[i]);
		ECG_TEXT_SET(info->summary.statements[1].text, names[i]);
		info->leads[1] = ecg_lead_from_name(names[i]);
		assert_all_survives(record);
	}
}

static void test_many_events_in_a_short_record(UNUSED void **state)
{
	SCOPED_RECORD *record = example(2, 1000);

	for (int i = 0; i < 900; i++) {
		struct ecg_event event = ecg_event_make(ECG_EVENT_PACE, 2 * NS_PER_MS * i);

		assert_int_equal(ecg_record_add_event(record, &event), 0);
	}
	assert_all_survives(record);
}

static struct ecg_record *random_record(uint64_t *seed)
{
	static const double rates_hz[] = {100,	125,	  360,	  500,	720,
					  1000, 1000.372, 487.61, 8000, 32000};
	static const double swings_uv[] = {500, 5000, 40000, 150000};
	struct ecg_record_info info = {rates_hz[random_bits(seed) % ARRAY_SIZE(rates_hz)],
				       1 + random_bits(seed) % ECG_MAX_LEADS};
	double swing_uv = swings_uv[random_bits(seed) % ARRAY_SIZE(swings_uv)],
	       offset_uv[ECG_MAX_LEADS] = {0};
	unsigned first_id = random_bits(seed) % (ECG_LEAD_OTHER - info.n_leads + 1);
	size_t n_frames = 400 + random_bits(seed) % 4000;
	bool offsets = random_bits(seed) % 2;
	uint8_t flags[ECG_MAX_LEADS] = {0};

	info.origin = random_bits(seed) % 3;
	for (unsigned i = 0; i < info.n_leads; i++) {
		info.leads[i] = ecg_lead_from_id(first_id + i);
		offset_uv[i] = offsets ? random_between(seed, -600e3, 600e3) : 0;
	}

	struct ecg_record *record = ecg_record_new(&info);
	require(record);
	for (size_t frame = 0; frame < n_frames; frame++) {
		float uv[ECG_MAX_LEADS];

		for (unsigned i = 0; i < info.n_leads; i++) {
			uv[i] = (float)(offset_uv[i] + random_between(seed, -swing_uv, swing_uv));
			if (info.rate_hz <= 8000 && random_bits(seed) % 1000 == 0)
				flags[i] = flags[i] ? 0 : (uint8_t)random_bits(seed);
		}
		assert_int_equal(ecg_record_append(record, 1, uv, flags, NULL), 0);
	}
	return record;
}

static void test_random_records(UNUSED void **state)
{
	for (uint64_t i = 1; i <= 40; i++) {
		uint64_t seed = i;
		SCOPED_RECORD *record = random_record(&seed);
		SCOPED_RECORD *table = NULL;
		struct ecg_error error;
		char path[PATH_MAX];

		assert_all_survives(record);
		assert_int_equal(save(record, ".csv", path, &error), 0);
		assert_int_equal(ecg_record_load(path, &(struct ecg_read_options){.unit_uv = 1000},
						 &table, &error),
				 0);
		assert_same_signal(table, record, ".csv");
	}
}

static void test_respiration(UNUSED void **state)
{
	SCOPED_RECORD *record = example(2, 1000);

	record->info.has_respiration = true;
	record->respiration = calloc(record->n_frames, sizeof(float));
	require(record->respiration);
	for (size_t i = 0; i < record->n_frames; i++)
		record->respiration[i] = i == 7 ? NAN : (float)(500 + sin((double)i / 100));
	for (size_t f = 0; f < ARRAY_SIZE(extensions); f++) {
		SCOPED_RECORD *back = round_trip(record, extensions[f]);

		assert_same_signal(back, record, extensions[f]);
		assert_int_equal(back->info.has_respiration,
				 !strstr(".dcm .scp .xml", extensions[f]));
		assert_int_equal(back->info.has_respiration, !strstr(warnings, "respiration"));
		for (size_t i = 0; back->respiration && i < back->n_frames; i++)
			assert_true(i == 7 ? isnan(back->respiration[i])
					   : fabsf(back->respiration[i] - record->respiration[i]) <
						     1e-3);
	}
}

static void test_too_wide_a_signal_is_refused(UNUSED void **state)
{
	SCOPED_RECORD *record = example(2, 1000);
	struct ecg_error error;
	char path[PATH_MAX];

	record->uv[1] = 300e3F;
	record->uv[3] = -300e3F;
	for (size_t f = 0; f < ARRAY_SIZE(extensions); f++) {
		if (strstr(".edf .dcm .scp", extensions[f])) {
			assert_int_equal(save(record, extensions[f], path, &error), -ERANGE);
			assert_non_null(strstr(error.message, "lead II runs from -300 to 300 mV"));
		} else {
			SCOPED_RECORD *back = round_trip(record, extensions[f]);

			assert_same_signal(back, record, extensions[f]);
		}
	}
}

static void test_scp_codes_what_is_long_and_refuses_what_is_longer(UNUSED void **state)
{
	SCOPED_RECORD *record = example(3, 60000);
	SCOPED_RECORD *longer = example(1, 600000);
	SCOPED_RECORD *back = round_trip(record, ".scp");
	struct ecg_error error;
	char path[PATH_MAX];

	assert_same_signal(back, record, ".scp");
	assert_int_equal(save(longer, ".scp", path, &error), -EFBIG);
}

static void test_a_record_in_memory_reads_as_it_is(UNUSED void **state)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	SCOPED_RECORD *record = example(3, 9000);
	SCOPED_RECORD *back = NULL;

	require(ecg_reader_open_record(example(3, 9000), "name", NULL, &reader, NULL) == 0);
	require(ecg_reader_load(reader, &back, NULL) == 0);
	assert_same_signal(back, record, "memory");
	assert_same_info(&back->info, &record->info);
	assert_memory_equal(back->flags, record->flags, 3 * record->n_frames);
	assert_int_equal(back->n_events, record->n_events);
}

// A value for each kind, so that a field which is added to the table is tested too.
static void fill_field(const struct ecg_field *field, struct ecg_record_info *info)
{
	size_t index = (size_t)(field - ecg_field_table);
	char text[ECG_FIELD_TEXT_SIZE];
	struct ecg_error error;

	switch (field->kind) {
	case ECG_FIELD_TEXT:
		snprintf(text, sizeof(text), "Їж %zu <&\">", index);
		break;
	case ECG_FIELD_LINES:
		ECG_TEXT_SET(text, "First line\n\nC:\\new \\s [x]");
		while (strlen(text) < field->size - 32)
			ecg_text_add(text, sizeof(text), " ", "без змін %zu", strlen(text));
		break;
	case ECG_FIELD_UID:
		snprintf(text, sizeof(text), "1.2.826.0.1.%zu", index);
		break;
	case ECG_FIELD_NUMBER:
		snprintf(text, sizeof(text), "%zu", 40 + index);
		break;
	case ECG_FIELD_FLAG:
		ECG_TEXT_SET(text, "true");
		break;
	case ECG_FIELD_CHOICE:
		ECG_TEXT_SET(text, field->names[1]);
		break;
	case ECG_FIELD_DATE:
		ECG_TEXT_SET(text, "1957-03-09");
		break;
	case ECG_FIELD_TIME:
		snprintf(text, sizeof(text), "2024-03-01T10:%02zu:07.250-03:30", index);
		break;
	case ECG_FIELD_STATEMENTS:
		ECG_TEXT_SET(text, "Фібриляція передсердь [AFIB]\nNo code; <b>");
		break;
	}
	if (ecg_field_parse(field, text, info, &error) < 0)
		fail_msg("%s: %s", field->key, error.message);
}

static void assert_fields_survive(const struct ecg_record *record, const char *extension)
{
	SCOPED_RECORD *back = round_trip(record, extension);
	char text[ECG_FIELD_TEXT_SIZE], expected[ECG_FIELD_TEXT_SIZE];

	for (const struct ecg_field *field = ecg_field_table; field->key; field++) {
		ecg_field_format(field, &record->info, expected);
		// DICOM cannot do without UIDs, so it makes those that are missing.
		if (!*expected && field->kind == ECG_FIELD_UID && strcmp(extension, ".dcm") == 0)
			continue;
		if (strcmp(ecg_field_format(field, &back->info, text), expected) != 0)
			fail_msg("%s: %s is \"%s\", not \"%s\"", extension, field->key, text,
				 expected);
	}
	assert_int_equal(back->info.summary.n_statements, record->info.summary.n_statements);
	for (unsigned i = 0; i < back->info.summary.n_statements; i++)
		assert_string_equal(back->info.summary.statements[i].text,
				    record->info.summary.statements[i].text);
}

static void test_every_field_survives_every_format(UNUSED void **state)
{
	SCOPED_RECORD *record = example(12, 500);

	for (const struct ecg_field *field = ecg_field_table; field->key; field++)
		if (field->topic != ECG_TOPIC_SIGNAL)
			fill_field(field, &record->info);
	for (size_t f = 0; f < N_FULL_FORMATS; f++)
		assert_fields_survive(record, extensions[f]);
}

// Alone, a field cannot travel on the back of another.
static void test_each_field_survives_alone(UNUSED void **state)
{
	for (const struct ecg_field *field = ecg_field_table; field->key; field++) {
		SCOPED_RECORD *record = example(2, 100);

		if (field->topic != ECG_TOPIC_SIGNAL)
			fill_field(field, &record->info);
		for (size_t f = 0; f < N_FULL_FORMATS; f++)
			assert_fields_survive(record, extensions[f]);
	}
}

static void test_clinical_texts_of_full_length_survive(UNUSED void **state)
{
	SCOPED_RECORD *record = example(2, 100);

	for (const struct ecg_field *field = ecg_field_table; field->key; field++) {
		char *text = (char *)&record->info + field->offset;

		if (!(field->topic & ECG_NOTES_CLINICAL) ||
		    (field->kind != ECG_FIELD_TEXT && field->kind != ECG_FIELD_LINES))
			continue;
		// As many lines as there can be.
		for (size_t i = 0; i + 1 < field->size; i++)
			text[i] = field->kind == ECG_FIELD_LINES && i % 2 ? '\n' : 'x';
	}
	for (size_t f = 0; f < N_FULL_FORMATS; f++)
		assert_fields_survive(record, extensions[f]);
}

static void test_a_long_text_fits_the_lines_of_a_wfdb_header(UNUSED void **state)
{
	SCOPED_RECORD *record = example(2, 100);

	// A space falls on each side of every break in turn.
	for (size_t shift = 0; shift < 4; shift++) {
		memset(record->info.comment, 'x', shift + 1);
		record->info.comment[shift + 1] = '\0';
		while (strlen(record->info.comment) < 500)
			ecg_text_add(record->info.comment, sizeof(record->info.comment), " ",
				     "\\é");
		assert_fields_survive(record, ".hea");
	}
}

static int make_folder(UNUSED void **state)
{
	return mkdtemp(folder) ? 0 : -1;
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int kind,
			UNUSED struct FTW *place)
{
	return remove(path);
}

static int remove_folder(UNUSED void **state)
{
	return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_everything_survives),
		cmocka_unit_test(test_every_field_survives_every_format),
		cmocka_unit_test(test_each_field_survives_alone),
		cmocka_unit_test(test_clinical_texts_of_full_length_survive),
		cmocka_unit_test(test_a_long_text_fits_the_lines_of_a_wfdb_header),
		cmocka_unit_test(test_what_is_unknown_stays_unknown),
		cmocka_unit_test(test_hostile_names_stay_text),
		cmocka_unit_test(test_many_events_in_a_short_record),
		cmocka_unit_test(test_random_records),
		cmocka_unit_test(test_respiration),
		cmocka_unit_test(test_too_wide_a_signal_is_refused),
		cmocka_unit_test(test_scp_codes_what_is_long_and_refuses_what_is_longer),
		cmocka_unit_test(test_a_record_in_memory_reads_as_it_is),
	};

	return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
