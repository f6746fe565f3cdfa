// SPDX-License-Identifier: MIT
// The exercise test, which surrounds the live traces while the daemon runs one.
#pragma once

#include "ecg-view/ui/popup.h"

// Follows the test for its trends, whatever is on screen. Each frame.
void exercise_update(struct app *app);
void exercise_pressure_entered(const struct ecg_stream_event *event);

// Returns the room that is left for the traces.
struct ecg_box exercise_draw(struct app *app, struct ecg_box box);
// Draws again what changes by itself.
void exercise_tick(struct app *app);

// In exercise-controls.c.
void exercise_draw_controls(struct app *app, struct ecg_box bar);
extern const struct popup menu_exercise;
