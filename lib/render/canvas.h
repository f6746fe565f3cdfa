// SPDX-License-Identifier: MIT
// Lines, boxes and text on paper or a screen. Every length is in millimetres, y downwards.
#pragma once

#include <cairo.h>

#include "base/util.h"

#define ECG_MM_PER_INCH 25.4

// What a colour is for. Zero is ordinary text, so a style may leave it out.
enum ecg_ink {
	ECG_INK_TEXT,
	ECG_INK_MUTED,
	ECG_INK_BACKGROUND,
	ECG_INK_SHADE,	 // behind a table's head
	ECG_INK_INVALID, // where there is no trace
	ECG_INK_RULE,
	ECG_INK_GRID_MINOR,
	ECG_INK_GRID_MAJOR,
	ECG_INK_TRACE,
	ECG_INK_ACCENT,
	ECG_INK_PACE,
	ECG_INK_GOOD,
	ECG_INK_WARNING,
	ECG_INK_ALARM,
	ECG_N_INKS,
};

struct ecg_canvas {
	cairo_t *cr;		 // its user unit is the millimetre
	const uint32_t *palette; // 0xRRGGBB for each ink
	double pixel_mm;	 // on a screen, where thin lines snap to pixels; 0 on paper
};

struct ecg_box {
	double x, y, width, height;
};

enum ecg_align { ECG_ALIGN_LEFT, ECG_ALIGN_CENTRE, ECG_ALIGN_RIGHT };

// All zeros is one unbroken line of body text.
struct ecg_font {
	double size_mm;
	bool bold;
	enum ecg_ink ink;
	enum ecg_align align; // within width_mm, or about x where that is 0
	double width_mm;      // text wraps at this width
	unsigned max_lines;   // and ends in an ellipsis after this many; 0: no limit
	bool middle;	      // y is the middle of the text, not its top
};

#define ECG_FONT(...) (&(const struct ecg_font){__VA_ARGS__})
#define ECG_BODY_TEXT_MM 3.1 // about 9 points

DEFINE_CLEANUP(cairo_t *, cairo_destroy)
DEFINE_CLEANUP(cairo_surface_t *, cairo_surface_destroy)

void ecg_set_colour(const struct ecg_canvas *canvas, uint32_t rgb);
void ecg_set_ink(const struct ecg_canvas *canvas, enum ecg_ink ink);

void ecg_draw_line(const struct ecg_canvas *canvas, double x0, double y0, double x1, double y1,
		   double width_mm, enum ecg_ink ink);
void ecg_fill_box(const struct ecg_canvas *canvas, struct ecg_box box, enum ecg_ink ink);

// Confines drawing to the box until ecg_unclip().
void ecg_clip(const struct ecg_canvas *canvas, struct ecg_box box);
void ecg_unclip(const struct ecg_canvas *canvas);

// Plain text in any script, never markup. Both return the room that it takes.
struct ecg_box ecg_draw_text(const struct ecg_canvas *canvas, double x, double y,
			     const struct ecg_font *font, const char *format, ...)
	PRINTF_LIKE(5, 6);
struct ecg_box ecg_measure_text(const struct ecg_canvas *canvas, const struct ecg_font *font,
				const char *text);

static inline double ecg_box_right(struct ecg_box box)
{
	return box.x + box.width;
}

static inline double ecg_box_bottom(struct ecg_box box)
{
	return box.y + box.height;
}

static inline struct ecg_box ecg_box_inset(struct ecg_box box, double dx, double dy)
{
	return (struct ecg_box){box.x + dx, box.y + dy, box.width - 2 * dx, box.height - 2 * dy};
}

// Each cuts a slice off one side of *box and returns it.
struct ecg_box ecg_box_cut_top(struct ecg_box *box, double height);
struct ecg_box ecg_box_cut_bottom(struct ecg_box *box, double height);
struct ecg_box ecg_box_cut_left(struct ecg_box *box, double width);
struct ecg_box ecg_box_cut_right(struct ecg_box *box, double width);

// Cell `index`, counted along the rows, of a box divided evenly with `gap` between the cells.
struct ecg_box ecg_box_cell(struct ecg_box box, unsigned columns, unsigned rows, double gap,
			    unsigned index);
