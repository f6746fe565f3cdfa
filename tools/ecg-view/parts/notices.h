// SPDX-License-Identifier: MIT
// Bands of what a reader must know about the traces below them. Each is cut from the top of *box,
// and takes no room if there is nothing to say.
#pragma once

#include "ecg-view/core/app.h"

// Of the live signal: identity, clock, store, and the settings that are not the site's.
void notices_draw_live(struct app *app, struct ecg_box *box);
void notices_draw_record(struct app *app, struct ecg_box *box, const struct ecg_record_info *info,
			 bool damaged);
