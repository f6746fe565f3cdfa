// SPDX-License-Identifier: MIT
#include <math.h>

#include "render/caption.h"
#include "render/plot.h"
#include "render/sheet.h"
#include "render/table.h"
#include "tests/unit/support/check.h"

#define WIDTH 400
#define HEIGHT 300
#define PIXELS_PER_MM 3.0

// Everything is drawn in black but the trace and the accent, so that only those can be seen.
static const uint32_t palette[ECG_N_INKS] = {
	[ECG_INK_TRACE] = 0xffffff, [ECG_INK_ACCENT] = 0xffffff};

static struct ecg_canvas new_canvas(void)
{
	CLEANUP(cairo_surface_destroyp)
	cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
	struct ecg_canvas canvas = {cairo_create(image), palette, 1 / PIXELS_PER_MM};

	cairo_scale(canvas.cr, PIXELS_PER_MM, PIXELS_PER_MM);
	return canvas;
}

// The box around what is lit, in mm. Destroys the canvas.
static struct ecg_box take_extent(struct ecg_canvas canvas)
{
	cairo_surface_t *image = cairo_get_target(canvas.cr);
	int left = WIDTH, right = 0, top = HEIGHT, bottom = 0;

	assert_int_equal(cairo_status(canvas.cr), CAIRO_STATUS_SUCCESS);
	cairo_surface_flush(image);

	const uint32_t *pixels = (const uint32_t *)cairo_image_surface_get_data(image);

	for (int i = 0; i < WIDTH * HEIGHT; i++)
		if ((pixels[i] & 0xff) > 60) {
			left = MIN(left, i % WIDTH);
			right = MAX(right, i % WIDTH + 1);
			top = MIN(top, i / WIDTH);
			bottom = i / WIDTH + 1;
		}
	cairo_destroy(canvas.cr);
	return (struct ecg_box){left / PIXELS_PER_MM, top / PIXELS_PER_MM,
				(right - left) / PIXELS_PER_MM, (bottom - top) / PIXELS_PER_MM};
}

static void a_peak_of_one_sample_is_never_lost(UNUSED void **state)
{
	uint64_t seed = 1;

	for (int trial = 0; trial < 100; trial++) {
		struct ecg_canvas canvas = new_canvas();
		struct ecg_scale scale = {ecg_speeds_mm_per_s[trial % 5], 10};
		double up = random_between(&seed, 500, 4000),
		       down = random_between(&seed, 500, 4000);
		size_t at = 1 + random_bits(&seed) % 1900;
		float uv[2000] = {0};

		uv[at] = (float)up;
		uv[at + 1 + random_bits(&seed) % 20] = (float)-down;
		ecg_draw_wave(&canvas, random_between(&seed, 1, 2), 50,
			      &(struct ecg_trace){uv, ARRAY_SIZE(uv), 1000}, scale, ECG_INK_TRACE);

		struct ecg_box lit = take_extent(canvas);

		assert_between(lit.y, 50 - up / 100 - 0.6, 50 - up / 100 + 0.1);
		assert_between(ecg_box_bottom(lit), 50 + down / 100 - 0.1, 50 + down / 100 + 0.6);
	}
}

static void a_sheet_says_truly_whether_a_trace_is_cut(UNUSED void **state)
{
	struct ecg_record_info info = {.rate_hz = 250, .n_leads = ECG_N_STANDARD_LEADS};
	struct ecg_selection all = ecg_selection_all(info.n_leads), rhythm_row = {1, {1}};
	struct ecg_box box = {5, 10, 110, 80};
	unsigned n_cut = 0;
	uint64_t seed = 2;

	for (unsigned i = 0; i < info.n_leads; i++)
		info.leads[i] = ecg_lead_from_id(i);
	for (int trial = 0; trial < 60; trial++) {
		CLEANUP(ecg_record_freep) struct ecg_record *record = ecg_record_new(&info);
		float beat[ECG_N_STANDARD_LEADS], rest[ECG_N_STANDARD_LEADS] = {0};
		struct ecg_canvas canvas = new_canvas();

		require(record);
		for (unsigned i = 0; i < info.n_leads; i++)
			beat[i] = (float)(random_normal(&seed) * 40 * trial);
		for (int i = 0; i < 1000; i++)
			require(ecg_record_append(record, 1, i % 200 == 100 ? beat : rest, NULL,
						  NULL) == 0);

		struct ecg_sheet sheet = {record,
					  ecg_arrange(trial % 3, info.leads, &all, &rhythm_row),
					  ECG_STANDARD_SCALE, .seconds = 4};
		bool whole = ecg_draw_sheet(&canvas, box, &sheet);
		struct ecg_box lit = take_extent(canvas);
		double clearance = fmin(lit.y - box.y, ecg_box_bottom(box) - ecg_box_bottom(lit));

		assert_true(whole || clearance < 0.1);
		assert_true(!whole || trial > 10 || clearance > 0.1);
		assert_true(clearance > -0.4);
		n_cut += !whole;
	}
	assert_between(n_cut, 5, 40);
}

static void a_plot_stays_in_its_box_whatever_the_data(UNUSED void **state)
{
	static const double values[][3] = {{1, 2, 3},	      {5, 5, 5},	 {0, 0, 0},
					   {NAN, NAN, NAN},   {-1e30, 0, 1e30},	 {1e-9, 2e-9, NAN},
					   {1, INFINITY, -4}, {1e12, 1e12, 1e12}};

	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		for (int kind = 0; kind <= ECG_SERIES_STEPS; kind++) {
			struct ecg_canvas canvas = new_canvas();
			struct ecg_plot plot = {
				.y.logarithmic = kind == ECG_SERIES_POINTS,
				.series = {{kind, 3, values[i], .step = 1, .ink = ECG_INK_ACCENT}}};

			ecg_draw_plot(&canvas, (struct ecg_box){20, 20, 80, 50}, &plot);

			struct ecg_box lit = take_extent(canvas);

			assert_true(i > 0 || lit.width > 40);
			assert_true(lit.width < 0 ||
				    (lit.x >= 20 && lit.y >= 20 && ecg_box_right(lit) <= 100 &&
				     ecg_box_bottom(lit) <= 70));
		}
}

static void a_table_runs_over_pages_with_its_head(UNUSED void **state)
{
	static const struct ecg_column columns[] = {{"Name"}, {"Value"}};
	CLEANUP(ecg_document_freep) struct ecg_document *document = NULL;

	require(ecg_document_new(&(struct ecg_document_options){0}, &document, NULL) == 0);

	struct ecg_table table = {document, columns, ARRAY_SIZE(columns)};
	struct ecg_box page = ecg_document_room(document);

	ECG_TABLE_ROW(&table, ECG_INK_TEXT, "a", NULL);

	double head_and_row = ecg_document_room(document).y - page.y;

	while (ecg_document_pages(document) == 1) {
		assert_true(ecg_document_room(document).height >= 0);
		ECG_TABLE_ROW(&table, ECG_INK_TEXT, "a", NULL);
	}
	assert_near(ecg_document_room(document).y - page.y, head_and_row, 1e-9);
}

static void ages_suit_the_patient(UNUSED void **state)
{
	struct ecg_patient patient = {.birth_date = {2020, 2, 10}};

	assert_non_null(
		strstr(ecg_caption_person(&patient, (struct ecg_date){2020, 2, 13}).text, " 3 d"));
	assert_non_null(strstr(ecg_caption_person(&patient, (struct ecg_date){2020, 8, 20}).text,
			       " 6 months"));
	assert_non_null(strstr(ecg_caption_person(&patient, (struct ecg_date){2050, 2, 9}).text,
			       " 29 years"));
	assert_non_null(strstr(ecg_caption_person(&patient, (struct ecg_date){2050, 2, 10}).text,
			       " 30 years"));
	assert_string_equal(ecg_caption_person(&patient, (struct ecg_date){0}).text,
			    "Born 2020-02-10");
}

static void test_every_episode_has_words_of_its_own(UNUSED void **state)
{
	for (unsigned episode = 0; episode < ECG_N_EPISODES; episode++)
		assert_non_null(ecg_episode_text(episode));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_episode_has_words_of_its_own),
		cmocka_unit_test(a_peak_of_one_sample_is_never_lost),
		cmocka_unit_test(a_sheet_says_truly_whether_a_trace_is_cut),
		cmocka_unit_test(a_plot_stays_in_its_box_whatever_the_data),
		cmocka_unit_test(a_table_runs_over_pages_with_its_head),
		cmocka_unit_test(ages_suit_the_patient),
	};

	return cmocka_run_group_tests_name("render", tests, NULL, NULL);
}
