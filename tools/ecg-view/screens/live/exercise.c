// SPDX-License-Identifier: MIT
// An exercise test's figures and trends.
#include <math.h>

#include "ecg-view/screens/live/live.h"
#include "render/plot.h"

#define TILES_HEIGHT 46.0
#define TRENDS_SHARE 0.36
#define NOTABLE_ST_UV 100

static const char *lead_name(const struct app *app, unsigned lead)
{
	return app->status.leads.items[lead];
}

static double st_uv(const struct app *app, unsigned lead)
{
	return app->feed.live ? app->status.st_uv[lead] : NAN;
}

// The lead whose ST is lowest; or highest, if that is notable and further out. aVR mirrors others.
static unsigned worst_lead(const struct app *app)
{
	unsigned worst = 0;
	double most = -INFINITY;

	for (unsigned i = 0; i < ECG_MAX_LEADS; i++) {
		double uv = st_uv(app, i), out = uv >= 2 * NOTABLE_ST_UV ? uv - NOTABLE_ST_UV : -uv;

		if (out > most && ecg_lead_parse(lead_name(app, i)) != ECG_LEAD_AVR) {
			most = out;
			worst = i;
		}
	}
	return worst;
}

void exercise_update(struct app *app)
{
	struct trends *trends = &live_of(app)->trends;

	if (app->status.exercise.phase == ECG_PHASE_IDLE) {
		trends->start_ns = 0;
		return;
	}
	if (!trends->start_ns) {
		trends->start_ns = app->now_ns;
		trends->n = trends->n_pressures = 0;
	}
	for (; trends->n < MAX_TREND_SAMPLES &&
	       app->now_ns - trends->start_ns >= (int64_t)trends->n * TREND_STEP_S * NS_PER_S;
	     trends->n++) {
		double watts = app->status.exercise.load_w;

		trends->rate_bpm[trends->n] = app->feed.live ? app->status.heart_rate_bpm : NAN;
		trends->watts[trends->n] = watts > 0 ? watts : NAN;
		for (unsigned i = 0; i < ECG_MAX_LEADS; i++)
			trends->st_mv[i][trends->n] = st_uv(app, i) / 1000;
	}
}

void exercise_pressure_entered(struct app *app, const struct ecg_stream_event *event)
{
	struct trends *trends = &live_of(app)->trends;
	struct exercise_drawn *drawn = &live_of(app)->drawn;

	if (!trends->start_ns || trends->n_pressures == MAX_PRESSURES)
		return;
	trends->pressure_min[trends->n_pressures] =
		fmax(0, (double)(event->time_ns - trends->start_ns) / 60e9);
	trends->systolic_mmhg[trends->n_pressures++] = event->value[0];
	drawn->n_samples = 0;
}

struct tile {
	double share;
	enum ecg_ink ink;
	struct ecg_caption label, value;
};

static struct tile stage_tile(const struct app *app)
{
	const struct remote_status *status = &app->status;
	struct tile tile = {0.2, ECG_INK_ACCENT};

	ecg_caption_add(&tile.label, "", "%s", status->exercise.title);
	if (status->exercise.phase == ECG_PHASE_EXERCISE)
		ecg_caption_add(&tile.value, "", "Stage %.0f of %.0f", app->status.exercise.stage,
				app->status.exercise.n_stages);
	else
		ecg_caption_add(&tile.value, "",
				status->exercise.phase == ECG_PHASE_REST ? "Rest" : "Recovery");
	return tile;
}

static struct tile time_tile(const struct app *app)
{
	struct tile tile = {0.18, app->status.exercise.held ? ECG_INK_WARNING : ECG_INK_TEXT};
	double total_s = app->status.exercise.exercise_s,
	       length_s = app->status.exercise.stage_length_s;

	ecg_caption_add(&tile.label, "", "%s %s", total_s > 0 ? "Exercised" : "Time",
			total_s > 0 ? ecg_caption_duration(total_s).text : "");
	ecg_caption_add(&tile.value, "", "%s",
			ecg_caption_duration(fmax(0, app->status.exercise.stage_s)).text);
	if (app->status.exercise.held || length_s > 0)
		ecg_caption_add(&tile.value, " / ", "%s",
				app->status.exercise.held ? "held"
							  : ecg_caption_duration(length_s).text);
	return tile;
}

static struct tile load_tile(const struct app *app)
{
	struct tile tile = {0.21, .label = {"Load"}};

	if (app->status.exercise.load_w > 0)
		ecg_caption_add(&tile.value, "", "%.0f W", app->status.exercise.load_w);
	if (app->status.exercise.speed_kmh > 0)
		ecg_caption_add(&tile.value, " ", "%.1f km/h %.3g %%",
				app->status.exercise.speed_kmh, app->status.exercise.grade_percent);
	return tile;
}

static struct tile pressure_tile(const struct app *app)
{
	struct tile tile = {0.14, .label = {"Last BP"}};

	if (app->status.exercise.systolic_mmhg > 0)
		ecg_caption_add(&tile.value, "", "%.0f/%.0f", app->status.exercise.systolic_mmhg,
				app->status.exercise.diastolic_mmhg);
	return tile;
}

// Against the usual estimate of the highest rate, 220 less the age.
static struct tile target_tile(const struct app *app)
{
	double max_bpm = 220 - floor(ecg_patient_age(&app->patient, app_today(app)));
	double percent = app->feed.live ? 100 * app->status.heart_rate_bpm / max_bpm : NAN;
	struct tile tile = {0.13, percent >= 85 ? ECG_INK_WARNING : ECG_INK_TEXT, {"Age unknown"}};

	if (isfinite(max_bpm))
		snprintf(tile.label.text, sizeof(tile.label.text), "Of %.0f/min", max_bpm);
	if (isfinite(percent))
		ecg_caption_add(&tile.value, "", "%.0f %%", percent);
	return tile;
}

static struct tile st_tile(const struct app *app)
{
	unsigned lead = worst_lead(app);
	double uv = st_uv(app, lead);
	struct tile tile = {0.14, fabs(uv) >= NOTABLE_ST_UV ? ECG_INK_WARNING : ECG_INK_TEXT};

	ecg_caption_add(&tile.label, "", "ST %s, mV", isfinite(uv) ? lead_name(app, lead) : "");
	if (isfinite(uv))
		ecg_caption_add(&tile.value, "", "%+.2f", uv / 1000);
	return tile;
}

static void draw_tiles(struct app *app)
{
	struct exercise_drawn *drawn = &live_of(app)->drawn;
	const struct tile tiles[] = {stage_tile(app),	 time_tile(app),   load_tile(app),
				     pressure_tile(app), target_tile(app), st_tile(app)};
	struct ecg_box rest = ecg_box_inset(drawn->tiles, 10, 2);
	double width = rest.width;
	struct ui *ui = &app->ui;

	ecg_fill_box(&ui->canvas, drawn->tiles, ECG_INK_SHADE);
	for (const struct tile *tile = tiles; tile < tiles + ARRAY_SIZE(tiles); tile++) {
		struct ecg_box box = ecg_box_cut_left(&rest, width * tile->share);

		ui_label(ui, ecg_box_cut_top(&box, 18), ECG_FONT(UI_SMALL, .ink = ECG_INK_MUTED),
			 tile->label.text);
		ui_label(ui, box, ECG_FONT(16, true, tile->ink),
			 *tile->value.text ? tile->value.text : "–");
	}
	ui_damage(ui, ui_pixels(ui, drawn->tiles));
	drawn->clock_s = app->clock_s;
}

static void draw_plots(struct app *app)
{
	struct trends *trends = &live_of(app)->trends;
	struct exercise_drawn *drawn = &live_of(app)->drawn;
	double step_min = TREND_STEP_S / 60.0;
	struct ecg_axis minutes = {.max = 5 * (1 + floor((double)trends->n * step_min / 5))};
	unsigned lead = worst_lead(app);
	const struct ecg_guide limits[] = {{false, NOTABLE_ST_UV / 1000.0, .ink = ECG_INK_MUTED},
					   {false, -NOTABLE_ST_UV / 1000.0, .ink = ECG_INK_MUTED}};
	const struct ecg_guide span[] = {{false, 60, .ink = ECG_INK_RULE},
					 {false, 140, .ink = ECG_INK_RULE}};
	bool loaded = false;

	for (size_t i = 0; i < trends->n; i++)
		loaded |= isfinite(trends->watts[i]);

	struct ecg_plot plots[] = {
		{.x = minutes,
		 .series = {{ECG_SERIES_LINE, trends->n, trends->rate_bpm, .step = step_min,
			     ECG_INK_TRACE, "Rate"},
			    {ECG_SERIES_POINTS, trends->n_pressures, trends->systolic_mmhg,
			     trends->pressure_min, .ink = ECG_INK_PACE, "Systolic"},
			    {ECG_SERIES_STEPS, trends->n, trends->watts, .step = step_min,
			     ECG_INK_ACCENT, loaded ? "W" : NULL}},
		 .guides = span,
		 .n_guides = ARRAY_SIZE(span)},
		{"ST",
		 minutes,
		 {"mV, by the minute"},
		 {{ECG_SERIES_LINE, trends->n, trends->st_mv[lead], .step = step_min,
		   ECG_INK_WARNING, lead_name(app, lead)}},
		 limits,
		 ARRAY_SIZE(limits)},
	};
	struct ui *ui = &app->ui;

	ecg_fill_box(&ui->canvas, drawn->plots, ECG_INK_BACKGROUND);
	for (size_t i = 0; i < ARRAY_SIZE(plots); i++) {
		plots[i].text_mm = 10.5;
		ecg_draw_plot(
			&ui->canvas,
			ecg_box_cell(ecg_box_inset(drawn->plots, 4, 2), 1, ARRAY_SIZE(plots), 0, i),
			&plots[i]);
	}
	ui_damage(ui, ui_pixels(ui, drawn->plots));
	drawn->n_samples = trends->n;
}

struct ecg_box exercise_draw(struct app *app, struct ecg_box box)
{
	struct exercise_drawn *drawn = &live_of(app)->drawn;

	drawn->tiles = ecg_box_cut_top(&box, TILES_HEIGHT);
	// Popups stay clear of the buttons: the load must be able to come off at once.
	exercise_draw_controls(app, ui_cut_toolbar(&app->body));
	box.height -= UI_TOOLBAR_HEIGHT;
	drawn->plots = ecg_box_cut_right(&box, box.width * TRENDS_SHARE);
	draw_tiles(app);
	draw_plots(app);
	return box;
}

void exercise_tick(struct app *app)
{
	struct trends *trends = &live_of(app)->trends;
	struct exercise_drawn *drawn = &live_of(app)->drawn;

	if (app->clock_s != drawn->clock_s && app->popup &&
	    app->popup_box.y < ecg_box_bottom(drawn->tiles))
		app->redraw = true;
	else if (app->clock_s != drawn->clock_s)
		draw_tiles(app);
	if (trends->n != drawn->n_samples && !app->popup)
		draw_plots(app);
}
