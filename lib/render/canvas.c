// SPDX-License-Identifier: MIT
#include "render/canvas.h"

#include <math.h>
#include <pango/pangocairo.h>
#include <stdarg.h>

#define FONT_FAMILY "Noto Sans,DejaVu Sans,sans-serif"

void ecg_set_colour(const struct ecg_canvas *canvas, uint32_t rgb)
{
	cairo_set_source_rgb(canvas->cr, (rgb >> 16 & 0xff) / 255.0, (rgb >> 8 & 0xff) / 255.0,
			     (rgb & 0xff) / 255.0);
}

void ecg_set_ink(const struct ecg_canvas *canvas, enum ecg_ink ink)
{
	ecg_set_colour(canvas, canvas->palette[ink]);
}

// Moves a line that is `width` wide so that it covers whole pixels.
static double snap(double position, double width, double pixel)
{
	return round((position - width / 2) / pixel) * pixel + width / 2;
}

void ecg_draw_line(const struct ecg_canvas *canvas, double x0, double y0, double x1, double y1,
		   double width_mm, enum ecg_ink ink)
{
	double pixel = canvas->pixel_mm;

	if (pixel > 0) {
		width_mm = fmax(1, round(width_mm / pixel)) * pixel;
		if (x0 == x1)
			x0 = x1 = snap(x0, width_mm, pixel);
		if (y0 == y1)
			y0 = y1 = snap(y0, width_mm, pixel);
	}
	ecg_set_ink(canvas, ink);
	cairo_set_line_width(canvas->cr, width_mm);
	cairo_set_line_cap(canvas->cr, CAIRO_LINE_CAP_BUTT);
	cairo_move_to(canvas->cr, x0, y0);
	cairo_line_to(canvas->cr, x1, y1);
	cairo_stroke(canvas->cr);
}

// On a screen the edges fall between pixels, which keeps them sharp and cairo on its fast paths.
static void box_path(const struct ecg_canvas *canvas, struct ecg_box box)
{
	double edges[] = {box.x, box.y, ecg_box_right(box), ecg_box_bottom(box)};

	for (size_t i = 0; canvas->pixel_mm > 0 && i < ARRAY_SIZE(edges); i++)
		edges[i] = snap(edges[i], 0, canvas->pixel_mm);
	cairo_rectangle(canvas->cr, edges[0], edges[1], edges[2] - edges[0], edges[3] - edges[1]);
}

void ecg_fill_box(const struct ecg_canvas *canvas, struct ecg_box box, enum ecg_ink ink)
{
	ecg_set_ink(canvas, ink);
	box_path(canvas, box);
	cairo_fill(canvas->cr);
}

void ecg_clip(const struct ecg_canvas *canvas, struct ecg_box box)
{
	cairo_save(canvas->cr);
	box_path(canvas, box);
	cairo_clip(canvas->cr);
}

void ecg_unclip(const struct ecg_canvas *canvas)
{
	cairo_restore(canvas->cr);
}

// On a screen glyphs fall on whole pixels, so their widths must too. Pango's own rounding would be
// to whole millimetres.
static void set_hinting(PangoContext *context, bool screen)
{
	cairo_font_options_t *options = cairo_font_options_create();

	cairo_font_options_set_hint_metrics(options, screen ? CAIRO_HINT_METRICS_ON
							    : CAIRO_HINT_METRICS_OFF);
	cairo_font_options_set_hint_style(options,
					  screen ? CAIRO_HINT_STYLE_SLIGHT : CAIRO_HINT_STYLE_NONE);
	cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
	pango_cairo_context_set_font_options(context, options);
	cairo_font_options_destroy(options);
	pango_context_set_round_glyph_positions(context, FALSE);
}

static PangoLayout *lay_out(const struct ecg_canvas *canvas, const struct ecg_font *font,
			    const char *text)
{
	static const PangoAlignment alignments[] = {PANGO_ALIGN_LEFT, PANGO_ALIGN_CENTER,
						    PANGO_ALIGN_RIGHT};
	g_autoptr(PangoFontDescription) description = pango_font_description_new();
	g_autofree char *valid = g_utf8_make_valid(text, -1);
	PangoLayout *layout = pango_cairo_create_layout(canvas->cr);
	double size_mm = font->size_mm > 0 ? font->size_mm : ECG_BODY_TEXT_MM;

	set_hinting(pango_layout_get_context(layout), canvas->pixel_mm > 0);
	pango_font_description_set_family_static(description, FONT_FAMILY);
	pango_font_description_set_weight(description,
					  font->bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
	pango_font_description_set_absolute_size(description, size_mm * PANGO_SCALE);
	pango_layout_set_font_description(layout, description);
	// A right-to-left name stays in the place of its field.
	pango_layout_set_auto_dir(layout, FALSE);
	pango_layout_set_alignment(layout, alignments[font->align]);
	if (font->width_mm > 0) {
		pango_layout_set_width(layout, pango_units_from_double(font->width_mm));
		pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
	}
	if (font->max_lines > 0) {
		pango_layout_set_height(layout, -(int)font->max_lines);
		pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_END);
	}
	pango_layout_set_text(layout, valid, -1);
	return layout;
}

static struct ecg_box extents(PangoLayout *layout)
{
	PangoRectangle r;

	pango_layout_get_extents(layout, NULL, &r);
	return (struct ecg_box){pango_units_to_double(r.x), pango_units_to_double(r.y),
				pango_units_to_double(r.width), pango_units_to_double(r.height)};
}

// cairo 1.18 would set glyphs between a screen's pixels, where they blur and a clip cuts their
// edge.
static void move_to_text(const struct ecg_canvas *canvas, PangoLayout *layout, double x, double y)
{
	if (canvas->pixel_mm > 0) {
		double ascent = pango_units_to_double(pango_layout_get_baseline(layout));

		y += ascent;
		cairo_user_to_device(canvas->cr, &x, &y);
		x = round(x);
		y = round(y);
		cairo_device_to_user(canvas->cr, &x, &y);
		y -= ascent;
	}
	cairo_move_to(canvas->cr, x, y);
}

struct ecg_box ecg_measure_text(const struct ecg_canvas *canvas, const struct ecg_font *font,
				const char *text)
{
	g_autoptr(PangoLayout) layout = lay_out(canvas, font, text);

	return extents(layout);
}

struct ecg_box ecg_draw_text(const struct ecg_canvas *canvas, double x, double y,
			     const struct ecg_font *font, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	g_autofree char *text = g_strdup_vprintf(format, arguments);
	va_end(arguments);

	g_autoptr(PangoLayout) layout = lay_out(canvas, font, text);
	struct ecg_box box = extents(layout);

	if (font->width_mm <= 0)
		x -= box.width * font->align / ECG_ALIGN_RIGHT;
	if (font->middle)
		y -= box.height / 2;
	ecg_set_ink(canvas, font->ink);
	move_to_text(canvas, layout, x, y);
	pango_cairo_show_layout(canvas->cr, layout);
	cairo_new_path(canvas->cr);
	box.x += x;
	box.y += y;
	return box;
}

struct ecg_box ecg_box_cut_top(struct ecg_box *box, double height)
{
	box->y += height;
	box->height -= height;
	return (struct ecg_box){box->x, box->y - height, box->width, height};
}

struct ecg_box ecg_box_cut_bottom(struct ecg_box *box, double height)
{
	box->height -= height;
	return (struct ecg_box){box->x, ecg_box_bottom(*box), box->width, height};
}

struct ecg_box ecg_box_cut_left(struct ecg_box *box, double width)
{
	box->x += width;
	box->width -= width;
	return (struct ecg_box){box->x - width, box->y, width, box->height};
}

struct ecg_box ecg_box_cut_right(struct ecg_box *box, double width)
{
	box->width -= width;
	return (struct ecg_box){ecg_box_right(*box), box->y, width, box->height};
}

struct ecg_box ecg_box_cell(struct ecg_box box, unsigned columns, unsigned rows, double gap,
			    unsigned index)
{
	double dx = (box.width + gap) / columns, dy = (box.height + gap) / rows;
	unsigned row = index / columns;

	return (struct ecg_box){box.x + dx * (index % columns), box.y + dy * row, dx - gap,
				dy - gap};
}
