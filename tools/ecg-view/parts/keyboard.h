// SPDX-License-Identifier: MIT
// The on-screen keyboard. Its keys reach the screen as a real keyboard's would.
#pragma once

#include "ecg-view/core/app.h"

// `enter` is the label of the key that acts as Return.
void keyboard_draw(struct app *app, struct ecg_box box, bool digits_only, const char *enter);
