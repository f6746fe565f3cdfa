// SPDX-License-Identifier: MIT
#include "ecg-view/live/sweep.h"

#include <math.h>

#define ERASE_MM 3.5
#define PEN_PIXELS 3 // a line reaches this far from its samples
#define BREATH_WINDOW_S 15.0

struct painter {
	const struct sweep *sweep;
	const struct ecg_canvas *canvas;
	const struct history *history;
};

static double period_s(const struct sweep *sweep, const struct lane *lane)
{
	return lane->width / sweep->scale.mm_per_s;
}

static const char *lane_state(const struct lane *lane, const struct history *history)
{
	if (lane->lead < 0)
		return lane->lead == LANE_EMPTY ? "Not available" : NULL;

	const char *state = ecg_sample_flags_text(history->last.flags[lane->lead]);

	return !state && history->noisy_leads & BIT(lane->lead) ? "Noisy" : state;
}

// The middle and the range of the last breaths, in whatever unit they have.
static double measure_breaths(const struct ecg_record *record, double *zero)
{
	size_t n = MIN(record->n_frames, (size_t)(BREATH_WINDOW_S * HISTORY_RATE_HZ));
	double low = NAN, high = NAN;

	for (size_t i = record->n_frames - n; record->respiration && i < record->n_frames;
	     i += 100) {
		low = fmin(low, record->respiration[i]);
		high = fmax(high, record->respiration[i]);
	}
	*zero = high > low ? (low + high) / 2 : 0;
	return high > low ? high - low : 0;
}

static void draw_event(const struct painter *p, const struct lane *lane, double x,
		       const struct ecg_event *event)
{
	if (lane->lead == LANE_RESPIRATION) {
		if (event->type == ECG_EVENT_BREATH)
			ecg_draw_line(p->canvas, x, lane->top, x, lane->top + 2, 0.4, ECG_INK_TEXT);
	} else if (event->type == ECG_EVENT_PACE) {
		ecg_draw_pace_mark(p->canvas, x, lane->baseline);
	} else if (event->type == ECG_EVENT_MARK) {
		ecg_draw_line(p->canvas, x, lane->baseline + 2, x, lane->baseline + 6, 0.6,
			      ECG_INK_ACCENT);
	} else if (event->type == ECG_EVENT_BEAT && lane->annotated) {
		ecg_draw_beat_class(p->canvas, x, lane->top, p->sweep->text_mm * 0.85, event->code);
	}
}

static size_t first_event_from(const struct ecg_record *record, double from_s)
{
	size_t low = 0, high = record->n_events;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if ((double)record->events[middle].time_ns / 1e9 < from_s)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

// `from_s` is a time in the record, and lies at x.
static void draw_span(const struct painter *p, const struct lane *lane, double x, double from_s,
		      double seconds)
{
	const struct ecg_record *record = p->history->record;
	struct ecg_trace trace =
		ecg_trace_of(record, (unsigned)MAX(lane->lead, 0), from_s, seconds);
	struct ecg_scale scale = p->sweep->scale;

	trace.unnamed = true;
	if (lane->lead >= 0) {
		ecg_draw_trace(p->canvas, x, lane->baseline, &trace, scale);
	} else if (trace.n > 0 && p->sweep->breath_range > 0) {
		trace.uv = record->respiration + (size_t)(trace.uv - record->uv) / trace.stride;
		trace.stride = 1;
		trace.zero_uv = p->sweep->breath_zero;
		scale.mm_per_mv = 1000 * p->sweep->breath_mm / p->sweep->breath_range;
		ecg_draw_wave(p->canvas, x, lane->baseline, &trace, scale, ECG_INK_ACCENT);
	}
	for (size_t i = first_event_from(record, from_s); i < record->n_events; i++) {
		double s = (double)record->events[i].time_ns / 1e9 - from_s;

		if (s > seconds)
			break;
		draw_event(p, lane, x + s * scale.mm_per_s, &record->events[i]);
	}
}

// Between two places on the paper: what is left of the last pass, and this pass so far.
static void draw_lane(const struct painter *p, const struct lane *lane, double left, double right)
{
	double speed = p->sweep->scale.mm_per_s, period = period_s(p->sweep, lane);
	double head_s = p->sweep->head_s, tail_s = head_s - period + ERASE_MM / speed;

	for (int back = 1; back >= 0 && lane->lead != LANE_EMPTY; back--) {
		double pass_s = (floor(head_s / period) - back) * period;
		double from_s = fmax(tail_s, pass_s + fmax(left - lane->x, 0) / speed);
		double to_s = fmin(head_s, pass_s + fmin(right - lane->x, lane->width) / speed);

		if (to_s > from_s)
			draw_span(p, lane, lane->x + (from_s - pass_s) * speed,
				  from_s - history_start_s(p->history), to_s - from_s);
	}
}

static void paint(const struct painter *p, struct ecg_box slice)
{
	const struct ecg_canvas *canvas = p->canvas;
	double pen = PEN_PIXELS * canvas->pixel_mm;

	ecg_clip(canvas, slice);
	cairo_save(canvas->cr);
	cairo_identity_matrix(canvas->cr);
	cairo_set_source_surface(canvas->cr, p->sweep->backdrop,
				 round(p->sweep->box.x / canvas->pixel_mm),
				 round(p->sweep->box.y / canvas->pixel_mm));
	cairo_paint(canvas->cr);
	cairo_restore(canvas->cr);
	for (const struct lane *lane = p->sweep->lanes; lane < p->sweep->lanes + p->sweep->n_lanes;
	     lane++)
		draw_lane(p, lane, slice.x - pen - (lane->annotated ? p->sweep->text_mm : 0),
			  ecg_box_right(slice) + pen);
	ecg_unclip(canvas);
}

static void add_lane(struct sweep *sweep, const struct ecg_canvas *backdrop, struct lane lane,
		     const char *name, double pitch, const struct history *history)
{
	struct ecg_font font = {.size_mm = sweep->text_mm, .bold = true};
	double y = lane.baseline - ecg_label_rise_mm(pitch, sweep->text_mm);

	lane.state = lane_state(&lane, history);
	sweep->lanes[sweep->n_lanes++] = lane;

	double x = ecg_box_right(ecg_draw_text(backdrop, lane.x + 1, y, &font, "%s  ", name));

	font.ink = ECG_INK_WARNING;
	if (lane.state)
		ecg_draw_text(backdrop, x, y, &font, "%s", lane.state);
}

static void lay_out(struct sweep *sweep, const struct ecg_canvas *backdrop,
		    const struct ecg_arrangement *arrangement, const struct history *history)
{
	struct ecg_box box = sweep->box;
	const struct ecg_cell *cells = arrangement->cells;
	double left = box.x + ECG_CALIBRATION_MM, width = box.width - ECG_CALIBRATION_MM;
	unsigned annotated = 0;

	sweep->n_lanes = 0;
	if (sweep->respiration) {
		struct ecg_box row = ecg_box_cut_bottom(&box, box.height / 7);

		sweep->breath_mm = row.height * 0.6;
		sweep->breath_range = measure_breaths(history->record, &sweep->breath_zero);
		add_lane(
			sweep, backdrop,
			(struct lane){LANE_RESPIRATION, left, width, row.y + row.height / 2, row.y},
			history->has_breath_sensor ? "Resp" : "Resp, from the ECG", row.height,
			history);
	}
	for (unsigned i = 0; i < arrangement->n_cells; i++)
		if (cells[i].n_columns < cells[annotated].n_columns)
			annotated = i;

	// The first row has no row above it to reach into.
	double pitch = box.height / (arrangement->n_rows + 0.25);
	double first = fmax(0.8 * pitch, fmin(sweep->scale.mm_per_mv + 1, box.height / 6));

	pitch = (box.height - first) / (arrangement->n_rows - 0.55);
	for (unsigned i = 0; i < arrangement->n_cells; i++) {
		struct lane lane = {cells[i].lead, .width = width / cells[i].n_columns,
				    .baseline = box.y + round(first + cells[i].row * pitch),
				    .annotated = i == annotated};

		lane.x = left + cells[i].column * lane.width;
		lane.top = cells[i].row ? lane.baseline - fmin(0.7 * pitch, 20)
					: fmax(box.y, lane.baseline - 20);
		add_lane(sweep, backdrop, lane, cells[i].name, pitch, history);
		ecg_draw_lead_start(backdrop, lane.x, lane.baseline, sweep->scale,
				    cells[i].column == 0);
	}
}

void sweep_draw(struct sweep *sweep, struct ui *ui, struct ecg_box box,
		const struct ecg_arrangement *arrangement, struct ecg_scale scale, bool respiration,
		const struct history *history, double head_s)
{
	cairo_rectangle_int_t pixels = ui_pixels(ui, box);
	struct ecg_canvas backdrop = ui->paper;

	sweep_release(sweep);
	*sweep = (struct sweep){
		.box = ui_paper_box(ui, box),
		.scale = scale,
		.respiration = respiration,
		.backdrop =
			cairo_image_surface_create(CAIRO_FORMAT_RGB24, pixels.width, pixels.height),
		.text_mm = (UI_TEXT - 1) * ui_unit_mm(ui),
		.generation = history->generation,
		.head_s = head_s,
	};
	backdrop.cr = cairo_create(sweep->backdrop);
	cairo_translate(backdrop.cr, -pixels.x, -pixels.y);
	cairo_scale(backdrop.cr, 1 / backdrop.pixel_mm, 1 / backdrop.pixel_mm);
	ecg_fill_box(&backdrop, sweep->box, ECG_INK_BACKGROUND);
	ecg_draw_grid(&backdrop, sweep->box);
	lay_out(sweep, &backdrop, arrangement, history);
	cairo_destroy(backdrop.cr);
	paint(&(struct painter){sweep, &ui->paper, history}, sweep->box);
}

bool sweep_outdated(const struct sweep *sweep, const struct history *history)
{
	if (!sweep->backdrop || sweep->generation != history->generation)
		return true;
	for (unsigned i = 0; i < sweep->n_lanes; i++)
		if (sweep->lanes[i].state != lane_state(&sweep->lanes[i], history))
			return true;

	if (!sweep->respiration)
		return false;

	double zero, range = measure_breaths(history->record, &zero);

	return range > 0 &&
	       (range < sweep->breath_range / 3 ||
		fabs(zero - sweep->breath_zero) + range / 2 > 0.8 * sweep->breath_range);
}

// Adds the columns of pixels in which something from `from_s` to `to_s` is drawn.
static void add_span(const struct sweep *sweep, const struct lane *lane, double from_s, double to_s,
		     double pixel_mm, cairo_region_t *columns)
{
	double period = period_s(sweep, lane), speed = sweep->scale.mm_per_s;
	double start = fmod(from_s, period) * speed, length = fmin(to_s - from_s, period) * speed;

	// It may run off the right end and on from the left.
	for (int turn = 0; turn < 2; turn++) {
		double left = fmax(start - turn * lane->width, 0);
		double right = fmin(start + length - turn * lane->width, lane->width);
		double letter = lane->annotated ? sweep->text_mm : 0;

		if (right >= left)
			cairo_region_union_rectangle(
				columns,
				&(cairo_rectangle_int_t){
					.x = (int)((lane->x + left) / pixel_mm) - PEN_PIXELS,
					.width = (int)((right - left + letter) / pixel_mm) +
						 2 * PEN_PIXELS + 2,
					.height = INT16_MAX});
	}
}

void sweep_advance(struct sweep *sweep, struct ui *ui, struct ecg_box covered,
		   const struct history *history, double head_s)
{
	cairo_region_t *region = cairo_region_create();
	double mm = ui->paper.pixel_mm, erase_s = ERASE_MM / sweep->scale.mm_per_s;
	cairo_rectangle_int_t r = {(int)lround(sweep->box.x / mm), (int)lround(sweep->box.y / mm),
				   cairo_image_surface_get_width(sweep->backdrop),
				   cairo_image_surface_get_height(sweep->backdrop)};

	for (const struct lane *lane = sweep->lanes; lane < sweep->lanes + sweep->n_lanes; lane++) {
		if (head_s > sweep->head_s)
			add_span(sweep, lane, sweep->head_s, head_s + erase_s, mm, region);
		for (unsigned i = 0; i < MIN(sweep->n_touched, SWEEP_MAX_TOUCHED); i++)
			add_span(sweep, lane, sweep->touched_s[i], sweep->touched_s[i], mm, region);
	}
	if (sweep->n_touched > SWEEP_MAX_TOUCHED)
		cairo_region_union_rectangle(region, &r);
	cairo_region_intersect_rectangle(region, &r);
	r = ui_pixels(ui, covered);
	cairo_region_subtract_rectangle(region, &r);
	sweep->head_s = head_s;
	sweep->n_touched = 0;

	for (int i = 0; i < cairo_region_num_rectangles(region); i++) {
		cairo_region_get_rectangle(region, i, &r);
		paint(&(struct painter){sweep, &ui->paper, history},
		      (struct ecg_box){r.x * mm, r.y * mm, r.width * mm, r.height * mm});
		ui_damage(ui, r);
	}
	cairo_region_destroy(region);
}

void sweep_touch(struct sweep *sweep, double time_s)
{
	if (sweep->n_touched < SWEEP_MAX_TOUCHED)
		sweep->touched_s[sweep->n_touched] = time_s;
	sweep->n_touched = MIN(sweep->n_touched + 1, SWEEP_MAX_TOUCHED + 1);
}

void sweep_release(struct sweep *sweep)
{
	cairo_surface_destroy(TAKE_PTR(sweep->backdrop));
}
