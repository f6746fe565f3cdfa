// SPDX-License-Identifier: MIT
// The SDL window: shows the picture and passes on keys and touches.
#pragma once

#include "ecg-view/core/app.h"

struct window;

// Also gives the application's picture its size.
int window_open(struct app *app, struct window **ret, struct ecg_error *error);
void window_close(struct window *window);
DEFINE_CLEANUP(struct window *, window_close)

int window_poll(struct window *window, struct ecg_error *error);
// Sends what is damaged to the screen.
int window_present(struct window *window, struct ecg_error *error);
