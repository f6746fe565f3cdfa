// SPDX-License-Identifier: MIT
#include "ecg-view/parts/viewer.h"

#include <math.h>

#include "ecg-view/ui/icon.h"
#include "render/sheet.h"

#define FINE_STEP_S 0.002
#define FINE_STEP_MV 0.01
#define COARSE_STEPS 10

void viewer_reset(struct viewer *viewer, double from_s)
{
	viewer->from_s = from_s;
	viewer->measuring = false;
}

void viewer_span(const struct viewer *viewer, double *from_s, double *to_s)
{
	*from_s = viewer->from_s;
	*to_s = viewer->from_s + viewer->seconds;
}

static void turn_page(struct app *app, int pages)
{
	struct viewer *viewer = app->screen->viewer(app);

	viewer->from_s =
		CLAMP(viewer->from_s + pages * viewer->page_s, viewer->min_s, viewer->max_s);
}

static void drag_slider(struct app *app, double x, UNUSED double y, UNUSED bool began)
{
	struct viewer *viewer = app->screen->viewer(app);
	double part = CLAMP((x - viewer->slider.x) / viewer->slider.width, 0, 1);

	viewer->from_s = viewer->min_s + part * (viewer->max_s - viewer->min_s);
}

static void toggle_calipers(struct app *app, UNUSED int unused)
{
	struct viewer *viewer = app->screen->viewer(app);
	struct point middle = {round(viewer->sheet.width / 3), round(viewer->sheet.height / 2)};

	viewer->measuring = !viewer->measuring;
	viewer->active = 0;
	viewer->calipers[0] = viewer->calipers[1] = middle;
	viewer->calipers[1].x += fmin(app->view.scale.mm_per_s, middle.x);
	viewer->calipers[1].y -= fmin(app->view.scale.mm_per_mv, middle.y / 2);
}

static void move_caliper(struct viewer *viewer, struct point to)
{
	viewer->calipers[viewer->active] = (struct point){CLAMP(to.x, 0, viewer->sheet.width),
							  CLAMP(to.y, 0, viewer->sheet.height)};
}

// Moves the nearer caliper by as much as the finger moves, so that the finger need not hide it.
// Without calipers it moves the paper.
static void drag_sheet(struct app *app, double x, double y, bool began)
{
	struct viewer *viewer = app->screen->viewer(app);
	struct point at = {x * ui_unit_mm(&app->ui) - viewer->sheet.x,
			   y * ui_unit_mm(&app->ui) - viewer->sheet.y};
	const struct point *c = viewer->calipers;

	if (began)
		viewer->active =
			hypot(at.x - c[1].x, at.y - c[1].y) < hypot(at.x - c[0].x, at.y - c[0].y);
	else if (viewer->measuring)
		move_caliper(viewer, (struct point){c[viewer->active].x + at.x - viewer->finger.x,
						    c[viewer->active].y + at.y - viewer->finger.y});
	else
		viewer->from_s -= (at.x - viewer->finger.x) / app->view.scale.mm_per_s;
	viewer->finger = at;
}

static void draw_calipers(struct app *app, struct ecg_box readout)
{
	struct viewer *viewer = app->screen->viewer(app);
	const struct ecg_canvas *paper = &app->ui.paper;
	const struct point *c = viewer->calipers;
	struct ecg_box sheet = viewer->sheet;
	double seconds = fabs(c[1].x - c[0].x) / app->view.scale.mm_per_s;
	struct ecg_caption text = {""};

	ecg_clip(paper, sheet);
	for (int i = 0; i < 2; i++) {
		enum ecg_ink ink = i == viewer->active ? ECG_INK_WARNING : ECG_INK_TEXT;
		double x = sheet.x + c[i].x, y = sheet.y + c[i].y;

		ecg_draw_line(paper, x, sheet.y, x, ecg_box_bottom(sheet), 0.15, ink);
		ecg_draw_line(paper, sheet.x + fmin(c[0].x, c[1].x) - 5, y,
			      sheet.x + fmax(c[0].x, c[1].x) + 5, y, 0.15, ink);
		cairo_arc(paper->cr, x, y, 10 * ui_unit_mm(&app->ui), 0, 2 * M_PI);
		cairo_stroke(paper->cr);
	}
	ecg_unclip(paper);

	ecg_caption_add(&text, "", "%.0f ms", seconds * 1000);
	if (seconds >= 0.15)
		ecg_caption_add(&text, ECG_CAPTION_DOT, "%.0f/min", 60 / seconds);
	ecg_caption_add(&text, ECG_CAPTION_DOT, "%.2f mV",
			fabs(c[1].y - c[0].y) / app->view.scale.mm_per_mv);
	ui_label(&app->ui, readout, ECG_FONT(UI_LARGE, true, ECG_INK_WARNING, ECG_ALIGN_CENTRE),
		 text.text);
}

static void draw_controls(struct app *app, struct ecg_box bar, struct viewed viewed)
{
	struct viewer *viewer = app->screen->viewer(app);
	struct ui *ui = &app->ui;
	double range_s = viewer->max_s - viewer->min_s;
	struct ecg_caption text = {""};

	ui_button(ui, ui_slot_right(&bar, 84), "Calipers", viewer->measuring ? UI_CHOSEN : UI_PLAIN,
		  toggle_calipers, 0);
	if (viewer->measuring)
		draw_calipers(app, bar);
	if (viewer->measuring || range_s <= 0)
		return;
	icon_button(ui, ui_slot_left(&bar, 48), ICON_LEFT,
		    viewer->from_s > viewer->min_s ? UI_PLAIN : UI_DISABLED, turn_page, -1);
	icon_button(ui, ui_slot_right(&bar, 48), ICON_RIGHT,
		    viewer->from_s < viewer->max_s ? UI_PLAIN : UI_DISABLED, turn_page, 1);
	ui_add_target(ui, (struct ui_target){bar, .drag = drag_slider});

	if (viewed.frozen)
		ecg_caption_add(&text, "", "Ends %.1f s before the freeze",
				viewer->max_s - viewer->from_s);
	else
		ecg_caption_add(&text, "", "%s – %s of %s",
				ecg_caption_duration(viewer->from_s).text,
				ecg_caption_duration(viewer->from_s + viewer->seconds).text,
				ecg_caption_duration(viewed.total_s).text);
	ui_label(ui, ecg_box_cut_top(&bar, 20),
		 ECG_FONT(UI_SMALL, false, ECG_INK_MUTED, ECG_ALIGN_CENTRE), text.text);
	viewer->slider = bar = ecg_box_inset(bar, 8, bar.height / 2 - 2);
	ecg_fill_box(&ui->canvas, bar, ECG_INK_RULE);
	ecg_set_ink(&ui->canvas, ECG_INK_ACCENT);
	cairo_arc(ui->canvas.cr, bar.x + bar.width * (viewer->from_s - viewer->min_s) / range_s,
		  bar.y + 2, 7, 0, 2 * M_PI);
	cairo_fill(ui->canvas.cr);
}

void viewer_draw(struct app *app, struct ecg_box box, struct ecg_box toolbar, struct viewed viewed)
{
	struct viewer *viewer = app->screen->viewer(app);
	struct ui *ui = &app->ui;
	struct ecg_sheet sheet = {
		.record = viewed.record,
		.arrangement = app_arrange(app, &viewed.record->info),
		.scale = app->view.scale,
		.simultaneous = viewed.frozen,
		.latest = true,
		.classes = true,
		.text_mm = (UI_TEXT - 1) * ui_unit_mm(ui),
	};
	unsigned n_columns = MAX(sheet.arrangement.cells[0].n_columns, 1);

	viewer->sheet = ui_paper_box(ui, box);
	viewer->seconds = (viewer->sheet.width - ECG_CALIBRATION_MM) / sheet.scale.mm_per_s;
	if (!viewed.frozen)
		viewer->seconds = fmin(viewer->seconds, viewed.total_s);
	viewer->page_s = viewer->seconds * 0.9 / (viewed.frozen ? n_columns : 1);
	viewer->max_s = viewed.total_s - viewer->seconds;
	viewer->min_s = fmin(viewer->max_s,
			     viewed.frozen ? viewer->seconds / n_columns - viewer->seconds : 0);
	viewer->from_s = CLAMP(viewer->from_s, viewer->min_s, viewer->max_s);

	sheet.from_s = viewer->from_s - viewed.offset_s;
	sheet.seconds = viewer->seconds;
	ecg_draw_sheet(&ui->paper, viewer->sheet, &sheet);
	ui_add_target(ui, (struct ui_target){box, .drag = drag_sheet});

	draw_controls(app, toolbar, viewed);
}

bool viewer_key(struct app *app, SDL_Keycode key, bool shift)
{
	struct viewer *viewer = app->screen->viewer(app);
	int dx = (key == SDLK_RIGHT) - (key == SDLK_LEFT),
	    dy = (key == SDLK_DOWN) - (key == SDLK_UP);
	int pages = (key == SDLK_PAGEDOWN) - (key == SDLK_PAGEUP), steps = shift ? 1 : COARSE_STEPS;
	struct point at = viewer->calipers[viewer->active];

	if (ui_focused(&app->ui) && (dx || dy))
		return false;
	if (key == SDLK_c || (key == SDLK_ESCAPE && viewer->measuring))
		toggle_calipers(app, 0);
	else if (viewer->measuring && key == SDLK_RETURN)
		viewer->active = !viewer->active;
	else if (viewer->measuring && (dx || dy))
		move_caliper(viewer,
			     (struct point){
				     at.x + dx * steps * FINE_STEP_S * app->view.scale.mm_per_s,
				     at.y + dy * steps * FINE_STEP_MV * app->view.scale.mm_per_mv});
	else if (dx || pages)
		turn_page(app, dx + pages);
	else if (key == SDLK_HOME || key == SDLK_END)
		viewer->from_s = key == SDLK_HOME ? viewer->min_s : viewer->max_s;
	else
		return false;
	return true;
}
