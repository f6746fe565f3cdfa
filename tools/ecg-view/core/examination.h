// SPDX-License-Identifier: MIT
// Whose examination it is: following the daemon's, and beginning and ending one.
#pragma once

#include "ecg-view/core/app.h"

// After each change of the status. Nothing of one examination is left on screen in the next.
void examination_follow(struct app *app);
void examination_fetch_patient(struct app *app);

// Both are ui_actions. The settings go back to the site's defaults.
void examination_end(struct app *app, int unused);
void examination_begin_emergency(struct app *app, int unused);
// The operator says that it is still the same patient.
void examination_confirm(struct app *app);

// Something of this examination, which may be an earlier one, goes to paper.
void examination_printed(struct app *app, const char *examination);
// Why somebody else may be on the couch by now, as a sentence; or NULL.
const char *examination_doubt(const struct app *app);
