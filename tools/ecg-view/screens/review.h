// SPDX-License-Identifier: MIT
// The parts of the review screen.
#pragma once

#include "ecg-view/app.h"
#include "ecg-view/fetch.h"

// review-findings.c: beside the traces; in full; and lead by lead.
void findings_draw_panel(struct app *app, struct ecg_box box, const struct fetched *fetched);
void findings_draw_details(struct app *app, struct ecg_box box, const struct fetched *fetched);
void findings_draw_table(struct app *app, struct ecg_box box, struct ecg_box toolbar,
			 const struct ecg_analysis *analysis);

// review-medians.c. The record must have an analysis, and stay until the next reset.
void medians_reset(const struct fetched *fetched);
void medians_draw(struct app *app, struct ecg_box box, struct ecg_box toolbar);
bool medians_key(struct app *app, SDL_Keycode key, bool shift);
