// SPDX-License-Identifier: MIT
// The parts of ecg-view that need neither a screen nor a daemon.
#include <glib.h>
#include <glib/gstdio.h>
#include <math.h>

#include "ecg-view/live/battery.h"
#include "ecg-view/live/sweep.h"
#include "tests/unit/support/check.h"

#define START_NS (1000 * NS_PER_S)

static const struct ecg_stream_format twelve = {
	.rate_hz = 500,
	.n_leads = 12,
	.leads = {"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"},
};

static void add(struct history *history, const struct ecg_stream_format *format, double time_s,
		double uv, uint8_t flags)
{
	struct ecg_stream_frame frame = {.time_ns = START_NS + llround(time_s * 1e9)};

	for (unsigned i = 0; i < format->n_leads; i++) {
		frame.filtered_uv[i] = (float)(i % 2 ? uv : -uv);
		frame.flags[i] = flags;
	}
	require(history_add(history, format, &frame, 1) == 0);
}

static void a_second_stays_a_second_on_a_clock_that_is_off(UNUSED void **state)
{
	CLEANUP(history_clear) struct history history = {0};

	// A ramp of 1 µV a millisecond, for long enough that the oldest part is forgotten.
	for (int i = 0; i < 150 * 512; i++)
		add(&history, &twelve, i / 512.0, i / 0.512, 0);
	assert_between(ecg_record_duration_s(history.record), HISTORY_SECONDS, 140);
	for (size_t i = 0; i < history.record->n_frames; i += 997)
		assert_near(ecg_record_uv(history.record, i, 1),
			    (history_start_s(&history) - 1000) * 1000 + (double)i, 0.05);
}

static void nothing_is_drawn_across_a_gap_or_a_change_of_source(UNUSED void **state)
{
	CLEANUP(history_clear) struct history history = {0};
	struct ecg_stream_format simulated = twelve;

	for (int i = 0; i < 3000; i++)
		if (i < 500 || i >= 2000)
			add(&history, &twelve, i / 500.0, 100, 0);
	add(&history, &twelve, 1, 999, 0);
	assert_int_equal(history.record->n_frames, 5999);
	for (size_t i = 0; i < history.record->n_frames; i++)
		assert_int_equal(isnan(ecg_record_uv(history.record, i, 1)) != 0,
				 i > 998 && i <= 4000);

	simulated.origin = ECG_STREAM_ORIGIN_SIMULATED;
	add(&history, &simulated, 6, 100, 0);
	assert_int_equal(history.record->n_frames, 1);
	assert_int_equal(history.record->info.origin, ECG_ORIGIN_SIMULATED);
}

static void no_sample_outlasts_its_examination(UNUSED void **state)
{
	uint64_t seed = 5;

	// Word of the change may come before the frames around it, or after them.
	for (int trial = 0; trial < 50; trial++) {
		CLEANUP(history_clear) struct history history = {0};
		int change = 100 + (int)(random_bits(&seed) % 100);
		int told = change - 50 + (int)(random_bits(&seed) % 100);

		for (int i = 0; i < 300; i++) {
			add(&history, &twelve, i / 500.0, i < change ? 1000 : 0, 0);
			if (i >= told)
				require(history_forget(&history,
						       START_NS + change * (2 * NS_PER_MS)) == 0);
			require(history.record);
		}
		assert_int_equal(history.record->n_frames, 2 * (299 - change) + 1);
		for (size_t i = 0; i < history.record->n_frames; i++)
			assert_near(ecg_record_uv(history.record, i, 1), 0, 0);
	}
}

// Antialiasing depends a little on where a line is cut; a leftover or a hole differs by far more.
static unsigned count_differences(const struct ui *a, const struct ui *b)
{
	const uint8_t *pa = cairo_image_surface_get_data(a->surface),
		      *pb = cairo_image_surface_get_data(b->surface);
	int size = cairo_image_surface_get_stride(a->surface) *
		   cairo_image_surface_get_height(a->surface);
	unsigned n = 0;

	for (int i = 0; i < size; i++)
		n += i % 4 != 3 && abs(pa[i] - pb[i]) > 100;
	return n;
}

// Beats, with a lead off now and then; each beat is reported late.
static void go_on(struct history *history, struct sweep *sweep, int from, int to)
{
	for (int i = from; i < to; i++) {
		struct ecg_stream_event event = {.time_ns = START_NS + (i - 150) * (2 * NS_PER_MS),
						 .type = i % 800 ? ECG_STREAM_EVENT_BEAT
								 : ECG_STREAM_EVENT_PACE,
						 .code = ECG_BEAT_VENTRICULAR};

		add(history, &twelve, i / 500.0,
		    2500 * exp(-pow((i % 400 - 250) / 8.0, 2)) + 100 * sin(i / 40.0),
		    i % 1700 > 1500 ? ECG_SAMPLE_LEAD_OFF : 0);
		if (i % 400 == 0 && i > 0) {
			require(history_add_event(history, &event) == 0);
			sweep_touch(sweep, (double)event.time_ns / 1e9);
		}
	}
}

static void drawing_only_what_changed_gives_the_whole_picture(UNUSED void **state)
{
	uint64_t seed = 3;

	for (int trial = 0; trial < 6; trial++) {
		CLEANUP(history_clear) struct history history = {0};
		CLEANUP(sweep_release) struct sweep moving = {0}, whole = {0};
		CLEANUP(ui_release) struct ui a = {0}, b = {0};
		struct ecg_scale scale = {ecg_speeds_mm_per_s[4 - trial % 5], 10};
		struct ecg_selection all = ecg_selection_all(12), rhythm_row = {1, {1}};
		double pixels_per_mm = random_between(&seed, 3.5, 6);
		struct ecg_box box = {7, 11, 600, 400};
		long area = 0, n_steps = 0;

		require(ui_resize(&a, 800, 480, pixels_per_mm) == 0 &&
			ui_resize(&b, 800, 480, pixels_per_mm) == 0);
		go_on(&history, &moving, 0, 10);

		struct ecg_arrangement arrangement =
			ecg_arrange(trial % 3, history.record->info.leads, &all, &rhythm_row);

		sweep_draw(&moving, &a, box, &arrangement, scale, false, &history,
			   history_end_s(&history));
		for (int at = 10, n; at < 4500; at += n, n_steps++) {
			n = 1 + (int)(random_bits(&seed) % 40);
			go_on(&history, &moving, at, at + n);
			a.n_damaged = 0;
			sweep_advance(&moving, &a, (struct ecg_box){0}, &history,
				      history_end_s(&history));
			for (unsigned i = 0; i < a.n_damaged; i++)
				area += a.damaged[i].width * a.damaged[i].height;
		}
		sweep_draw(&whole, &b, box, &arrangement, scale, false, &history,
			   history_end_s(&history));
		assert_int_equal(count_differences(&a, &b), 0);
		assert_between((double)area / (double)n_steps, 1, box.width * box.height / 3);
	}
}

static void put(const char *root, const char *supply, const char *name, const char *text)
{
	g_autofree char *folder = g_build_filename(root, supply, NULL);
	g_autofree char *path = g_build_filename(folder, name, NULL);

	if (text) {
		g_mkdir(folder, 0700);
		require(g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600,
						 NULL));
	} else {
		g_remove(path);
		g_rmdir(folder);
	}
}

static void only_the_systems_own_battery_counts(UNUSED void **state)
{
	static const char *const files[][3] = {
		{"AC", "type", "Mains\n"},	{"mouse", "type", "Battery\n"},
		{"mouse", "scope", "Device\n"}, {"mouse", "capacity", "5\n"},
		{"BAT0", "type", "Battery\n"},	{"BAT0", "status", "Charging\n"},
		{"BAT0", "capacity", "62\n"},
	};
	g_autofree char *root = g_dir_make_tmp(NULL, NULL);

	require(root);
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		assert_false(battery_read(root).present);
		put(root, files[i][0], files[i][1], files[i][2]);
	}

	struct battery battery = battery_read(root);

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		put(root, files[i][0], files[i][1], NULL);
	assert_int_equal(g_rmdir(root), 0);
	assert_true(battery.present && battery.charging);
	assert_int_equal(battery.percent, 62);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_second_stays_a_second_on_a_clock_that_is_off),
		cmocka_unit_test(nothing_is_drawn_across_a_gap_or_a_change_of_source),
		cmocka_unit_test(no_sample_outlasts_its_examination),
		cmocka_unit_test(drawing_only_what_changed_gives_the_whole_picture),
		cmocka_unit_test(only_the_systems_own_battery_counts),
	};

	return cmocka_run_group_tests_name("view", tests, NULL, NULL);
}
