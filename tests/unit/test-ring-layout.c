// SPDX-License-Identifier: MIT
// The layout that docs/ring.md publishes. A row here is a promise: add rows, never change one.
#include "model/record.h"
#include "ring/layout.h"
#include "tests/unit/support/check.h"

#define AT(type, member, offset, size)                                                             \
	assert_int_equal(offsetof(struct type, member), offset);                                   \
	assert_int_equal(sizeof(((struct type *)0)->member), size)

#define SAME(public, internal, number)                                                             \
	assert_int_equal(public, number);                                                          \
	assert_int_equal(internal, number)
#define FLAG(name, number) SAME(ECG_STREAM_##name, ECG_SAMPLE_##name, number)
#define EVENT(name, number) SAME(ECG_STREAM_EVENT_##name, ECG_EVENT_##name, number)
#define ORIGIN(name, number) SAME(ECG_STREAM_ORIGIN_##name, ECG_ORIGIN_##name, number)

static void test_header(UNUSED void **state)
{
	assert_int_equal(RING_MAJOR, 1);
	AT(ring_header, magic, 0, 8);
	AT(ring_header, major, 8, 2);
	AT(ring_header, minor, 10, 2);
	AT(ring_header, size, 12, 4);
	AT(ring_header, tables[RING_FRAMES], 64, 32);
	AT(ring_header, tables[RING_EVENTS], 96, 32);
	AT(ring_header, tables[RING_FORMATS], 128, 32);
	AT(ring_table, offset, 0, 4);
	AT(ring_table, slot_size, 4, 4);
	AT(ring_table, capacity, 8, 4);
	AT(ring_table, first, 16, 8);
	AT(ring_table, head, 24, 8);
}

static void test_slots(UNUSED void **state)
{
	AT(ecg_stream_frame, sequence, 0, 8);
	AT(ecg_stream_frame, time_ns, 8, 8);
	AT(ecg_stream_frame, format, 16, 4);
	AT(ecg_stream_frame, respiration, 20, 4);
	AT(ecg_stream_frame, filtered_uv, 24, 64);
	AT(ecg_stream_frame, unfiltered_uv, 88, 64);
	AT(ecg_stream_frame, flags, 152, 16);
	assert_int_equal(ring_entry_size(RING_FRAMES), 176);

	AT(ecg_stream_event, time_ns, 8, 8);
	AT(ecg_stream_event, type, 16, 2);
	AT(ecg_stream_event, code, 18, 2);
	AT(ecg_stream_event, mask, 20, 4);
	AT(ecg_stream_event, value, 24, 16);
	assert_int_equal(ring_entry_size(RING_EVENTS), 48);

	AT(ecg_stream_format, rate_hz, 8, 8);
	AT(ecg_stream_format, start_ns, 16, 8);
	AT(ecg_stream_format, n_leads, 24, 4);
	AT(ecg_stream_format, origin, 28, 4);
	AT(ecg_stream_format, has_respiration, 32, 4);
	AT(ecg_stream_format, leads, 64, 256);
	assert_int_equal(ring_entry_size(RING_FORMATS), 320);
}

static void test_numbers(UNUSED void **state)
{
	FLAG(LOST, 0x01);
	FLAG(LEAD_OFF, 0x02);
	FLAG(OVERLOAD, 0x04);
	FLAG(UNAVAILABLE, 0x08);
	FLAG(INVALID, 0x0f);
	FLAG(SETTLING, 0x10);
	FLAG(PACE, 0x20);
	FLAG(CALIBRATION, 0x40);
	FLAG(FLAT, 0x80);
	ORIGIN(PATIENT, 0);
	ORIGIN(SIMULATED, 1);
	ORIGIN(REPLAYED, 2);
	EVENT(PACE, 1);
	EVENT(BEAT, 2);
	EVENT(LEAD_OFF, 3);
	EVENT(LEAD_ON, 4);
	EVENT(OVERLOAD, 5);
	EVENT(OVERLOAD_END, 6);
	EVENT(GAP, 7);
	EVENT(R_WAVE, 8);
	EVENT(EPISODE_START, 9);
	EVENT(EPISODE_END, 10);
	EVENT(FLAT, 11);
	EVENT(FLAT_END, 12);
	EVENT(SETTLE, 13);
	EVENT(SETTINGS, 14);
	EVENT(MARK, 15);
	EVENT(BREATH, 16);
	EVENT(ST_LEVEL, 17);
	EVENT(STAGE, 18);
	EVENT(PRESSURE, 19);
	EVENT(QUALITY, 21);
	EVENT(LEAD_QUALITY, 22);
}

static void test_codes(UNUSED void **state)
{
	static const char *const electrodes[] = {"R",  "L",  "F",  "C1", "C2",
						 "C3", "C4", "C5", "C6", "N"};
	static const char *const episodes[] = {"asystole",
					       "pause",
					       "bradycardia",
					       "tachycardia",
					       "ventricular_run",
					       "ventricular_tachycardia",
					       "ventricular_fibrillation",
					       "bigeminy",
					       "atrial_fibrillation",
					       "supraventricular_tachycardia",
					       "no_capture"};

	for (unsigned i = 0; i < ARRAY_SIZE(electrodes); i++)
		assert_string_equal(ecg_electrode_name(i, ECG_LABELS_IEC), electrodes[i]);
	for (unsigned i = 0; i < ARRAY_SIZE(episodes); i++)
		assert_string_equal(ecg_episode_name(i), episodes[i]);
	for (unsigned i = 0; i < 5; i++)
		assert_int_equal(ecg_beat_class_letter(i), "?NSVP"[i]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_header), cmocka_unit_test(test_slots),
		cmocka_unit_test(test_numbers), cmocka_unit_test(test_codes)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
