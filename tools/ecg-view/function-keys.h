// SPDX-License-Identifier: MIT
// F1 to F12, on the keyboard and along the foot of the screen.
#pragma once

#include "ecg-view/core/app.h"

#define FUNCTION_KEYS_HEIGHT 58.0

void function_keys_draw(struct app *app, struct ecg_box bar);

// `index` is 0 for F1. A key that has a list of values moves `step` along it; a touch, with
// `step` 0, only shows the list.
void function_key_press(struct app *app, int index, int step);
