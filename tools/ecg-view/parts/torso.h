// SPDX-License-Identifier: MIT
// The electrodes on a figure, in the cable's colours, each with the state of its contact.
#pragma once

#include "ecg-view/core/app.h"

void torso_draw(const struct app *app, struct ecg_box box, bool all_names);
// Small, with a line about the contacts.
void torso_draw_summary(struct app *app, struct ecg_box box);

// Where the electrode goes, or NULL if it is not used.
const char *torso_site_text(const struct app *app, int electrode);
// Unknown without a live signal.
enum remote_contact torso_contact(const struct app *app, int electrode);
enum ecg_ink torso_contact_ink(enum remote_contact contact);
