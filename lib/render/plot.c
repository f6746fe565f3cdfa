// SPDX-License-Identifier: MIT
#include "render/plot.h"

#include <math.h>

#define PAPER_TEXT_MM 2.6
#define MAX_TICKS 40
#define FAR_OUTSIDE 10.0 // plot sizes; cairo's coordinates overflow much further out

// An axis laid along the page. With a logarithmic one, low, high and step are in decades.
struct ruler {
	double low, high, step;
	bool logarithmic;
	double start_mm, length_mm;
};

struct frame {
	const struct ecg_canvas *canvas;
	struct ecg_box box;
	struct ruler x, y;
	double text_mm;
};

static double x_at(const struct ecg_series *series, size_t i)
{
	return series->x ? series->x[i] : series->first + series->step * (double)i;
}

static double along(const struct ruler *ruler, double value)
{
	return ruler->logarithmic ? log10(value) : value;
}

static void include(struct ruler *ruler, double value)
{
	value = along(ruler, value);
	if (isfinite(value)) {
		ruler->low = fmin(ruler->low, value);
		ruler->high = fmax(ruler->high, value);
	}
}

static void include_series(struct ruler *ruler, const struct ecg_series *series, bool is_x)
{
	double half = series->kind == ECG_SERIES_BARS ? series->step / 2 : 0;

	for (size_t i = 0; i < series->n; i++) {
		include(ruler, is_x ? x_at(series, i) - half : series->y[i]);
		if (is_x)
			include(ruler, x_at(series, i) + half);
		else if (series->kind == ECG_SERIES_BARS || series->kind == ECG_SERIES_AREA)
			include(ruler, 0);
	}
}

// The least of 1, 2 or 5 times a power of ten that is at least `least`.
static double round_step(double least)
{
	double decade = pow(10, floor(log10(least)));
	double ratio = least / decade;

	return decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static struct ruler make_ruler(const struct ecg_plot *plot, bool is_x, double start_mm,
			       double length_mm, double tick_mm)
{
	const struct ecg_axis *axis = is_x ? &plot->x : &plot->y;
	struct ruler ruler = {INFINITY, -INFINITY, 0, axis->logarithmic, start_mm, length_mm};
	bool fixed = axis->max > axis->min;

	if (fixed) {
		include(&ruler, axis->min);
		include(&ruler, axis->max);
	}
	for (size_t i = 0; !fixed && i < ECG_PLOT_MAX_SERIES; i++)
		include_series(&ruler, &plot->series[i], is_x);
	for (size_t i = 0; !fixed && i < plot->n_guides; i++)
		if (plot->guides[i].vertical == is_x)
			include(&ruler, plot->guides[i].value);
	if (ruler.low > ruler.high)
		ruler.low = ruler.high = 0;
	if (ruler.high - ruler.low <= 1e-9 * fabs(ruler.high)) {
		ruler.high += fmax(1, fabs(ruler.high) / 100);
		ruler.low -= ruler.low == 0 ? 0 : fmax(1, fabs(ruler.low) / 100);
	}
	ruler.step = round_step((ruler.high - ruler.low) / fmax(2, fabs(length_mm) / tick_mm));
	if (ruler.logarithmic)
		ruler.step = fmax(1, ruler.step);
	if (!fixed) {
		ruler.low = floor(ruler.low / ruler.step) * ruler.step;
		ruler.high = ceil(ruler.high / ruler.step) * ruler.step;
	}
	return ruler;
}

static double place(const struct ruler *ruler, double value)
{
	double part = (along(ruler, value) - ruler->low) / (ruler->high - ruler->low);

	return ruler->start_mm + ruler->length_mm * CLAMP(part, -FAR_OUTSIDE, FAR_OUTSIDE);
}

static void draw_across(const struct frame *frame, bool vertical, double at, double width_mm,
			enum ecg_ink ink)
{
	struct ecg_box box = frame->box;

	if (vertical)
		ecg_draw_line(frame->canvas, at, box.y, at, ecg_box_bottom(box), width_mm, ink);
	else
		ecg_draw_line(frame->canvas, box.x, at, ecg_box_right(box), at, width_mm, ink);
}

static void draw_ticks(const struct frame *frame, bool is_x)
{
	const struct ruler *ruler = is_x ? &frame->x : &frame->y;
	double first = ceil(ruler->low / ruler->step - 1e-6);
	struct ecg_font font = {.size_mm = frame->text_mm,
				.ink = ECG_INK_MUTED,
				.align = is_x ? ECG_ALIGN_CENTRE : ECG_ALIGN_RIGHT,
				.middle = !is_x};

	for (int i = 0; i < MAX_TICKS && first + i <= ruler->high / ruler->step + 1e-6; i++) {
		double tick = (first + i) * ruler->step;
		double value = ruler->logarithmic ? pow(10, tick) : tick;
		double at = place(ruler, value);

		draw_across(frame, is_x, at, 0.1, ECG_INK_RULE);
		ecg_draw_text(frame->canvas, is_x ? at : frame->box.x - frame->text_mm / 3,
			      is_x ? ecg_box_bottom(frame->box) + frame->text_mm / 5 : at, &font,
			      "%g", value);
	}
}

static void draw_series(const struct frame *frame, const struct ecg_series *series)
{
	cairo_t *cr = frame->canvas->cr;
	double zero = place(&frame->y, 0), last_x = NAN, last_y = NAN;
	bool stroked = series->kind == ECG_SERIES_LINE || series->kind == ECG_SERIES_STEPS;

	for (size_t i = 0; i <= series->n; i++) {
		double x = i < series->n ? place(&frame->x, x_at(series, i)) : NAN;
		double y = i < series->n ? place(&frame->y, series->y[i]) : NAN;

		if (isnan(x + y)) {
			if (series->kind == ECG_SERIES_AREA && !isnan(last_x + last_y))
				cairo_line_to(cr, last_x, zero);
		} else if (series->kind == ECG_SERIES_POINTS) {
			cairo_new_sub_path(cr);
			cairo_arc(cr, x, y, frame->text_mm / 6, 0, 2 * M_PI);
		} else if (series->kind == ECG_SERIES_BARS) {
			double half =
				0.92 * (place(&frame->x, x_at(series, i) + series->step / 2) - x);

			cairo_rectangle(cr, x - half, y, 2 * half, zero - y);
		} else {
			if (isnan(last_x + last_y))
				cairo_move_to(cr, x, stroked ? y : zero);
			else if (series->kind == ECG_SERIES_STEPS)
				cairo_line_to(cr, x, last_y);
			cairo_line_to(cr, x, y);
		}
		last_x = x;
		last_y = y;
	}
	ecg_set_ink(frame->canvas, series->ink);
	cairo_set_line_width(cr, frame->text_mm / 9);
	cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
	cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
	if (stroked)
		cairo_stroke(cr);
	else
		cairo_fill(cr);
}

static void draw_guide(const struct frame *frame, const struct ecg_guide *guide)
{
	double at = place(guide->vertical ? &frame->x : &frame->y, guide->value);
	double dash = frame->text_mm / 3;

	if (isnan(at))
		return;
	cairo_set_dash(frame->canvas->cr, &dash, 1, 0);
	draw_across(frame, guide->vertical, at, 0.2, guide->ink);
	cairo_set_dash(frame->canvas->cr, NULL, 0, 0);
	if (guide->label)
		ecg_draw_text(frame->canvas, (guide->vertical ? at : frame->box.x) + dash,
			      guide->vertical ? frame->box.y : fmax(frame->box.y, at - 4 * dash),
			      ECG_FONT(.size_mm = frame->text_mm, .ink = guide->ink), "%s",
			      guide->label);
}

// The title, the y axis's label and the legend share one line.
static void draw_head(const struct frame *frame, struct ecg_box line, const struct ecg_plot *plot)
{
	struct ecg_font font = {.size_mm = frame->text_mm * 1.1, .bold = true, .middle = true};
	double x = line.x, y = line.y + line.height * 0.4;

	if (plot->title)
		x += ecg_draw_text(frame->canvas, x, y, &font, "%s  ", plot->title).width;
	font = (struct ecg_font){.size_mm = frame->text_mm, .ink = ECG_INK_MUTED, .middle = true};
	if (plot->y.label)
		ecg_draw_text(frame->canvas, x, y, &font, "%s", plot->y.label);
	font.align = ECG_ALIGN_RIGHT;
	x = ecg_box_right(frame->box);
	for (size_t i = ECG_PLOT_MAX_SERIES; i-- > 0;) {
		font.ink = plot->series[i].ink;
		if (plot->series[i].name && plot->series[i].n > 0)
			x -= ecg_draw_text(frame->canvas, x, y, &font, "   ● %s",
					   plot->series[i].name)
				     .width;
	}
}

void ecg_draw_plot(const struct ecg_canvas *canvas, struct ecg_box box, const struct ecg_plot *plot)
{
	double em = plot->text_mm > 0 ? plot->text_mm : PAPER_TEXT_MM;
	struct ecg_box head = ecg_box_cut_top(&box, 2.2 * em);
	struct ecg_box foot = ecg_box_cut_bottom(&box, (plot->x.label ? 3.2 : 1.8) * em);

	ecg_box_cut_left(&box, 3.6 * em);
	ecg_box_cut_right(&box, 1.5 * em);

	struct frame frame = {
		.canvas = canvas,
		.box = box,
		.x = make_ruler(plot, true, box.x, box.width, 4.5 * em),
		.y = make_ruler(plot, false, ecg_box_bottom(box), -box.height, 2 * em),
		.text_mm = em,
	};

	draw_head(&frame, head, plot);
	draw_ticks(&frame, true);
	draw_ticks(&frame, false);
	draw_across(&frame, true, box.x, 0.2, ECG_INK_MUTED);
	draw_across(&frame, false, ecg_box_bottom(box), 0.2, ECG_INK_MUTED);
	if (plot->x.label)
		ecg_draw_text(
			canvas, box.x + box.width / 2, foot.y + 1.5 * em,
			ECG_FONT(.size_mm = em, .ink = ECG_INK_MUTED, .align = ECG_ALIGN_CENTRE),
			"%s", plot->x.label);

	ecg_clip(canvas, ecg_box_inset(box, -em / 5, -em / 5));
	for (size_t i = 0; i < ECG_PLOT_MAX_SERIES; i++)
		draw_series(&frame, &plot->series[i]);
	for (size_t i = 0; i < plot->n_guides; i++)
		draw_guide(&frame, &plot->guides[i]);
	ecg_unclip(canvas);
}
