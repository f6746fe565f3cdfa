// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "ecg-view/core/commands.h"
#include "ecg-view/parts/menus.h"

#define MAX_CHOICES 5

static const struct {
	const char *name, *label;
	struct {
		const char *value, *text;
	} choices[MAX_CHOICES + 1];
} settings[] = {
	{"lowpass",
	 "Muscle",
	 {{"off", "Off"}, {"150", "150 Hz"}, {"75", "75 Hz"}, {"35", "35 Hz"}}},
	{"highpass",
	 "Baseline",
	 {{"diagnostic", "Diagnostic"}, {"drift", "Drift filter"}, {"off", "Off"}}},
	{"mains", "Mains", {{"off", "Off"}, {"50", "50 Hz"}, {"60", "60 Hz"}}},
	{"pace-detection", "Pacemaker", {{"on", "Mark pulses"}, {"off", "Ignore"}}},
	{"leads",
	 "Lead system",
	 {{"standard", "Standard"},
	  {"cabrera", "Cabrera"},
	  {"frank", "Frank"},
	  {"nehb", "Nehb"},
	  {"custom", "Custom"}}},
	{"chest-leads",
	 "Chest wires",
	 {{"V1,V2,V3,V4,V5,V6", "V1–V6"},
	  {"V1,V2,V3r,V4r,V5r,V6r", "Right: V3r–V6r"},
	  {"V1,V2,V3,V7,V8,V9", "Back: V7–V9"}}},
	{"st-point",
	 "After J",
	 {{"0", "0 ms"}, {"20", "20 ms"}, {"40", "40 ms"}, {"60", "60 ms"}, {"80", "80 ms"}}},
	{"labels", "Cable", {{"iec", "IEC"}, {"aha", "AHA"}}},
};

static const enum ecg_layout layouts[] = {ECG_LAYOUT_3X4, ECG_LAYOUT_6X2, ECG_LAYOUT_12X1,
					  ECG_LAYOUT_RHYTHM};

static int wrap(int index, size_t n)
{
	return (index + (int)n) % (int)n;
}

static void choose_setting(struct app *app, int code)
{
	int row = code / MAX_CHOICES;

	command_configure(
		app, (const char *const[]){settings[row].name,
					   settings[row].choices[code % MAX_CHOICES].value, NULL});
}

void menu_setting_row(struct app *app, struct ecg_box *rows, const char *name)
{
	char value[ECG_SETTING_TEXT_SIZE];
	int row = 0, n = 0;

	while (strcmp(settings[row].name, name) != 0)
		row++;
	while (settings[row].choices[n].value)
		n++;
	ecg_setting_format(ecg_setting_find(name), &app->status.settings, value);

	struct ecg_box box = popup_row(app, rows, settings[row].label);

	for (int i = 0; i < n; i++)
		ui_button(&app->ui, ecg_box_cell(box, n, 1, UI_GAP, i),
			  settings[row].choices[i].text,
			  !app->status.present || app->screen->subject	   ? UI_DISABLED
			  : !strcmp(value, settings[row].choices[i].value) ? UI_CHOSEN
									   : UI_PLAIN,
			  choose_setting, row * MAX_CHOICES + i);
}

struct ecg_caption menu_setting_text(const struct ecg_setting *setting,
				     const struct ecg_settings *values)
{
	char value[ECG_SETTING_TEXT_SIZE];
	const char *label = setting->name, *text = ecg_setting_format(setting, values, value);
	struct ecg_caption caption = {""};

	for (size_t row = 0; row < ARRAY_SIZE(settings); row++) {
		if (strcmp(settings[row].name, setting->name) != 0)
			continue;
		label = settings[row].label;
		for (int i = 0; settings[row].choices[i].value; i++)
			if (!strcmp(value, settings[row].choices[i].value))
				text = settings[row].choices[i].text;
	}
	ecg_caption_add(&caption, "", "%s %s", label, text);
	return caption;
}

static size_t count_values(const double *values)
{
	size_t n = 1;

	while (values[n])
		n++;
	return n;
}

static void draw_values(struct app *app, struct ecg_box rows, const double *values, double chosen,
			ui_action *choose)
{
	struct ecg_box row = popup_row(app, &rows, NULL);
	char text[16];

	for (int i = 0; values[i]; i++) {
		snprintf(text, sizeof(text), "%g", values[i]);
		ui_button(&app->ui, ecg_box_cell(row, count_values(values), 1, UI_GAP, i), text,
			  values[i] == chosen ? UI_CHOSEN : UI_PLAIN, choose, i);
	}
}

static double next_value(const double *values, double value, int step)
{
	int i = 0;

	while (values[i] && values[i] != value)
		i++;
	return values[wrap(i + step, count_values(values))];
}

static void choose_speed(struct app *app, int index)
{
	app->view.scale.mm_per_s = ecg_speeds_mm_per_s[index];
	popup_close(app, 0);
}

static void draw_speed(struct app *app, struct ecg_box rows)
{
	draw_values(app, rows, ecg_speeds_mm_per_s, app->view.scale.mm_per_s, choose_speed);
}

static void step_speed(struct app *app, int step)
{
	app->view.scale.mm_per_s = next_value(ecg_speeds_mm_per_s, app->view.scale.mm_per_s, step);
}

const struct popup menu_speed = {"Speed, mm/s", 1, draw_speed, step_speed};

static void choose_gain(struct app *app, int index)
{
	app->view.scale.mm_per_mv = ecg_gains_mm_per_mv[index];
	popup_close(app, 0);
}

static void draw_gain(struct app *app, struct ecg_box rows)
{
	draw_values(app, rows, ecg_gains_mm_per_mv, app->view.scale.mm_per_mv, choose_gain);
}

static void step_gain(struct app *app, int step)
{
	app->view.scale.mm_per_mv =
		next_value(ecg_gains_mm_per_mv, app->view.scale.mm_per_mv, step);
}

const struct popup menu_gain = {"Gain, mm/mV", 1, draw_gain, step_gain};

static const struct ecg_record_info *leads_shown(const struct app *app)
{
	if (screen_subject(app))
		return screen_subject(app);
	return app->feed.history.record ? &app->feed.history.record->info : NULL;
}

struct ecg_caption menu_layout_text(const struct app *app, enum ecg_layout layout)
{
	static const char *const texts[] = {"3×4", "6×2", "12×1"};
	const struct ecg_record_info *info = leads_shown(app);
	struct ecg_caption text = {""};

	if (layout >= ARRAY_SIZE(texts) || !info) {
		ECG_TEXT_SET(text.text, layout < ARRAY_SIZE(texts) ? texts[layout] : "One");
		return text;
	}

	struct ecg_selection all = ecg_selection_all(info->n_leads), none = {0};
	struct ecg_arrangement cells = ecg_arrange(layout, info->leads, &all, &none);

	ecg_caption_add(&text, "", "%u×%u", cells.n_rows, cells.cells[0].n_columns);
	return text;
}

static void choose_layout(struct app *app, int layout)
{
	app->view.layout = layout;
}

static void choose_rhythm_lead(struct app *app, int index)
{
	const struct ecg_record_info *info = leads_shown(app);

	if (info)
		ECG_TEXT_SET(app->view.rhythm_lead, info->leads[index].name);
}

static void draw_leads(struct app *app, struct ecg_box rows)
{
	const struct ecg_record_info *info = leads_shown(app);
	struct ecg_box row = popup_row(app, &rows, "Layout");

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++)
		ui_button(&app->ui, ecg_box_cell(row, ARRAY_SIZE(layouts), 1, UI_GAP, i),
			  menu_layout_text(app, layouts[i]).text,
			  layouts[i] == app->view.layout ? UI_CHOSEN : UI_PLAIN, choose_layout,
			  layouts[i]);
	row = popup_row(app, &rows, "Rhythm lead");
	for (unsigned i = 0; info && i < info->n_leads; i++)
		ui_button(&app->ui, ecg_box_cell(row, info->n_leads, 1, 3, i), info->leads[i].name,
			  strcmp(info->leads[i].name, app->view.rhythm_lead) ? UI_PLAIN : UI_CHOSEN,
			  choose_rhythm_lead, (int)i);
	menu_setting_row(app, &rows, "leads");
	menu_setting_row(app, &rows, "chest-leads");
}

static void step_layout(struct app *app, int step)
{
	int index = (int)MIN(app->view.layout, ARRAY_SIZE(layouts) - 1);

	app->view.layout = layouts[wrap(index + step, ARRAY_SIZE(layouts))];
}

const struct popup menu_leads = {"Leads", 4, draw_leads, step_layout};

static void draw_filter(struct app *app, struct ecg_box rows)
{
	menu_setting_row(app, &rows, "lowpass");
	menu_setting_row(app, &rows, "highpass");
	menu_setting_row(app, &rows, "mains");
	menu_setting_row(app, &rows, "pace-detection");
}

static void step_lowpass(struct app *app, int step)
{
	static const unsigned corners_hz[] = {0, 150, 75, 35}; // as in the first row of settings[]
	int i = 0;

	while (corners_hz[i] != app->status.settings.lowpass_hz && corners_hz[i] != 35)
		i++;
	choose_setting(app, wrap(i + step, ARRAY_SIZE(corners_hz)));
}

const struct popup menu_filter = {"Filters, for screen and paper. Measurements do not use them.", 4,
				  draw_filter, step_lowpass};
