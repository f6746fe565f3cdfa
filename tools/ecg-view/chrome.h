// SPDX-License-Identifier: MIT
// What surrounds every screen: patient, clock, alerts, heart rate and function keys.
#pragma once

#include "ecg-view/core/app.h"

// Returns the room that is left for the screen.
struct ecg_box chrome_draw(struct app *app);
// Draws again the parts that change by themselves.
void chrome_refresh(struct app *app);
