// SPDX-License-Identifier: MIT
// The electrodes on a figure, in the cable's colours, each with the state of its contact.
#pragma once

#include "ecg-view/app.h"

// Small, with a line about the contacts. The full-size figure is screen_electrodes.
void torso_draw_summary(struct app *app, struct ecg_box box);
