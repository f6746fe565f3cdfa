// SPDX-License-Identifier: MIT
// Where touches and keys go.
#pragma once

#include "ecg-view/core/app.h"

// Touches are in pixels.
enum touch { TOUCH_DOWN, TOUCH_MOVE, TOUCH_UP };
void app_touch(struct app *app, enum touch touch, int x, int y);
void app_key(struct app *app, SDL_Keycode key, bool shift);
void app_text(struct app *app, const char *text);
// A front-panel key that the daemon passes on.
void app_panel_key(struct app *app, const char *name);
