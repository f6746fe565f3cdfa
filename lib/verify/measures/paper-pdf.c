// SPDX-License-Identifier: MIT
// The printer's own accuracy is not in these figures.
#include "render/trace.h"
#include "verify/check.h"

#define PIXELS_PER_MM 40
#define WIDTH_MM 30
#define HEIGHT_MM 100
#define MIDDLE_MM (HEIGHT_MM / 2.0)
#define HALF_INK 128
#define MAX_CROSSINGS 64

struct sheet {
	cairo_surface_t *surface;
	struct ecg_canvas canvas;
};

struct crossings {
	unsigned n;
	double centres_mm[MAX_CROSSINGS], widths_mm[MAX_CROSSINGS];
};

// A sheet without memory draws nothing, and so measures NaN.
static struct sheet sheet_new(void)
{
	static const uint32_t black[ECG_N_INKS] = {0};
	cairo_surface_t *surface = cairo_image_surface_create(
		CAIRO_FORMAT_A8, WIDTH_MM * PIXELS_PER_MM, HEIGHT_MM * PIXELS_PER_MM);
	struct sheet sheet = {surface, {cairo_create(surface), black}};

	cairo_scale(sheet.canvas.cr, PIXELS_PER_MM, PIXELS_PER_MM);
	return sheet;
}

static void sheet_done(struct sheet *sheet)
{
	cairo_destroy(sheet->canvas.cr);
	cairo_surface_destroy(sheet->surface);
}

static const uint8_t *pixel_row(const struct sheet *sheet, int y)
{
	static const uint8_t blank[WIDTH_MM * PIXELS_PER_MM] = {0};
	const uint8_t *pixels = cairo_image_surface_get_data(sheet->surface);

	return pixels ? pixels + (ptrdiff_t)y * cairo_image_surface_get_stride(sheet->surface)
		      : blank;
}

// From the highest ink to the lowest.
static double ink_height_mm(const struct sheet *sheet)
{
	double top = NAN, bottom = NAN;

	cairo_surface_flush(sheet->surface);
	for (int y = 0; y < HEIGHT_MM * PIXELS_PER_MM; y++) {
		const uint8_t *row = pixel_row(sheet, y);
		uint8_t any = 0;

		for (int x = 0; x < WIDTH_MM * PIXELS_PER_MM; x++)
			any |= row[x];
		if (any >= HALF_INK) {
			top = fmin(top, y);
			bottom = y + 1;
		}
	}
	return (bottom - top) / PIXELS_PER_MM;
}

// The strokes that cross a level line, but for any cut by the sheet's edge.
static void find_crossings(const struct sheet *sheet, double y_mm, struct crossings *ret)
{
	const uint8_t *row;
	int start = 0;

	cairo_surface_flush(sheet->surface);
	row = pixel_row(sheet, (int)(y_mm * PIXELS_PER_MM));
	ret->n = 0;
	for (int x = 1; x < WIDTH_MM * PIXELS_PER_MM && ret->n < MAX_CROSSINGS; x++) {
		if (row[x] >= HALF_INK && row[x - 1] < HALF_INK)
			start = x;
		if (row[x] < HALF_INK && row[x - 1] >= HALF_INK && start > 0) {
			ret->centres_mm[ret->n] = (start + x) / 2.0 / PIXELS_PER_MM;
			ret->widths_mm[ret->n++] = (double)(x - start) / PIXELS_PER_MM;
		}
	}
}

static double line_width_mm(void)
{
	static const float flat[100] = {0};
	CLEANUP(sheet_done) struct sheet sheet = sheet_new();

	ecg_draw_wave(&sheet.canvas, 0, MIDDLE_MM, &(struct ecg_trace){flat, ARRAY_SIZE(flat), 100},
		      ECG_STANDARD_SCALE, ECG_INK_TRACE);
	return ink_height_mm(&sheet);
}

static void draw_trial(const struct ecg_check *check, const struct sheet *sheet,
		       struct ecg_scale scale)
{
	unsigned lead = ecg_check_best_lead(check);
	struct ecg_trace trace = ecg_trace_of(check->trial->filtered, lead, 0, 1);

	trace.zero_uv = ecg_ruler_levels(ecg_check_lane(check, lead), 0, 1).mean;
	ecg_draw_wave(&sheet->canvas, 0, MIDDLE_MM, &trace, scale, ECG_INK_TRACE);
}

static void report_at(struct ecg_check *check, double setting, const char *unit, double error)
{
	char quantity[48];

	snprintf(quantity, sizeof(quantity), "error at %g %s", setting, unit);
	ecg_check_report(check, quantity, NULL, error, check->row->limit);
}

static void measure_gain(struct ecg_check *check)
{
	double line_mm = line_width_mm();

	for (const double *gain = ecg_gains_mm_per_mv; *gain > 0; gain++) {
		CLEANUP(sheet_done) struct sheet sheet = sheet_new();

		draw_trial(check, &sheet, (struct ecg_scale){50, *gain});
		report_at(check, *gain, "mm/mV",
			  ecg_percent(ink_height_mm(&sheet) - line_mm,
				      *gain * check->request.stimulus.mv));
	}
}

static void measure_speed(struct ecg_check *check)
{
	for (const double *speed = ecg_speeds_mm_per_s; *speed > 0; speed++) {
		CLEANUP(sheet_done) struct sheet sheet = sheet_new();
		struct crossings crossings;
		double period_mm = NAN;

		draw_trial(check, &sheet, (struct ecg_scale){*speed, 10});
		find_crossings(&sheet, MIDDLE_MM, &crossings);
		if (crossings.n >= 5) { // the first and last may be the trace's ends
			unsigned n_periods = (crossings.n - 3) / 2;

			period_mm = (crossings.centres_mm[1 + 2 * n_periods] -
				     crossings.centres_mm[1]) /
				    n_periods;
		}
		report_at(check, *speed, "mm/s",
			  ecg_percent(period_mm, *speed / check->request.stimulus.hz));
	}
}

static void measure_grid(struct ecg_check *check)
{
	CLEANUP(sheet_done) struct sheet sheet = sheet_new();
	struct crossings lines;
	double minor_mm = NAN, major_mm = NAN, last_major_mm = NAN;

	ecg_draw_grid(&sheet.canvas, (struct ecg_box){0, 0, WIDTH_MM, 10});
	find_crossings(&sheet, 2.5, &lines);
	if (lines.n > 1)
		minor_mm = (lines.centres_mm[lines.n - 1] - lines.centres_mm[0]) / (lines.n - 1);
	for (unsigned i = 1; i < lines.n; i++)
		if (lines.widths_mm[i] > lines.widths_mm[0]) {
			major_mm = lines.centres_mm[i] - last_major_mm;
			last_major_mm = lines.centres_mm[i];
		}
	report_at(check, 1, "mm", ecg_percent(minor_mm, 1));
	report_at(check, 5, "mm", ecg_percent(major_mm, 5));
}

static void measure_calibration(struct ecg_check *check)
{
	double line_mm = line_width_mm();

	for (const double *gain = ecg_gains_mm_per_mv; *gain > 0; gain++) {
		CLEANUP(sheet_done) struct sheet sheet = sheet_new();

		ecg_draw_calibration(&sheet.canvas, 1, MIDDLE_MM, (struct ecg_scale){25, *gain});
		report_at(check, *gain, "mm/mV",
			  ecg_percent(ink_height_mm(&sheet) - line_mm, *gain));
	}
}

static void measure_line(struct ecg_check *check)
{
	ecg_check_report(check, "width of line", NULL, line_width_mm(), check->row->limit);
}

static void measure_pace(struct ecg_check *check)
{
	CLEANUP(sheet_done) struct sheet sheet = sheet_new();

	ecg_draw_pace_mark(&sheet.canvas, 5, MIDDLE_MM);
	ecg_check_report(check, "height of mark", NULL, ink_height_mm(&sheet), check->row->limit);
}

void ecg_measure_ink(struct ecg_check *check)
{
	static ecg_measure_fn *const measures[] = {
		[ECG_ON_PAPER_GAIN] = measure_gain,
		[ECG_ON_PAPER_SPEED] = measure_speed,
		[ECG_ON_PAPER_GRID] = measure_grid,
		[ECG_ON_PAPER_CALIBRATION] = measure_calibration,
		[ECG_ON_PAPER_LINE] = measure_line,
		[ECG_ON_PAPER_PACE] = measure_pace,
	};

	measures[check->row->paper](check);
}
