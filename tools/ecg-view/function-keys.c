// SPDX-License-Identifier: MIT
#include "ecg-view/function-keys.h"

#include "base/text.h"
#include "ecg-view/core/capture.h"
#include "ecg-view/core/commands.h"
#include "ecg-view/parts/menus.h"
#include "ecg-view/ui/icon.h"

// In the order of the Poly-Spectrum-8/EX.
enum {
	KEY_PATIENT,
	KEY_START,
	KEY_RECORD,
	KEY_PRINT,
	KEY_SPEED,
	KEY_GAIN,
	KEY_LEADS,
	KEY_FILTER,
	KEY_TO_ARCHIVE,
	KEY_FROM_ARCHIVE,
	KEY_SETTLE,
	KEY_OFF,
	N_KEYS,
};

struct face {
	const char *label;
	enum icon icon;
	enum ui_style style;
	char value[16]; // in place of an icon
};

static enum ui_style style_if(bool enabled, enum ui_style style)
{
	return enabled ? style : UI_DISABLED;
}

static struct face valued(const struct app *app, const char *label, const struct popup *popup,
			  const char *text, double number)
{
	struct face face = {label, .style = app->popup == popup ? UI_CHOSEN : UI_PLAIN};

	if (text)
		ECG_TEXT_SET(face.value, text);
	else
		snprintf(face.value, sizeof(face.value), "%g", number);
	return face;
}

static struct face face_of(const struct app *app, int key)
{
	const struct remote_status *status = &app->status;
	bool live = app->feed.live, idle = live && !*status->capturing;
	struct face face;

	switch (key) {
	case KEY_PATIENT:
		return (struct face){"Patient", ICON_PATIENT, style_if(status->present, UI_PLAIN)};
	case KEY_START:
		if (status_is_stopped(status))
			return (struct face){"Start", ICON_PLAY, UI_PRIMARY};
		if (!screen_is(app, SCREEN_LIVE))
			return (struct face){"Live", ICON_PLAY, UI_CHOSEN};
		return (struct face){"Freeze", ICON_PAUSE, style_if(live, UI_PLAIN)};
	case KEY_RECORD:
		if (!strcmp(status->capturing, "next"))
			return (struct face){"Cancel", ICON_STOP, UI_DANGER};
		return (struct face){"Record", ICON_RECORD, style_if(live, UI_PRIMARY)};
	case KEY_PRINT:
		return (struct face){
			"Print", ICON_PRINT,
			style_if(app->screen->print && (live || !screen_is(app, SCREEN_LIVE)),
				 UI_PLAIN)};
	case KEY_SPEED:
		return valued(app, "mm/s", &menu_speed, NULL, app->view.scale.mm_per_s);
	case KEY_GAIN:
		return valued(app, "mm/mV", &menu_gain, NULL, app->view.scale.mm_per_mv);
	case KEY_LEADS:
		return valued(app, "Leads", &menu_leads,
			      menu_layout_text(app, app->view.layout).text, 0);
	case KEY_FILTER:
		face = valued(app, "Filter", &menu_filter,
			      status->settings.lowpass_hz ? NULL : "Full",
			      status->settings.lowpass_hz);
		// They act on the live signal, not on a record.
		face.style = style_if(status->present && screen_is(app, SCREEN_LIVE), face.style);
		return face;
	case KEY_TO_ARCHIVE:
		if (!strcmp(status->capturing, "rhythm"))
			return (struct face){"Finish", ICON_STOP, UI_DANGER};
		return (struct face){"Rhythm", ICON_RHYTHM, style_if(idle, UI_PLAIN)};
	case KEY_FROM_ARCHIVE:
		return (struct face){"Archive", ICON_ARCHIVE, style_if(status->present, UI_PLAIN)};
	case KEY_SETTLE:
		return (struct face){"Settle", ICON_SETTLE, style_if(live, UI_PLAIN)};
	default:
		return (struct face){"Off", ICON_POWER};
	}
}

static void start_or_freeze(struct app *app)
{
	if (status_is_stopped(&app->status))
		command_run(app, COMMAND_START);
	if (status_is_stopped(&app->status) || !screen_is(app, SCREEN_LIVE))
		screen_show(app, SCREEN_LIVE);
	else
		screen_show(app, SCREEN_FROZEN);
}

void function_key_press(struct app *app, int index, int step)
{
	static const struct popup *const menus[N_KEYS] = {
		[KEY_SPEED] = &menu_speed,	 [KEY_GAIN] = &menu_gain,
		[KEY_LEADS] = &menu_leads,	 [KEY_FILTER] = &menu_filter,
		[KEY_TO_ARCHIVE] = &menu_rhythm, [KEY_OFF] = &menu_off,
	};
	struct face face = face_of(app, index);

	if (face.style == UI_DISABLED)
		return;
	if (face.icon == ICON_STOP) {
		capture_finish(app);
	} else if (menus[index]) {
		popup_press(app, menus[index], step);
	} else if (index == KEY_PATIENT) {
		screen_show(app, SCREEN_PATIENT);
	} else if (index == KEY_START) {
		start_or_freeze(app);
	} else if (index == KEY_RECORD) {
		capture_resting(app, false);
	} else if (index == KEY_PRINT) {
		app->screen->print(app);
	} else if (index == KEY_FROM_ARCHIVE) {
		screen_show(app, SCREEN_ARCHIVE);
	} else {
		command_run(app, COMMAND_SETTLE);
	}
}

static void touch_key(struct app *app, int index)
{
	function_key_press(app, index, 0);
}

void function_keys_draw(struct app *app, struct ecg_box bar)
{
	struct ui *ui = &app->ui;

	ecg_fill_box(&ui->canvas, bar, ECG_INK_SHADE);
	for (int key = 0; key < N_KEYS; key++) {
		struct ecg_box box = ecg_box_cell(ecg_box_inset(bar, 4, 4), N_KEYS, 1, 4, key);
		struct face face = face_of(app, key);
		enum ecg_ink ink = ui_face(ui, (struct ui_target){box, touch_key, key}, face.style);

		ecg_draw_text(&ui->canvas, box.x + 4, box.y + 1,
			      ECG_FONT(9, .ink = ink == ECG_INK_TEXT ? ECG_INK_MUTED : ink), "F%d",
			      key + 1);
		ui_label(ui, ecg_box_cut_bottom(&box, 21),
			 ECG_FONT(UI_SMALL, ink == ECG_INK_BACKGROUND, ink, ECG_ALIGN_CENTRE),
			 face.label);
		ecg_box_cut_top(&box, face.icon ? 5 : 10);
		icon_draw(ui, face.icon, box.x + box.width / 2, box.y + box.height / 2, ink);
		ui_label(ui, box, ECG_FONT(16, true, ink, ECG_ALIGN_CENTRE), face.value);
	}
}
