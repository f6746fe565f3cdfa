// SPDX-License-Identifier: MIT
// The loop that keeps the picture in step with the daemon.
#pragma once

#include "ecg-view/core/app.h"

int app_start(struct app *app, struct ecg_error *error);
void app_release(struct app *app);
// `dpi` is 0 if unknown.
int app_resize(struct app *app, int width, int height, double dpi, struct ecg_error *error);
// Takes in what has happened, and draws what it changed.
void app_update(struct app *app);
void app_draw(struct app *app);
