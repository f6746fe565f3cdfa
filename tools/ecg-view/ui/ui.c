// SPDX-License-Identifier: MIT
#include "ecg-view/ui/ui.h"

#include <errno.h>
#include <math.h>

#define BASE_WIDTH 800.0
#define BASE_HEIGHT 480.0
#define GROWTH 0.68 // a larger screen gives most of its room to the traces
#define RADIUS 6.0
#define MAX_BAND_LINES 4

static const uint32_t palette[ECG_N_INKS] = {
	[ECG_INK_TEXT] = 0xe8eef4,	 [ECG_INK_MUTED] = 0x93a1b0,
	[ECG_INK_BACKGROUND] = 0x070b0f, [ECG_INK_SHADE] = 0x131a22,
	[ECG_INK_INVALID] = 0x5a4310,	 [ECG_INK_RULE] = 0x25303c,
	[ECG_INK_GRID_MINOR] = 0x0e151b, [ECG_INK_GRID_MAJOR] = 0x1c2a34,
	[ECG_INK_TRACE] = 0x3ee889,	 [ECG_INK_ACCENT] = 0x5ab4ff,
	[ECG_INK_PACE] = 0xff8ae6,	 [ECG_INK_GOOD] = 0x35c878,
	[ECG_INK_WARNING] = 0xffbb33,	 [ECG_INK_ALARM] = 0xff5a5f,
};

void ui_release(struct ui *ui)
{
	cairo_destroy(TAKE_PTR(ui->canvas.cr));
	cairo_destroy(TAKE_PTR(ui->paper.cr));
	cairo_surface_destroy(TAKE_PTR(ui->surface));
}

static struct ecg_canvas make_canvas(cairo_surface_t *surface, double pixels_per_unit)
{
	struct ecg_canvas canvas = {cairo_create(surface), palette, 1 / pixels_per_unit};

	cairo_scale(canvas.cr, pixels_per_unit, pixels_per_unit);
	return canvas;
}

int ui_resize(struct ui *ui, int width, int height, double pixels_per_mm)
{
	double ratio = fmin(width / BASE_WIDTH, height / BASE_HEIGHT);
	double scale = fmin(ratio, pow(ratio, GROWTH));

	ui_release(ui);
	ui->surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
	ui->canvas = make_canvas(ui->surface, scale);
	ui->paper = make_canvas(ui->surface, pixels_per_mm);
	ui->box = (struct ecg_box){0, 0, width / scale, height / scale};
	ui->n_damaged = 0;
	return cairo_status(ui->paper.cr) ? -ENOMEM : 0;
}

cairo_rectangle_int_t ui_pixels(const struct ui *ui, struct ecg_box box)
{
	double pixel = ui->canvas.pixel_mm;
	int x = (int)lround(box.x / pixel), y = (int)lround(box.y / pixel);

	return (cairo_rectangle_int_t){x, y, (int)lround(ecg_box_right(box) / pixel) - x,
				       (int)lround(ecg_box_bottom(box) / pixel) - y};
}

struct ecg_box ui_paper_box(const struct ui *ui, struct ecg_box box)
{
	cairo_rectangle_int_t r = ui_pixels(ui, box);
	double mm = ui->paper.pixel_mm;

	return (struct ecg_box){r.x * mm, r.y * mm, r.width * mm, r.height * mm};
}

double ui_unit_mm(const struct ui *ui)
{
	return ui->paper.pixel_mm / ui->canvas.pixel_mm;
}

void ui_damage(struct ui *ui, cairo_rectangle_int_t pixels)
{
	if (ui->n_damaged == UI_MAX_DAMAGE) {
		ui->n_damaged = 0;
		pixels = ui_pixels(ui, ui->box);
	}
	ui->damaged[ui->n_damaged++] = pixels;
}

void ui_round_path(const struct ui *ui, struct ecg_box box, double radius)
{
	struct ecg_box inner = ecg_box_inset(box, radius, radius);
	cairo_t *cr = ui->canvas.cr;

	cairo_new_sub_path(cr);
	cairo_arc(cr, ecg_box_right(inner), inner.y, radius, -M_PI_2, 0);
	cairo_arc(cr, ecg_box_right(inner), ecg_box_bottom(inner), radius, 0, M_PI_2);
	cairo_arc(cr, inner.x, ecg_box_bottom(inner), radius, M_PI_2, M_PI);
	cairo_arc(cr, inner.x, inner.y, radius, M_PI, 3 * M_PI_2);
	cairo_close_path(cr);
}

void ui_round_box(const struct ui *ui, struct ecg_box box, enum ecg_ink ink)
{
	ui_round_path(ui, box, RADIUS);
	ecg_set_ink(&ui->canvas, ink);
	cairo_fill(ui->canvas.cr);
}

void ui_disc(const struct ui *ui, double x, double y, double radius)
{
	cairo_arc(ui->canvas.cr, x, y, radius, 0, 2 * M_PI);
	cairo_fill(ui->canvas.cr);
}

void ui_outline(const struct ui *ui, struct ecg_box box, enum ecg_ink ink)
{
	ui_round_path(ui, ecg_box_inset(box, 1, 1), RADIUS - 1);
	ecg_set_ink(&ui->canvas, ink);
	cairo_set_line_width(ui->canvas.cr, 2);
	cairo_stroke(ui->canvas.cr);
}

struct ecg_box ui_label(const struct ui *ui, struct ecg_box box, const struct ecg_font *font,
			const char *text)
{
	struct ecg_font line = *font;

	line.size_mm = font->size_mm ?: UI_TEXT;
	line.width_mm = fmax(box.width, 1);
	line.max_lines = 1;
	line.middle = true;
	return ecg_draw_text(&ui->canvas, box.x, box.y + box.height / 2, &line, "%s", text);
}

void ui_figure(const struct ui *ui, struct ecg_box box, const char *label, const char *figure,
	       const char *unit)
{
	struct ecg_font muted = {UI_SMALL, .ink = ECG_INK_MUTED};

	if (unit)
		ui_label(ui, ui_slot_right(&box, 30), &muted, unit);
	ui_label(ui, box, &muted, label);
	ui_label(ui, box, ECG_FONT(UI_TEXT, true, .align = ECG_ALIGN_RIGHT), figure);
}

void ui_two_lines(const struct ui *ui, struct ecg_box box, enum ecg_ink ink, const char *first,
		  const char *second)
{
	box = ecg_box_inset(box, 0, box.height / 2 - 18);
	ui_label(ui, ecg_box_cut_top(&box, 20), ECG_FONT(UI_TEXT, true, ink), first);
	ui_label(ui, box, ECG_FONT(UI_SMALL, .ink = ECG_INK_MUTED), second);
}

void ui_tag(const struct ui *ui, struct ecg_box *box, enum ecg_ink ink, const char *text)
{
	struct ecg_font font = {UI_SMALL, true, ECG_INK_BACKGROUND, ECG_ALIGN_CENTRE};
	struct ecg_box tag =
		ui_slot_right(box, ecg_measure_text(&ui->canvas, &font, text).width + 16);

	tag = ecg_box_inset(tag, 0, (tag.height - 22) / 2);
	ui_round_box(ui, tag, ink);
	ui_label(ui, tag, &font, text);
}

void ui_band(const struct ui *ui, struct ecg_box *box, enum ecg_ink ink, const char *text)
{
	struct ecg_font font = {UI_SMALL, true, ink, .width_mm = box->width - 20,
				.max_lines = MAX_BAND_LINES};

	if (!*text)
		return;

	struct ecg_box band =
		ecg_box_cut_top(box, ceil(ecg_measure_text(&ui->canvas, &font, text).height) + 4);

	ecg_fill_box(&ui->canvas, band, ECG_INK_SHADE);
	ecg_draw_text(&ui->canvas, band.x + 10, band.y + 2, &font, "%s", text);
}

void ui_remark(const struct ui *ui, struct ecg_box box, enum ecg_ink ink, const char *text)
{
	ecg_draw_text(&ui->canvas, box.x, box.y + box.height / 2,
		      ECG_FONT(UI_SMALL, ink == ECG_INK_ALARM, ink, .width_mm = box.width,
			       .max_lines = 2, .middle = true),
		      "%s", text);
}

void ui_notice(const struct ui *ui, struct ecg_box box, enum ecg_ink ink, const char *heading,
	       const char *text)
{
	double y = box.y + box.height * 0.42;

	box = ecg_box_inset(box, 30, 0);
	ui_label(ui, (struct ecg_box){box.x, y - 20, box.width, 40},
		 ECG_FONT(28, true, ink, ECG_ALIGN_CENTRE), heading);
	ecg_draw_text(&ui->canvas, box.x, y + 26,
		      ECG_FONT(UI_TEXT + 1, false, ECG_INK_MUTED, ECG_ALIGN_CENTRE, box.width, 3),
		      "%s", text);
}

void ui_add_target(struct ui *ui, struct ui_target target)
{
	if (ui->collecting && ui->n_targets < UI_MAX_TARGETS)
		ui->targets[ui->n_targets++] = target;
}

enum ecg_ink ui_face(struct ui *ui, struct ui_target target, enum ui_style style)
{
	static const struct {
		enum ecg_ink face, label;
	} looks[] = {
		[UI_PLAIN] = {ECG_INK_RULE, ECG_INK_TEXT},
		[UI_CHOSEN] = {ECG_INK_ACCENT, ECG_INK_BACKGROUND},
		[UI_PRIMARY] = {ECG_INK_GOOD, ECG_INK_BACKGROUND},
		[UI_DANGER] = {ECG_INK_ALARM, ECG_INK_BACKGROUND},
		[UI_DISABLED] = {ECG_INK_SHADE, ECG_INK_MUTED},
	};
	bool enabled = style != UI_DISABLED;
	bool pressed = enabled && ui_same_target(&target, &ui->pressed);

	ui_round_box(ui, target.box, pressed ? ECG_INK_MUTED : looks[style].face);
	if (enabled && target.focusable && ui_same_target(&target, &ui->focus))
		ui_outline(ui, target.box, ECG_INK_TEXT);
	if (enabled)
		ui_add_target(ui, target);
	return pressed ? ECG_INK_BACKGROUND : looks[style].label;
}

void ui_button(struct ui *ui, struct ecg_box box, const char *label, enum ui_style style,
	       ui_action *action, int argument)
{
	enum ecg_ink ink =
		ui_face(ui, (struct ui_target){box, action, argument, .focusable = true}, style);

	ui_label(ui, ecg_box_inset(box, 2, 0),
		 ECG_FONT(UI_TEXT, ink == ECG_INK_BACKGROUND, ink, ECG_ALIGN_CENTRE), label);
}

void ui_key_button(struct ui *ui, struct ecg_box box, const char *key, const char *label,
		   enum ui_style style, ui_action *action, int argument)
{
	enum ecg_ink ink =
		ui_face(ui, (struct ui_target){box, action, argument, .focusable = true}, style);

	ecg_draw_text(&ui->canvas, box.x + 4, box.y + 1,
		      ECG_FONT(9, .ink = ink == ECG_INK_TEXT ? ECG_INK_MUTED : ink), "%s", key);
	ecg_box_cut_top(&box, 6);
	ui_label(ui, ecg_box_inset(box, 2, 0),
		 ECG_FONT(UI_TEXT, ink == ECG_INK_BACKGROUND, ink, ECG_ALIGN_CENTRE), label);
}

struct ecg_box ui_cut_toolbar(struct ecg_box *box)
{
	return ecg_box_inset(ecg_box_cut_bottom(box, UI_TOOLBAR_HEIGHT), UI_GAP, UI_GAP - 1);
}

struct ecg_box ui_slot_left(struct ecg_box *bar, double width)
{
	struct ecg_box slot = ecg_box_cut_left(bar, width);

	ecg_box_cut_left(bar, UI_GAP);
	return slot;
}

struct ecg_box ui_slot_right(struct ecg_box *bar, double width)
{
	struct ecg_box slot = ecg_box_cut_right(bar, width);

	ecg_box_cut_right(bar, UI_GAP);
	return slot;
}

bool ui_same_target(const struct ui_target *a, const struct ui_target *b)
{
	return a->action && a->action == b->action && a->argument == b->argument;
}

const struct ui_target *ui_target_at(const struct ui *ui, double x, double y)
{
	for (unsigned i = ui->n_targets; i-- > 0;) {
		// A finger that lands between two buttons still hits one.
		struct ecg_box box = ecg_box_inset(ui->targets[i].box, -2, -2);

		if (x >= box.x && x < ecg_box_right(box) && y >= box.y && y < ecg_box_bottom(box))
			return &ui->targets[i];
	}
	return NULL;
}

const struct ui_target *ui_focused(const struct ui *ui)
{
	for (unsigned i = 0; i < ui->n_targets; i++)
		if (ui->targets[i].focusable && ui_same_target(&ui->targets[i], &ui->focus))
			return &ui->targets[i];
	return NULL;
}

void ui_focus_next(struct ui *ui, int step)
{
	const struct ui_target *from = ui_focused(ui);
	int n = (int)ui->n_targets;
	int at = from ? (int)(from - ui->targets) : step > 0 ? -1 : 0;

	for (int tried = 0; tried < n; tried++) {
		at = (at + step + n) % n;
		if (ui->targets[at].focusable) {
			ui->focus = ui->targets[at];
			return;
		}
	}
}

void ui_focus_towards(struct ui *ui, int dx, int dy)
{
	const struct ui_target *from = ui_focused(ui);
	double least = INFINITY;

	if (!from) {
		ui_focus_next(ui, 1);
		return;
	}
	for (const struct ui_target *to = ui->targets; to < ui->targets + ui->n_targets; to++) {
		double x = to->box.x - from->box.x + (to->box.width - from->box.width) / 2;
		double y = to->box.y - from->box.y + (to->box.height - from->box.height) / 2;
		double ahead = x * dx + y * dy, aside = fabs(x * dy + y * dx);
		double cost = ahead + aside * (dx ? 8 : 0.3); // keep to a row, or go to the next

		if (to->focusable && ahead > 1 && cost < least) {
			least = cost;
			ui->focus = *to;
		}
	}
}
