// SPDX-License-Identifier: MIT
// Every type of event as JSON.
#include <math.h>

#include "base/json-writer.h"
#include "formats/json/event.h"
#include "model/event-table.h"
#include "tests/unit/support/check.h"

#define MAX_TYPE 255

static const char *spell(struct ecg_event event)
{
	const struct ecg_frame_format format = {.n_leads = 2,
						.leads = {{.name = "I"}, {.name = "II"}}};
	static char line[512];
	FILE *file = fmemopen(line, sizeof(line), "w");

	require(file);
	assert_int_equal(ecg_event_write_json(file, &event, 0, &format, ECG_LABELS_IEC), 0);
	fclose(file);
	return line;
}

static void test_exercise_events_have_their_values(UNUSED void **state)
{
	assert_string_equal(
		spell((struct ecg_event){0, ECG_EVENT_PRESSURE, 0, 0, {150, 85, NAN, NAN}}),
		"{\"time_s\":0.000000,\"type\":\"pressure\",\"systolic_mmhg\":150,"
		"\"diastolic_mmhg\":85}\n");
	assert_string_equal(
		spell((struct ecg_event){
			0, ECG_EVENT_STAGE, ECG_PHASE_EXERCISE, 3, {NAN, 5.5F, 14, NAN}}),
		"{\"time_s\":0.000000,\"type\":\"stage\",\"phase\":\"exercise\",\"load_w\":null,"
		"\"speed_kmh\":5.50,\"grade_percent\":14.0,\"stage\":3}\n");
}

// Types that this version does not know are among them.
static void test_no_field_of_any_type_is_lost(UNUSED void **state)
{
	for (unsigned type = 1; type <= MAX_TYPE; type++) {
		const struct ecg_event plain = ecg_event_make(type, 0);
		struct ecg_event changed[2 + ARRAY_SIZE(plain.value)];
		char before[512];

		snprintf(before, sizeof(before), "%s", spell(plain));
		for (size_t i = 0; i < ARRAY_SIZE(changed); i++) {
			changed[i] = plain;
			changed[i].code = i == 0;
			changed[i].mask = i == 1;
			if (i >= 2)
				changed[i].value[i - 2] = 1;

			CLEANUP(json_object_putp)
			struct json_object *json = json_tokener_parse(spell(changed[i]));
			if (!json || strcmp(spell(changed[i]), before) == 0)
				fail_msg("type %u does not show its field %zu", type, i);
		}
	}
}

static void test_names_lead_back_to_their_types(UNUSED void **state)
{
	for (unsigned type = 1; type <= MAX_TYPE; type++)
		if (type <= ECG_EVENT_EXAMINATION ||
		    strcmp(ecg_event_type_name(type), "unknown") != 0)
			assert_int_equal(ecg_event_type_find(ecg_event_type_name(type)), type);
	for (unsigned episode = 0; episode < ECG_N_EPISODES; episode++)
		assert_non_null(ecg_event_code_word(ECG_EVENT_EPISODE_END, episode));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_exercise_events_have_their_values),
		cmocka_unit_test(test_no_field_of_any_type_is_lost),
		cmocka_unit_test(test_names_lead_back_to_their_types),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
