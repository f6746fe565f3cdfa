// SPDX-License-Identifier: MIT
#include "render/trace.h"

#include <math.h>

#include "base/text.h"
#include "render/caption.h"

#define TRACE_MM 0.25
#define SCREEN_TRACE_PIXELS 1.5
#define PAPER_DOT_MM 0.085 // 300 dots an inch
#define FAR_MM 1000.0	   // off any page, and well inside cairo's range
#define FINEST_GRID_PIXELS 3.0
#define PACE_MARK_MM 5.0 // IEC 60601-2-25 201.12.4.109 asks for 2 mm

const double ecg_gains_mm_per_mv[] = {1.25, 2.5, 5, 10, 20, 40, 0};
const double ecg_speeds_mm_per_s[] = {5, 10, 12.5, 25, 50, 0};

int ecg_scale_parse(const char *text, const double *choices, double *ret, struct ecg_error *error)
{
	struct ecg_caption list = {""};
	double value = 0;

	ecg_text_to_number(text, &value);
	for (; *choices; choices++) {
		if (value == *choices) {
			*ret = value;
			return 0;
		}
		ecg_caption_add(&list, ", ", "%g", *choices);
	}
	return ecg_fail(error, -EINVAL, "\"%s\" is not one of %s", text, list.text);
}

struct ecg_trace ecg_trace_of(const struct ecg_record *record, unsigned lead, double from_s,
			      double seconds)
{
	double rate_hz = record->info.rate_hz, n_frames = (double)record->n_frames;
	size_t first = (size_t)CLAMP(ceil(from_s * rate_hz - 1e-6), 0, n_frames);
	size_t end = (size_t)CLAMP(floor((from_s + seconds) * rate_hz) + 1, 0, n_frames);
	size_t at = first * record->info.n_leads + lead;

	if (end <= first)
		return (struct ecg_trace){.rate_hz = rate_hz};
	return (struct ecg_trace){
		.uv = record->uv + at,
		.flags = record->flags + at,
		.n = end - first,
		.stride = record->info.n_leads,
		.rate_hz = rate_hz,
		.delay_s = (double)first / rate_hz - from_s,
	};
}

static void draw_grid_lines(const struct ecg_canvas *canvas, struct ecg_box box, int step_mm,
			    double width_mm, enum ecg_ink ink)
{
	for (int mm = 0; mm <= box.width + 1e-6; mm += step_mm)
		ecg_draw_line(canvas, box.x + mm, box.y, box.x + mm, ecg_box_bottom(box), width_mm,
			      ink);
	for (int mm = 0; mm <= box.height + 1e-6; mm += step_mm)
		ecg_draw_line(canvas, box.x, box.y + mm, ecg_box_right(box), box.y + mm, width_mm,
			      ink);
}

void ecg_draw_grid(const struct ecg_canvas *canvas, struct ecg_box box)
{
	if (canvas->pixel_mm * FINEST_GRID_PIXELS <= 1)
		draw_grid_lines(canvas, box, 1, 0.1, ECG_INK_GRID_MINOR);
	draw_grid_lines(canvas, box, 5, 0.18, ECG_INK_GRID_MAJOR);
}

static void stroke_trace(const struct ecg_canvas *canvas, enum ecg_ink ink)
{
	cairo_save(canvas->cr);
	ecg_set_ink(canvas, ink);
	cairo_set_line_width(canvas->cr, fmax(TRACE_MM, SCREEN_TRACE_PIXELS * canvas->pixel_mm));
	cairo_set_line_cap(canvas->cr, CAIRO_LINE_CAP_ROUND);
	cairo_set_line_join(canvas->cr, CAIRO_LINE_JOIN_ROUND);
	// The default of a tenth of a pixel spends most of a frame on joins too small to see.
	cairo_set_tolerance(canvas->cr, canvas->pixel_mm > 0 ? 0.4 : 0.1);
	cairo_stroke(canvas->cr);
	cairo_restore(canvas->cr);
}

void ecg_draw_calibration(const struct ecg_canvas *canvas, double x, double baseline,
			  struct ecg_scale scale)
{
	double width = scale.mm_per_s * (scale.mm_per_s > 25 ? 0.1 : 0.2);
	double rise = x + (ECG_CALIBRATION_MM - width) / 2;

	cairo_move_to(canvas->cr, x + 1, baseline);
	cairo_line_to(canvas->cr, rise, baseline);
	cairo_rel_line_to(canvas->cr, 0, -scale.mm_per_mv);
	cairo_rel_line_to(canvas->cr, width, 0);
	cairo_rel_line_to(canvas->cr, 0, scale.mm_per_mv);
	cairo_line_to(canvas->cr, x + ECG_CALIBRATION_MM - 1, baseline);
	stroke_trace(canvas, ECG_INK_TRACE);
}

void ecg_draw_lead_start(const struct ecg_canvas *canvas, double x, double baseline,
			 struct ecg_scale scale, bool first)
{
	if (first)
		ecg_draw_calibration(canvas, x - ECG_CALIBRATION_MM, baseline, scale);
	for (int side = -1; !first && side <= 1; side += 2)
		ecg_draw_line(canvas, x, baseline + side * 1.5, x, baseline + side * 4.5, 0.35,
			      ECG_INK_MUTED);
}

static float value(const struct ecg_trace *trace, size_t i)
{
	return trace->uv[i * MAX(trace->stride, 1)];
}

static double offset_mm(const struct ecg_trace *trace, size_t i, struct ecg_scale scale)
{
	return (trace->delay_s + (double)i / trace->rate_hz) * scale.mm_per_s;
}

void ecg_draw_wave(const struct ecg_canvas *canvas, double x, double baseline,
		   const struct ecg_trace *trace, struct ecg_scale scale, enum ecg_ink ink)
{
	double dot_mm = canvas->pixel_mm > 0 ? canvas->pixel_mm : PAPER_DOT_MM;
	double dots_per_sample = scale.mm_per_s / trace->rate_hz / dot_mm;
	double first_dot = (x + offset_mm(trace, 0, scale)) / dot_mm;
	bool joined = false;

	// The samples that share a dot give their lowest and highest, in order of time.
	for (size_t i = 0, end; i < trace->n; i = end) {
		double edge = floor(first_dot + (double)i * dots_per_sample) + 1;
		size_t low = i, high = i;

		end = i + 1;
		if (!isfinite(value(trace, i))) {
			joined = false;
			continue;
		}
		for (; end < trace->n && first_dot + (double)end * dots_per_sample < edge &&
		       isfinite(value(trace, end));
		     end++) {
			low = value(trace, end) < value(trace, low) ? end : low;
			high = value(trace, end) > value(trace, high) ? end : high;
		}
		for (int k = low == high; k < 2; k++) {
			size_t at = k ? MAX(low, high) : MIN(low, high);
			double up = (value(trace, at) - trace->zero_uv) * scale.mm_per_mv / 1000;
			double px = x + offset_mm(trace, at, scale);
			double py = baseline - CLAMP(up, -FAR_MM, FAR_MM);

			if (!joined)
				cairo_move_to(canvas->cr, px, py);
			cairo_line_to(canvas->cr, px, py);
			joined = true;
		}
	}
	stroke_trace(canvas, ink);
}

const char *ecg_sample_flags_text(uint8_t flags)
{
	static const struct {
		uint8_t flag;
		const char *text;
	} texts[] = {
		{ECG_SAMPLE_UNAVAILABLE, "Not available"},
		{ECG_SAMPLE_LOST, "No data"},
		{ECG_SAMPLE_LEAD_OFF, "Lead off"},
		{ECG_SAMPLE_OVERLOAD, "Overload"},
		{ECG_SAMPLE_CALIBRATION, "Test signal"},
		{ECG_SAMPLE_SETTLING, "Settling"},
		{ECG_SAMPLE_FLAT, "Flat"},
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		if (flags & texts[i].flag)
			return texts[i].text;
	return NULL;
}

static const char *state_text(const struct ecg_trace *trace, size_t i)
{
	uint8_t flags = trace->flags ? trace->flags[i * MAX(trace->stride, 1)] : 0;

	if (!isfinite(value(trace, i)) && ecg_sample_is_valid(flags))
		flags = ECG_SAMPLE_LOST;
	return ecg_sample_flags_text(flags);
}

// A band where there is no trace, so that it cannot pass for a flat line; else a bar under it.
static void draw_stretch(const struct ecg_canvas *canvas, double x, double width, double baseline,
			 const char *text, bool valid)
{
	struct ecg_font font = {.size_mm = fmax(2.4, 11 * canvas->pixel_mm),
				.ink = ECG_INK_WARNING,
				.bold = !valid,
				.align = ECG_ALIGN_CENTRE,
				.middle = true};
	double y = valid ? baseline + 5.5 : baseline, half = text ? 2 : 1;

	width = fmax(width, fmax(0.4, canvas->pixel_mm));
	if (valid) {
		ecg_draw_line(canvas, x, y - 1.8, x + width, y - 1.8, 0.3, ECG_INK_WARNING);
	} else {
		ecg_fill_box(canvas, (struct ecg_box){x, y - half, width, 2 * half},
			     ECG_INK_INVALID);
		ecg_draw_line(canvas, x, y - half, x, y + half, 0.2, ECG_INK_WARNING);
		ecg_draw_line(canvas, x + width, y - half, x + width, y + half, 0.2,
			      ECG_INK_WARNING);
	}
	if (text && width > font.size_mm * 2 && ecg_measure_text(canvas, &font, text).width < width)
		ecg_draw_text(canvas, x + width / 2, y, &font, "%s", text);
}

void ecg_draw_trace(const struct ecg_canvas *canvas, double x, double baseline,
		    const struct ecg_trace *trace, struct ecg_scale scale)
{
	for (size_t i = 0, end; i < trace->n; i = end) {
		const char *text = state_text(trace, i);
		double from = offset_mm(trace, i, scale);

		for (end = i + 1; end < trace->n && state_text(trace, end) == text;)
			end++;
		if (text)
			draw_stretch(canvas, x + from, offset_mm(trace, end, scale) - from,
				     baseline, trace->unnamed ? NULL : text,
				     isfinite(value(trace, i)));
	}
	ecg_draw_wave(canvas, x, baseline, trace, scale, ECG_INK_TRACE);
}

void ecg_draw_beat_class(const struct ecg_canvas *canvas, double x, double top, double size_mm,
			 unsigned beat_class)
{
	enum ecg_ink ink = beat_class == ECG_BEAT_NORMAL  ? ECG_INK_MUTED
			   : beat_class == ECG_BEAT_PACED ? ECG_INK_PACE
							  : ECG_INK_WARNING;

	ecg_draw_text(canvas, x + size_mm / 4, top, ECG_FONT(size_mm, ink != ECG_INK_MUTED, ink),
		      "%c", ecg_beat_class_letter(beat_class));
}

double ecg_label_rise_mm(double row_pitch_mm, double size_mm)
{
	return 1.2 * size_mm + CLAMP(0.3 * (row_pitch_mm - 10), 1.2, 8);
}

void ecg_draw_pace_mark(const struct ecg_canvas *canvas, double x, double baseline)
{
	ecg_draw_line(canvas, x, baseline - PACE_MARK_MM, x, baseline + 1, 0.25, ECG_INK_PACE);
}
