// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/text.h"
#include "model/record-fields.h"
#include "tests/unit/support/check.h"

static void test_lead_spellings(UNUSED void **state)
{
	static const struct {
		const char *text;
		enum ecg_lead_id id;
	} cases[] = {
		{"i", ECG_LEAD_I},	   {"Lead II", ECG_LEAD_II},
		{"MLII", ECG_LEAD_II},	   {"lead 3", ECG_LEAD_III},
		{"AVR", ECG_LEAD_AVR},	   {"-aVR", ECG_LEAD_MINUS_AVR},
		{"ECG-aVR", ECG_LEAD_AVR}, {"ECG - aVR", ECG_LEAD_AVR},
		{"ECG V1", ECG_LEAD_V1},   {"V4R", ECG_LEAD_V4R},
		{"vx", ECG_LEAD_X},	   {"MDC_ECG_LEAD_V6", ECG_LEAD_V6},
		{"II (mV)", ECG_LEAD_II},  {"ECG 2", ECG_LEAD_OTHER},
		{"", ECG_LEAD_OTHER},	   {"ECG", ECG_LEAD_OTHER},
		{"Resp", ECG_LEAD_OTHER},  {"V10", ECG_LEAD_OTHER},
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		if (ecg_lead_parse(cases[i].text) != cases[i].id)
			fail_msg("\"%s\" is misread", cases[i].text);
	for (int id = 0; id < ECG_LEAD_OTHER; id++)
		assert_int_equal(ecg_lead_parse(ecg_lead_from_id(id).name), id);
}

// The definitions of IEC 60601-2-25 table 201.106, with Frank's I, E, C, A, M, H on C1 to C6.
static void test_leads_equal_their_definitions(UNUSED void **state)
{
	static const char *const sums[][2] = {
		{"I", "L - R"},
		{"II", "LL-RA"},
		{"III", "f - l"},
		{"aVR", "R - (L + F)/2"},
		{"-aVR", "-R + 0,5*(L + F)"},
		{"aVL", "L - (R+F)/2"},
		{"aVF", "F - (L+R)/2"},
		{"V3", "C3 - (L + R + F)/3"},
		{"V6", "C6 - WCT"},
		{"X", "0.610 C4 + 0.171 C3 - 0.781 C1"},
		{"Y", "0.655F + 0.345C5 - C6"},
		{"Z", "0.133C4 + 0.736C5 - 0.264C1 - 0.374C2 - 0.231C3"},
	};

	for (size_t i = 0; i < ARRAY_SIZE(sums); i++) {
		struct ecg_lead known = ecg_lead_from_name(sums[i][0]);
		struct ecg_lead lead;

		require(ecg_lead_from_sum("sum", sums[i][1], &lead, NULL) == 0);
		for (int e = 0; e < ECG_N_ELECTRODES; e++)
			assert_near(lead.weights[e], known.weights[e], 1e-6);
	}
}

static void test_wrong_sums_name_their_cause(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{"L + R", "add up to 2"},
		{"L - L", "cancel"},
		{"L - Q", "\"Q\""},
		{"L - (R", "not closed"},
		{"L - R/0", "other than"},
		{"L R", "expected + or -"},
		{"", "expected an"},
		{"L - N", "\"N\""},
		{"((((((((((L-R))))))))))", "nested"},
	};
	struct ecg_error error;
	struct ecg_lead lead;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(ecg_lead_from_sum("x", cases[i][0], &lead, &error), -EINVAL);
		if (!strstr(error.message, cases[i][1]))
			fail_msg("%s: %s", cases[i][0], error.message);
	}
}

static void test_any_bytes_become_one_printable_line(UNUSED void **state)
{
	uint64_t seed = 1;

	for (int round = 0; round < 20000; round++) {
		char text[24] = "";
		char cut[9];

		for (size_t i = 0; i + 1 < sizeof(text); i++)
			text[i] = (char)(random_bits(&seed) % 255 + 1);
		ecg_text_make_printable(text);
		ECG_TEXT_SET(cut, text);
		assert_int_equal(strlen(text), sizeof(text) - 1);
		assert_true(ecg_text_is_utf8(text) && ecg_text_is_utf8(cut));
		assert_null(strpbrk(text, "\n\r\033\177"));
	}
	assert_false(ecg_text_is_utf8("\xc0\xaf") || ecg_text_is_utf8("\xed\xa0\x80"));
}

static void test_settings_as_people_type_them(UNUSED void **state)
{
	static const char *const cases[][3] = {
		{"LOWPASS", " 35 Hz", "35"},
		{"lowpass", "0", "off"},
		{"Output_Rate", "500.0", "500"},
		{"LeadSystem", "Frank", "frank"},
		{"pace-detection", "No", "off"},
		{"chest-leads", "v1 v2 V4R v7;v8,v9", "V1,V2,V4r,V7,V8,V9"},
		{"lowpass", "40", NULL},
		{"output-rate", "off", NULL},
		{"pause", "2000.5", NULL},
		{"chest-leads", "V1,V1,V3,V4,V5,V6", NULL},
		{"chest-leads", "V1,V2", NULL},
		{"vt-beats", "2", NULL},
	};
	char text[ECG_SETTING_TEXT_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct ecg_setting *setting = ecg_setting_find(cases[i][0]);
		struct ecg_settings settings = ecg_settings_default;

		require(setting);
		assert_int_equal(ecg_setting_parse(setting, cases[i][1], &settings, NULL),
				 cases[i][2] ? 0 : -EINVAL);
		if (cases[i][2])
			assert_string_equal(ecg_setting_format(setting, &settings, text),
					    cases[i][2]);
		else
			assert_false(
				ecg_setting_differs(setting, &settings, &ecg_settings_default));
	}
}

static void test_age_turns_on_the_birthday(UNUSED void **state)
{
	struct ecg_patient patient = {.birth_date = {2008, 3, 1}, .age_years = 50};

	assert_between(ecg_patient_age(&patient, (struct ecg_date){2026, 2, 28}), 17.9, 17.9999);
	assert_near(ecg_patient_age(&patient, (struct ecg_date){2026, 3, 1}), 18, 0);
	assert_near(ecg_patient_age(&patient, (struct ecg_date){0}), 50, 0);
	assert_true(
		isnan(ecg_patient_age(&(struct ecg_patient){0}, (struct ecg_date){2026, 3, 1})));
	assert_false(ecg_date_is_valid((struct ecg_date){1900, 2, 29}));
}

static void test_doubtful_patient_fields_are_refused(UNUSED void **state)
{
	static const char *const refused[][2] = {
		{"birth_date", "01/02/1980"},
		{"birth_date", "01.02.80"},
		{"birth_date", "1981-02-29"},
		{"birth_date", "31.02.1980"},
		{"birth_date", "2999-01-01"},
		{"birth_date", "01.01.1857"},
		{"height_cm", "1.80"},
		{"sex", "x"},
		{"family_name", "a\nb"},
		{"id", "\xff"},
		{"shoe", "42"},
	};
	struct ecg_patient patient = {0};

	for (size_t i = 0; i < ARRAY_SIZE(refused); i++)
		assert_int_equal(
			ecg_patient_set_field(&patient, refused[i][0], refused[i][1], NULL),
			-EINVAL);
	assert_int_equal(ecg_patient_set_field(&patient, "birth_date", "01.02.1980", NULL), 0);
	assert_int_equal(patient.birth_date.month, 2);
	assert_int_equal(ecg_patient_set_field(&patient, "weight_kg", "72,5", NULL), 0);
	assert_near(patient.weight_kg, 72.5, 0);
}

static void test_a_stored_birth_date_opens_and_an_amended_one_is_checked(UNUSED void **state)
{
	struct ecg_record_info info = {.start.date = {2020, 5, 5}};

	assert_int_equal(ecg_record_set_field(&info, "patient.birth_date", "2999-01-01", NULL), 0);
	assert_int_equal(ecg_record_enter_field(&info, "patient.birth_date", "06.05.2020", NULL),
			 -EINVAL);
	assert_int_equal(info.patient.birth_date.year, 2999);
	assert_int_equal(ecg_record_enter_field(&info, "patient.birth_date", "05.05.2020", NULL),
			 0);
	assert_near(ecg_record_age(&info), 0, 0);
}

static void test_a_wrong_clock_gives_no_age(UNUSED void **state)
{
	struct ecg_record_info info = {.start.date = {1970, 1, 1},
				       .patient.birth_date = {1957, 1, 1}};

	assert_true(isnan(ecg_record_age(&info)));
	info.start.date.year = 2000;
	assert_near(ecg_record_age(&info), 43, 0);
	info.doubtful_clock = true;
	assert_true(isnan(ecg_record_age(&info)));
	info.patient.age_years = 69;
	assert_near(ecg_record_age(&info), 69, 0);
}

static void test_a_part_is_another_instance_without_the_reading(UNUSED void **state)
{
	const struct ecg_record_info whole = {
		.rate_hz = 500, .instance_uid = "1.2.3", .reading.confirmed_by = "Dr A"};
	struct ecg_record_info all = whole, first = whole, again = whole, second = whole;

	ecg_record_info_narrow(&all, 0, 100, 100);
	ecg_record_info_narrow(&first, 0, 50, 100);
	ecg_record_info_narrow(&again, 0, 50, 100);
	ecg_record_info_narrow(&second, 50, 50, 100);
	assert_string_equal(all.instance_uid, "1.2.3");
	assert_true(ecg_reading_is_confirmed(&all.reading));
	assert_true(ecg_uid_is_valid(first.instance_uid));
	assert_string_equal(first.instance_uid, again.instance_uid);
	assert_string_not_equal(first.instance_uid, second.instance_uid);
	assert_string_not_equal(first.instance_uid, "1.2.3");
	assert_false(ecg_reading_is_present(&first.reading));
}

static void test_slice_keeps_time_marks_and_events(UNUSED void **state)
{
	const struct ecg_record_info info = {
		.rate_hz = 2, .n_leads = 1, .start = {{2025, 12, 31}, 23, 59, 59}};
	const float uv[] = {0, 1, 2, NAN, 4, 5};
	const uint8_t flags[] = {0, 0, 0, 0, ECG_SAMPLE_OVERLOAD, 0};
	CLEANUP(ecg_record_freep) struct ecg_record *record = ecg_record_new(&info);

	require(record && ecg_record_append(record, 6, uv, flags, NULL) == 0);
	for (int half_s = 5; half_s >= 0; half_s--) {
		struct ecg_event mark = ecg_event_make(ECG_EVENT_MARK, half_s * NS_PER_S / 2);
		require(ecg_record_add_event(record, &mark) == 0);
	}

	CLEANUP(ecg_record_freep) struct ecg_record *slice = ecg_record_slice(record, 3, 2);
	require(slice && slice->n_frames == 2 && slice->n_events == 2);
	assert_true(slice->flags[0] == ECG_SAMPLE_LOST && isnan(slice->uv[1]));
	assert_int_equal(slice->events[1].time_ns, NS_PER_S / 2);
	assert_int_equal(slice->info.start.date.year, 2026);
	assert_int_equal(slice->info.start.millisecond, 500);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_lead_spellings),
		cmocka_unit_test(test_leads_equal_their_definitions),
		cmocka_unit_test(test_wrong_sums_name_their_cause),
		cmocka_unit_test(test_any_bytes_become_one_printable_line),
		cmocka_unit_test(test_settings_as_people_type_them),
		cmocka_unit_test(test_a_stored_birth_date_opens_and_an_amended_one_is_checked),
		cmocka_unit_test(test_a_wrong_clock_gives_no_age),
		cmocka_unit_test(test_a_part_is_another_instance_without_the_reading),
		cmocka_unit_test(test_age_turns_on_the_birthday),
		cmocka_unit_test(test_doubtful_patient_fields_are_refused),
		cmocka_unit_test(test_slice_keeps_time_marks_and_events),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
