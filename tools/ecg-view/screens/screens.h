// SPDX-License-Identifier: MIT
// The screens, and the ways into those that need something to show.
#pragma once

#include "ecg-view/app.h"

#define TOOLBAR_HEIGHT 48.0

extern const struct screen screen_live, screen_frozen, screen_electrodes, screen_review,
	screen_archive, screen_variability;

void frozen_open(struct app *app);

// For the present patient if `record_id` is 0, else to correct that record's.
void patient_open(struct app *app, const struct ecg_patient *patient, uint64_t record_id);

void review_open(struct app *app, uint64_t id);
void review_changed(struct app *app, uint64_t id, bool deleted);

void archive_open(struct app *app);
void archive_changed(struct app *app);

// Cuts a bar for buttons from the foot of a screen.
static inline struct ecg_box cut_toolbar(struct ecg_box *box)
{
	return ecg_box_inset(ecg_box_cut_bottom(box, TOOLBAR_HEIGHT), UI_GAP, UI_GAP - 1);
}
