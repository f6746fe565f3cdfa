// SPDX-License-Identifier: MIT
#include "ecg-view/parts/menus.h"

#include <glib.h>

#include "base/version.h"
#include "ecg-view/core/capture.h"
#include "ecg-view/core/commands.h"
#include "ecg-view/core/examination.h"

#define NAME_COLUMNS 4
#define SCENARIO_ROWS 5

static void choose_scenario(struct app *app, int index)
{
	command_scenario(app, app->status.scenarios.items[index]);
	popup_close(app, 0);
}

// A button for each name.
static void menu_names(struct app *app, struct ecg_box rows, const struct remote_names *names,
		       const char *current, ui_action *choose)
{
	int n = (int)names->n;

	for (int i = 0; i < n; i++) {
		const char *name = names->items[i];
		struct ecg_box box = ecg_box_cell(
			ecg_box_inset(rows, 0, UI_GAP / 2), NAME_COLUMNS,
			MAX((int)app->popup->n_rows, (n - 1) / NAME_COLUMNS + 1), UI_GAP, i);
		bool chosen = !strcmp(name, current);
		enum ecg_ink ink =
			ui_face(&app->ui, (struct ui_target){box, choose, i, .focusable = true},
				chosen ? UI_CHOSEN : UI_PLAIN);
		g_autofree char *text = g_strdelimit(g_strdup(name), "-", ' ');

		for (char *c = text; *c; c++)
			if (c == text || c[-1] == ' ')
				*c = g_ascii_toupper(*c);
		ui_label(&app->ui, box, ECG_FONT(UI_SMALL, chosen, ink, ECG_ALIGN_CENTRE), text);
	}
}

static void draw_scenarios(struct app *app, struct ecg_box rows)
{
	menu_names(app, rows, &app->status.scenarios, app->status.scenario, choose_scenario);
}

static const struct popup menu_scenarios = {"Simulated patient", SCENARIO_ROWS, draw_scenarios};

static void choose_protocol(struct app *app, int index)
{
	capture_exercise(app, app->status.exercise.protocols.items[index]);
}

static void draw_protocols(struct app *app, struct ecg_box rows)
{
	menu_names(app, rows, &app->status.exercise.protocols, "", choose_protocol);
}

static const struct popup menu_exercise = {"Exercise test: it begins with rest", 2, draw_protocols};

enum {
	ITEM_ELECTRODES,
	ITEM_CALIBRATE,
	ITEM_SCENARIOS,
	ITEM_VARIABILITY,
	ITEM_EXERCISE,
	ITEM_RESPIRATION,
	N_ITEMS
};

static void choose_item(struct app *app, int item)
{
	screen_show(app, item == ITEM_ELECTRODES    ? SCREEN_ELECTRODES
			 : item == ITEM_VARIABILITY ? SCREEN_VARIABILITY
						    : SCREEN_LIVE);
	if (item == ITEM_CALIBRATE)
		command_run(app, COMMAND_CALIBRATE);
	if (item == ITEM_RESPIRATION)
		app->view.respiration = !app->view.respiration;
	if (item == ITEM_EXERCISE)
		popup_open(app, &menu_exercise);
	if (item == ITEM_SCENARIOS)
		popup_open(app, &menu_scenarios);
}

static void draw_main(struct app *app, struct ecg_box rows)
{
	const struct {
		const char *label;
		bool enabled;
	} items[N_ITEMS] = {
		{"Electrodes", true},
		{app->status.calibrating ? "End test signal" : "1 mV test signal", app->feed.live},
		{"Simulator", app->status.scenarios.n > 0},
		{"Variability", true},
		{"Exercise test", app->feed.live && !*app->status.capturing},
		{app->view.respiration ? "Hide respiration" : "Show respiration", true},
	};
	struct ecg_box grid = ecg_box_inset(ecg_box_cut_top(&rows, 2 * POPUP_ROW), 0, UI_GAP / 2);
	struct ecg_caption about = {"ecg-view " ECG_VERSION};

	for (int i = 0; i < N_ITEMS; i++)
		ui_button(&app->ui, ecg_box_cell(grid, N_ITEMS / 2, 2, UI_GAP, i), items[i].label,
			  items[i].enabled ? UI_PLAIN : UI_DISABLED, choose_item, i);
	menu_setting_row(app, &rows, "labels");

	// DSTU 10.2.2: the software's name, version and checksum.
	if (app->status.present)
		ecg_caption_add(&about, ECG_CAPTION_DOT, ECG_NAME " %s" ECG_CAPTION_DOT "%s",
				app->status.version, app->status.device);
	ecg_draw_text(
		&app->ui.canvas, rows.x, rows.y + 6,
		ECG_FONT(UI_SMALL, .ink = ECG_INK_MUTED, .width_mm = rows.width, .max_lines = 1),
		"%s\n%s%s", about.text, app->status.present ? "Checksum " : "",
		app->status.checksum);
}

const struct popup menu_main = {"Menu", 4, draw_main};

static void draw_rhythm(struct app *app, struct ecg_box rows)
{
	static const int minutes[] = {1, 3, 5, 10, 30, 60};
	struct ecg_box row = popup_row(app, &rows, NULL);
	char text[16];

	for (size_t i = 0; i < ARRAY_SIZE(minutes); i++) {
		snprintf(text, sizeof(text), "%d min", minutes[i]);
		ui_button(&app->ui, ecg_box_cell(row, ARRAY_SIZE(minutes), 1, UI_GAP, i), text,
			  UI_PLAIN, capture_rhythm, minutes[i] * 60);
	}
}

// The key alone records until it is pressed again, or for as long as a record can be.
static void start_rhythm(struct app *app, UNUSED int step)
{
	capture_rhythm(app, 60 * 60);
}

const struct popup menu_rhythm = {"Record the rhythm to the archive for", 1, draw_rhythm,
				  start_rhythm};

enum { OFF_STOP, OFF_END_PATIENT, OFF_QUIT };

static void switch_off(struct app *app, int how)
{
	screen_show(app, SCREEN_LIVE);
	if (how == OFF_QUIT) {
		app->quit = true;
		return;
	}
	command_run(app, COMMAND_STOP);
	if (how == OFF_END_PATIENT)
		examination_end(app, 0);
}

static void draw_off(struct app *app, struct ecg_box rows)
{
	static const char *const labels[] = {"Stop", "Stop, end the examination",
					     "Quit the display"};
	struct ecg_box row = popup_row(app, &rows, NULL);
	int n = app->options.kiosk ? OFF_QUIT : OFF_QUIT + 1;

	for (int i = 0; i < n; i++)
		ui_button(&app->ui, ecg_box_cell(row, n, 1, UI_GAP, i), labels[i],
			  app->status.present || i == OFF_QUIT ? UI_PLAIN : UI_DISABLED, switch_off,
			  i);
}

const struct popup menu_off = {"Off", 1, draw_off};
