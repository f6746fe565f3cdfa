// SPDX-License-Identifier: MIT
// Median beats, enlarged, with markers that the operator can move.
#include <math.h>

#include "ecg-view/core/commands.h"
#include "ecg-view/screens/review/review.h"
#include "ecg-view/ui/icon.h"
#include "model/record-fields.h"

#define THUMBNAILS_HEIGHT 52.0
#define HANDLES_HEIGHT 34.0
#define STEP_MS 2
#define MIN_WAVE_MS 4

void medians_reset(struct medians *medians, const struct fetched *fetched)
{
	const struct ecg_analysis *analysis = fetched->analysis;
	const struct ecg_lead_analysis *second = ecg_analysis_lead(analysis, ECG_LEAD_II);

	if (!medians->fetched) {
		medians->lead = second ? (unsigned)(second - analysis->leads) : 0;
		medians->marker = ECG_MARKER_T_END;
	}
	medians->fetched = fetched;
	medians->moved = 0;
	memcpy(medians->markers_ms, analysis->markers_ms, sizeof(medians->markers_ms));
}

// It stays between its neighbours.
static void place_marker(struct medians *medians, double ms)
{
	double low = fmax(0, medians->view.from_ms),
	       high = fmin(ECG_MEDIAN_SAMPLES - 1, medians->view.to_ms);

	for (int i = 0; i < ECG_N_MARKERS; i++) {
		if (i < medians->marker)
			low = fmax(low, medians->markers_ms[i] + MIN_WAVE_MS);
		if (i > medians->marker)
			high = fmin(high, medians->markers_ms[i] - MIN_WAVE_MS);
	}
	medians->markers_ms[medians->marker] = round(CLAMP(ms, low, high));
	medians->moved |= BIT(medians->marker);
}

// A marker that the analysis did not find starts where such a marker usually is.
static void nudge(struct app *app, int steps)
{
	struct medians *medians = &review_of(app)->medians;
	static const double usual_ms[ECG_N_MARKERS] = {-200, -100, -45, 45, 350};
	double ms = medians->markers_ms[medians->marker];

	place_marker(medians, isnan(ms) ? ECG_MEDIAN_CENTRE + usual_ms[medians->marker]
					: ms + steps * STEP_MS);
}

static void drag_marker(struct app *app, double x, UNUSED double y, bool began)
{
	struct medians *medians = &review_of(app)->medians;
	double ms = medians->view.from_ms + (x * ui_unit_mm(&app->ui) - medians->view.x) * 1000 /
						    medians->view.scale.mm_per_s;
	double nearest = INFINITY;

	for (int i = 0; began && i < ECG_N_MARKERS; i++)
		if (fabs(medians->markers_ms[i] - ms) < nearest) {
			nearest = fabs(medians->markers_ms[i] - ms);
			medians->marker = i;
			medians->grip_ms = medians->markers_ms[i] - ms;
		}
	if (!began && isfinite(medians->markers_ms[medians->marker]))
		place_marker(medians, ms + medians->grip_ms);
}

static void choose_marker(struct app *app, int marker)
{
	review_of(app)->medians.marker = marker;
}

static void choose_lead(struct app *app, int lead)
{
	review_of(app)->medians.lead = (unsigned)lead;
}

// The daemon analyses again and says so, and then the record is fetched anew.
static void amend(struct app *app, int automatic)
{
	struct medians *medians = &review_of(app)->medians;
	struct ecg_fields *changes = ecg_fields_new();
	int r = changes ? 0 : -ENOMEM;
	char key[48], value[16] = "";

	for (int i = 0; i < ECG_N_MARKERS && r >= 0; i++) {
		snprintf(key, sizeof(key), ECG_MARKER_PREFIX "%s", ecg_marker_terms[i].key);
		if (!automatic)
			snprintf(value, sizeof(value), "%.0f", medians->markers_ms[i]);
		if (automatic || medians->moved & BIT(i))
			r = ecg_fields_set(changes, key, value);
	}
	if (r >= 0)
		command_amend(app, medians->fetched->id, changes, NULL);
	else
		ecg_fields_free(changes);
}

static void undo(struct app *app, UNUSED int unused)
{
	struct medians *medians = &review_of(app)->medians;

	medians_reset(medians, medians->fetched);
}

static void draw_thumbnails(struct ui *ui, struct medians *medians, struct ecg_box box)
{
	const struct ecg_analysis *analysis = medians->fetched->analysis;
	double up = 0.5, down = 0.2;

	for (unsigned i = 0; i < analysis->n_leads; i++)
		ecg_median_reach(&analysis->leads[i], &up, &down);
	for (unsigned i = 0; i < analysis->n_leads; i++) {
		struct ecg_box cell = ecg_box_cell(box, MAX(analysis->n_leads, 6), 1, 3, i);
		struct ecg_box paper = ui_paper_box(ui, ecg_box_inset(cell, 2, 3));
		struct ecg_scale scale = {paper.width / 0.7, paper.height / (up + down)};
		struct ecg_median_view view = ecg_median_view(analysis, paper, scale);

		ui_round_box(ui, cell, ECG_INK_SHADE);
		ui_add_target(ui, (struct ui_target){cell, choose_lead, (int)i});
		if (i == medians->lead)
			ui_outline(ui, cell, ECG_INK_ACCENT);
		view.baseline = paper.y + up * scale.mm_per_mv;
		ecg_draw_median(&ui->paper, &view, &analysis->leads[i], ECG_INK_TRACE);
		ecg_draw_text(&ui->canvas, ecg_box_right(cell) - 4, cell.y + 1,
			      ECG_FONT(11, true, .align = ECG_ALIGN_RIGHT), "%s",
			      analysis->leads[i].lead.name);
	}
}

// The largest round scale at which the chosen lead fits.
static void fit_view(struct medians *medians, struct ecg_box paper)
{
	const struct ecg_analysis *analysis = medians->fetched->analysis;
	const double *at = analysis->markers_ms;
	double beat_s = fmax(0.6, (at[ECG_MARKER_T_END] -
				   fmin(at[ECG_MARKER_P_ONSET], ECG_MEDIAN_CENTRE - 220)) /
					  1000) +
			0.1;
	struct ecg_scale scale = {400, 80};
	double up = 0.3, down = 0.2;

	ecg_median_reach(&analysis->leads[medians->lead], &up, &down);
	while (scale.mm_per_s * beat_s > paper.width && scale.mm_per_s > 25)
		scale.mm_per_s -= scale.mm_per_s > 100 ? 50 : 25;
	while (scale.mm_per_mv * (up + down) > 0.9 * paper.height &&
	       scale.mm_per_mv > ecg_gains_mm_per_mv[0])
		scale.mm_per_mv /= 2;
	medians->view = ecg_median_view(analysis, paper, scale);
	medians->view.baseline = paper.y + (paper.height + (up - down) * scale.mm_per_mv) / 2;
}

static void draw_beats(struct ui *ui, struct medians *medians, struct ecg_box box)
{
	const struct ecg_analysis *analysis = medians->fetched->analysis;
	const struct ecg_lead_analysis *lead = &analysis->leads[medians->lead];
	struct ecg_box paper = ui_paper_box(ui, box);
	const double *at = medians->markers_ms;

	fit_view(medians, paper);
	ecg_draw_grid(&ui->paper, paper);
	ecg_clip(&ui->paper, paper);
	// The markers hold for all leads, so the others are there too, faintly.
	cairo_push_group(ui->paper.cr);
	for (unsigned i = 0; i < analysis->n_leads; i++)
		ecg_draw_median(&ui->paper, &medians->view, &analysis->leads[i], ECG_INK_MUTED);
	cairo_pop_group_to_source(ui->paper.cr);
	cairo_paint_with_alpha(ui->paper.cr, 0.3);
	ecg_draw_median(&ui->paper, &medians->view, lead, ECG_INK_TRACE);
	for (int i = 0; i < ECG_N_MARKERS; i++) {
		double x = ecg_median_x(&medians->view, at[i]);

		if (isfinite(x))
			ecg_draw_line(&ui->paper, x, paper.y, x, ecg_box_bottom(paper), 0.2,
				      i == medians->marker ? ECG_INK_WARNING : ECG_INK_ACCENT);
	}
	ecg_unclip(&ui->paper);
	ui_add_target(ui, (struct ui_target){box, .drag = drag_marker});

	if (isnan(lead->median_uv[ECG_MEDIAN_CENTRE]))
		ui_notice(ui, box, ECG_INK_MUTED, "No median beat",
			  ecg_reason_terms[lead->reason].text);
	ecg_draw_text(&ui->canvas, box.x + 8, box.y + 4, ECG_FONT(UI_LARGE, true), "%s",
		      lead->lead.name);
	ecg_draw_text(&ui->canvas, box.x + 8, box.y + 28, ECG_FONT(11, .ink = ECG_INK_MUTED),
		      "%g mm/s\n%g mm/mV", medians->view.scale.mm_per_s,
		      medians->view.scale.mm_per_mv);
	if (medians->moved)
		ecg_draw_text(
			&ui->canvas, ecg_box_right(box) - 8, box.y + 4,
			ECG_FONT(UI_TEXT - 1, true, ECG_INK_WARNING, ECG_ALIGN_RIGHT),
			"Not applied\nPR %s\nQRS %s\nQT %s",
			ecg_caption_figure(at[ECG_MARKER_QRS_ONSET] - at[ECG_MARKER_P_ONSET]).text,
			ecg_caption_figure(at[ECG_MARKER_QRS_END] - at[ECG_MARKER_QRS_ONSET]).text,
			ecg_caption_figure(at[ECG_MARKER_T_END] - at[ECG_MARKER_QRS_ONSET]).text);
}

void medians_draw(struct app *app, struct ecg_box box, struct ecg_box toolbar)
{
	struct medians *medians = &review_of(app)->medians;
	struct ecg_box handles =
		ecg_box_inset(ecg_box_cut_bottom(&box, HANDLES_HEIGHT + 4), UI_GAP, 2);
	struct ui *ui = &app->ui;

	handles.y += 2;
	draw_thumbnails(ui, medians,
			ecg_box_inset(ecg_box_cut_top(&box, THUMBNAILS_HEIGHT), UI_GAP, 2));
	draw_beats(ui, medians, box);
	for (int i = 0; i < ECG_N_MARKERS; i++)
		ui_button(ui, ecg_box_cell(handles, ECG_N_MARKERS, 1, UI_GAP, i),
			  ecg_marker_terms[i].text, i == medians->marker ? UI_CHOSEN : UI_PLAIN,
			  choose_marker, i);

	icon_button(ui, ui_slot_left(&toolbar, 56), ICON_LEFT, UI_PLAIN, nudge, -1);
	icon_button(ui, ui_slot_left(&toolbar, 56), ICON_RIGHT, UI_PLAIN, nudge, 1);
	ui_button(ui, ui_slot_right(&toolbar, 96), "Apply",
		  medians->moved ? UI_PRIMARY : UI_DISABLED, amend, false);
	if (medians->moved)
		ui_button(ui, ui_slot_right(&toolbar, 104), "Undo", UI_PLAIN, undo, 0);
	else
		ui_button(ui, ui_slot_right(&toolbar, 104), "Automatic",
			  medians->fetched->analysis->markers_moved ? UI_PLAIN : UI_DISABLED, amend,
			  true);
}

bool medians_key(struct app *app, SDL_Keycode key, UNUSED bool shift)
{
	struct medians *medians = &review_of(app)->medians;
	int dx = (key == SDLK_RIGHT) - (key == SDLK_LEFT),
	    dy = (key == SDLK_DOWN) - (key == SDLK_UP);
	int leads = (key == SDLK_PAGEDOWN) - (key == SDLK_PAGEUP);
	unsigned n_leads = MAX(medians->fetched->analysis->n_leads, 1);

	if (ui_focused(&app->ui))
		return false;
	if (dx)
		nudge(app, dx);
	else if (dy)
		medians->marker = (medians->marker + ECG_N_MARKERS + dy) % ECG_N_MARKERS;
	else if (leads)
		medians->lead = (medians->lead + n_leads + leads) % n_leads;
	else if (key == SDLK_RETURN && medians->moved)
		amend(app, false);
	else
		return false;
	return true;
}
