// SPDX-License-Identifier: MIT
#include "ecg-view/input.h"

#include <SDL_keyboard.h>

#include "base/text.h"
#include "ecg-view/core/popup.h"
#include "ecg-view/function-keys.h"
#include "ecg-view/loop.h"

#define ECHO_NS (250 * NS_PER_MS)

// Input can outrun the frames, and must meet the screen that it was meant for.
static void catch_up(struct app *app)
{
	if (app->redraw)
		app_draw(app);
}

void app_touch(struct app *app, enum touch touch, int x, int y)
{
	struct ui *ui = &app->ui;
	struct ui_target pressed = ui->pressed;
	double ux = x * ui->canvas.pixel_mm, uy = y * ui->canvas.pixel_mm;

	if (touch == TOUCH_MOVE) {
		if (pressed.drag)
			pressed.drag(app, ux, uy, false);
		app->redraw |= pressed.drag != NULL;
		return;
	}
	catch_up(app);

	const struct ui_target *target = ui_target_at(ui, ux, uy);

	ui->pressed = touch == TOUCH_DOWN && target ? *target : (struct ui_target){0};
	ui->focus = (struct ui_target){0};
	app->popup_until_ns = 0;
	app->redraw = true;
	if (ui->pressed.drag)
		ui->pressed.drag(app, ux, uy, true);
	else if (touch == TOUCH_UP && target && ui_same_target(target, &pressed))
		pressed.action(app, pressed.argument);
}

static void navigate(struct app *app, SDL_Keycode key, bool shift)
{
	struct ui *ui = &app->ui;
	int dx = (key == SDLK_RIGHT) - (key == SDLK_LEFT),
	    dy = (key == SDLK_DOWN) - (key == SDLK_UP);

	app->popup_until_ns = 0;
	if (key == SDLK_TAB)
		ui_focus_next(ui, shift ? -1 : 1);
	else if (dx || dy)
		ui_focus_towards(ui, dx, dy);
	else if (key == SDLK_ESCAPE && app->popup)
		popup_close(app, 0);
	else if (key == SDLK_ESCAPE)
		screen_show(app, SCREEN_LIVE);
}

// Where the screen's own input also reads the front panel, each of its keys arrives twice.
static bool is_echo(struct app *app, SDL_Keycode key, bool from_panel)
{
	bool echo = key == app->last_key.key && from_panel != app->last_key.from_panel &&
		    app->now_ns - app->last_key.time_ns < ECHO_NS;

	app->last_key.key = echo ? SDLK_UNKNOWN : key;
	app->last_key.from_panel = from_panel;
	app->last_key.time_ns = app->now_ns;
	return echo;
}

static void dispatch_key(struct app *app, SDL_Keycode key, bool shift)
{
	bool function = key >= SDLK_F1 && key <= SDLK_F12;

	catch_up(app);
	app->last_key.answered = popup_key(app, key);
	app->redraw = true;
	if (app->last_key.answered)
		return;
	if (function && !app->screen->form) {
		function_key_press(app, key - SDLK_F1, shift ? -1 : 1);
	} else if (key == SDLK_RETURN && app->ui.focus.action) {
		const struct ui_target *focused = ui_focused(&app->ui);

		if (focused)
			focused->action(app, focused->argument);
		else
			app->ui.focus = (struct ui_target){0};
	} else if (app->popup || !app->screen->key || !app->screen->key(app, key, shift)) {
		navigate(app, key, shift);
	}
}

void app_key(struct app *app, SDL_Keycode key, bool shift)
{
	if (!is_echo(app, key, false))
		dispatch_key(app, key, shift);
}

void app_text(struct app *app, const char *text)
{
	if (app->popup || app->last_key.answered || !app->screen->text)
		return;
	app->screen->text(app, text);
	app->redraw = true;
}

void app_panel_key(struct app *app, const char *name)
{
	// Most of the kernel's names for keys are SDL's too.
	SDL_Keycode key = SDL_GetKeyFromName(ecg_text_after(name, "KEY_") ?: "");

	if (!strcmp(name, "KEY_ENTER") || !strcmp(name, "KEY_OK"))
		key = SDLK_RETURN;
	if (!strcmp(name, "KEY_ESC") || !strcmp(name, "KEY_BACK"))
		key = SDLK_ESCAPE;
	if (key != SDLK_UNKNOWN && !is_echo(app, key, true))
		dispatch_key(app, key, false);
}
