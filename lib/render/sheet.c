// SPDX-License-Identifier: MIT
#include "render/sheet.h"

#include <math.h>

#include "base/numbers.h"
#include "render/caption.h"

#define PAPER_TEXT_MM 3.3
#define LEVEL_SAMPLES 255
#define EDGE_MM 1.0
#define LABEL_SLIDE_MM 16
// With less of the room that they need, neighbouring rows are too tangled to read. Twelve rows
// on a page always overlap somewhat.
#define MIN_SQUEEZE(n_rows) ((n_rows) > 8 ? 0.5 : 0.7)

// A cell's part of the record.
struct part {
	struct ecg_trace trace;
	struct ecg_scale scale;
	double from_s, seconds, offset_mm;
	double up_mm, down_mm;
};

struct plan {
	struct part parts[ECG_MAX_CELLS];
	double baselines[ECG_MAX_CELLS];
	double squeeze; // the room between rows, against what would keep them from touching
	bool cut;
};

struct ecg_scale ecg_lead_scale(struct ecg_scale scale, bool half_chest, enum ecg_lead_id id)
{
	if (half_chest && ecg_lead_is_chest(id))
		scale.mm_per_mv /= 2;
	return scale;
}

// The median, which for an ECG is near the isoelectric level.
static double resting_level(const struct ecg_trace *trace)
{
	float values[LEVEL_SAMPLES];
	unsigned n = 0;

	for (size_t i = 0; i < trace->n; i += trace->n / LEVEL_SAMPLES + 1)
		if (isfinite(trace->uv[i * trace->stride]))
			ecg_sort_in(values, n++, trace->uv[i * trace->stride]);
	return n ? values[n / 2] : 0;
}

static struct part measure_part(const struct ecg_sheet *sheet, const struct ecg_cell *cell)
{
	struct part part = {.scale = sheet->scale, .seconds = sheet->seconds / cell->n_columns};

	part.offset_mm = ECG_CALIBRATION_MM + cell->column * part.seconds * sheet->scale.mm_per_s;
	part.from_s = sheet->from_s + cell->line * sheet->seconds;
	if (!sheet->simultaneous)
		part.from_s += cell->column * part.seconds;
	else if (sheet->latest)
		part.from_s += sheet->seconds - part.seconds;
	if (cell->lead < 0)
		return part;
	part.scale = ecg_lead_scale(sheet->scale, sheet->half_chest,
				    sheet->record->info.leads[cell->lead].id);
	part.trace = ecg_trace_of(sheet->record, (unsigned)cell->lead, part.from_s, part.seconds);
	part.trace.zero_uv = resting_level(&part.trace);
	for (size_t i = 0; i < part.trace.n; i++) {
		double mv = (part.trace.uv[i * part.trace.stride] - part.trace.zero_uv) / 1000;

		part.up_mm = fmax(part.up_mm, mv * part.scale.mm_per_mv);
		part.down_mm = fmax(part.down_mm, -mv * part.scale.mm_per_mv);
	}
	return part;
}

// Turns what each gap needs into what it gets. Gap 0 is above the first row, gap n below the last.
static double share_height(double *gaps, unsigned n, double height)
{
	double inner = 0, low = 0, high = height;

	gaps[0] = fmin(gaps[0], height / (n > 1 ? 3 : 2));
	gaps[n] = fmin(gaps[n], height / (n > 1 ? 3 : 2));
	for (unsigned i = 1; i < n; i++)
		inner += gaps[i];

	double squeeze = inner > 0 ? (height - gaps[0] - gaps[n]) / inner : 1;

	for (unsigned i = 1; squeeze < 1 && i < n; i++)
		gaps[i] *= squeeze;

	// Find the even spacing that uses up what the large gaps leave.
	for (int pass = 0; pass < 20; pass++) {
		double pitch = (low + high) / 2;
		double used = fmax(gaps[0], pitch * 0.55) + fmax(gaps[n], pitch * 0.45);

		for (unsigned i = 1; i < n; i++)
			used += fmax(gaps[i], pitch);
		*(used > height ? &high : &low) = pitch;
	}
	for (unsigned i = 0; i < n; i++)
		gaps[i] = fmax(gaps[i], i ? low : low * 0.55);
	return squeeze;
}

static void make_plan(const struct ecg_sheet *sheet, struct ecg_box box, struct plan *plan)
{
	const struct ecg_arrangement *a = &sheet->arrangement;
	double gaps[ECG_MAX_CELLS + 1] = {0};
	double y = 0;

	*plan = (struct plan){0};
	for (unsigned i = 0; i < a->n_cells; i++)
		plan->parts[i] = measure_part(sheet, &a->cells[i]);
	for (unsigned i = 0; i < a->n_cells; i++) {
		const struct ecg_cell *cell = &a->cells[i];
		double up = fmax(plan->parts[i].up_mm, fmin(sheet->scale.mm_per_mv, 10)) + EDGE_MM;

		gaps[cell->row] = fmax(gaps[cell->row], up);
		gaps[cell->row + 1] = fmax(gaps[cell->row + 1], plan->parts[i].down_mm + EDGE_MM);
		for (unsigned k = 0; k < a->n_cells; k++)
			if (a->cells[k].row + 1 == cell->row &&
			    (a->cells[k].column == cell->column || cell->n_columns == 1))
				gaps[cell->row] =
					fmax(gaps[cell->row], plan->parts[k].down_mm + up);
	}
	plan->squeeze = share_height(gaps, a->n_rows, box.height);
	for (unsigned row = 0; row < a->n_rows; row++) {
		y += gaps[row];
		plan->baselines[row] = box.y + round(y);
	}
	for (unsigned i = 0; i < a->n_cells; i++) {
		double baseline = plan->baselines[a->cells[i].row];

		plan->cut |= baseline - plan->parts[i].up_mm < box.y ||
			     baseline + plan->parts[i].down_mm > ecg_box_bottom(box);
	}
}

bool ecg_sheet_fits(const struct ecg_sheet *sheet, struct ecg_box box)
{
	struct plan plan;

	make_plan(sheet, box, &plan);
	return !plan.cut && plan.squeeze >= MIN_SQUEEZE(sheet->arrangement.n_rows);
}

// Where one cell is drawn.
struct place {
	const struct ecg_canvas *canvas;
	const struct ecg_sheet *sheet;
	const struct part *part;
	double x, baseline;
	double top, bottom; // of the room for words
	double label_top, text_mm;
	bool leads_line; // the one full-width cell that carries its line's annotations
};

static void draw_note(const struct place *place, double x, enum ecg_ink ink, const char *text)
{
	double right = place->x + place->part->seconds * place->part->scale.mm_per_s;
	struct ecg_font font = {.size_mm = place->text_mm * 0.8, .bold = true, .ink = ink};
	double y = place->bottom - 1.3 * font.size_mm;
	double width = ecg_measure_text(place->canvas, &font, text).width + 1;

	ecg_draw_line(place->canvas, x, y, x, place->bottom, 0.4, ink);
	ecg_draw_text(place->canvas, x + width < right ? x + 1 : x - width, y, &font, "%s", text);
}

// Returns the mean heart rate over the cell, or NaN.
static double draw_events(const struct place *place)
{
	const struct ecg_record *record = place->sheet->record;
	double rr_ms = 0, n_intervals = 0;

	for (size_t i = 0; i < record->n_events; i++) {
		const struct ecg_event *event = &record->events[i];
		double s = (double)event->time_ns / 1e9 - place->part->from_s;
		double x = place->x + s * place->part->scale.mm_per_s;

		if (s < 0 || s >= place->part->seconds)
			continue;
		if (event->type == ECG_EVENT_PACE)
			ecg_draw_pace_mark(place->canvas, x, place->baseline);
		if (!place->leads_line)
			continue;
		if (event->type == ECG_EVENT_MARK)
			draw_note(place, x, ECG_INK_ACCENT, "Mark");
		if (event->type == ECG_EVENT_EPISODE_START)
			draw_note(place, x, ECG_INK_ALARM, ecg_episode_text(event->code));
		if (event->type == ECG_EVENT_BEAT && place->sheet->classes)
			ecg_draw_beat_class(place->canvas, x, place->top, place->text_mm * 0.8,
					    event->code);
		if (event->type == ECG_EVENT_BEAT && isfinite(event->value[0])) {
			rr_ms += event->value[0];
			n_intervals++;
		}
	}
	return rr_ms > 0 ? 60000 * n_intervals / rr_ms : NAN;
}

// The first place, from the start of the trace, where it stays below a label this high and wide.
static double clear_offset(const struct part *part, double height_mm, double width_mm)
{
	const struct ecg_trace *trace = &part->trace;
	double offset = 1;

	for (size_t i = 0; i < trace->n && offset < LABEL_SLIDE_MM; i++) {
		double x = (trace->delay_s + (double)i / trace->rate_hz) * part->scale.mm_per_s;
		double mv = (trace->uv[i * trace->stride] - trace->zero_uv) / 1000;

		if (x > offset + width_mm + 0.5)
			return offset;
		if (mv * part->scale.mm_per_mv > fmax(height_mm, 2))
			offset = x + 1;
	}
	return 1;
}

static void draw_cell(const struct place *place, const struct ecg_cell *cell)
{
	const struct ecg_canvas *canvas = place->canvas;
	const struct part *part = place->part;
	bool halved = part->scale.mm_per_mv != place->sheet->scale.mm_per_mv;
	struct ecg_font small = {.size_mm = place->text_mm * 0.8, .ink = ECG_INK_MUTED};
	struct ecg_font font = {.size_mm = place->text_mm, .bold = true};
	double y = place->label_top;
	char name[ECG_LEAD_NAME_SIZE + 8];

	snprintf(name, sizeof(name), "%s%s", cell->name, halved ? " ×½" : "");

	double x = place->x + clear_offset(part, place->baseline - y - 1.2 * font.size_mm,
					   ecg_measure_text(canvas, &font, name).width);

	ecg_draw_text(canvas, x, y, &font, "%s", name);
	ecg_draw_lead_start(canvas, place->x, place->baseline, part->scale, cell->column == 0);
	if (cell->lead < 0) {
		ecg_draw_text(canvas, x, place->baseline - 2, &small, "Not recorded");
		return;
	}
	ecg_draw_trace(canvas, place->x, place->baseline, &part->trace, part->scale);

	double rate_bpm = draw_events(place);

	if (place->leads_line && place->sheet->times) {
		struct ecg_caption note = ecg_caption_duration(part->from_s);

		if (isfinite(rate_bpm))
			ecg_caption_add(&note, "\n", "%.0f/min", rate_bpm);
		small.size_mm = fmin(small.size_mm, 2.4);
		ecg_draw_text(canvas, place->x - ECG_CALIBRATION_MM + 0.6, place->baseline + 0.5,
			      &small, "%s", note.text);
	}
}

bool ecg_draw_sheet(const struct ecg_canvas *canvas, struct ecg_box box,
		    const struct ecg_sheet *sheet)
{
	const struct ecg_arrangement *a = &sheet->arrangement;
	double pitch = box.height / MAX(a->n_rows, 1);
	unsigned next_line = 0;
	struct plan plan;

	make_plan(sheet, box, &plan);
	ecg_draw_grid(canvas, box);
	ecg_clip(canvas, box);
	for (unsigned i = 0; i < a->n_cells; i++) {
		const struct ecg_cell *cell = &a->cells[i];
		double baseline = plan.baselines[cell->row];
		struct place place = {
			.canvas = canvas,
			.sheet = sheet,
			.part = &plan.parts[i],
			.x = box.x + plan.parts[i].offset_mm,
			.baseline = baseline,
			.top = fmax(box.y, baseline - fmin(pitch * 0.62, 17)),
			.bottom = fmin(ecg_box_bottom(box), baseline + fmin(pitch * 0.38, 12)),
			.text_mm = sheet->text_mm > 0 ? sheet->text_mm : PAPER_TEXT_MM,
			.leads_line = cell->n_columns == 1 && cell->line == next_line,
		};

		place.label_top = fmax(box.y, baseline - ecg_label_rise_mm(pitch, place.text_mm));
		next_line += place.leads_line;
		if (cell->line == 0 || place.part->trace.n > 1)
			draw_cell(&place, cell);
	}
	ecg_unclip(canvas);
	return !plan.cut;
}
