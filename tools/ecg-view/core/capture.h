// SPDX-License-Identifier: MIT
// Taking a record, from the key to the review. Where the patient may have changed, the operator
// is asked first.
#pragma once

#include "ecg-view/core/app.h"

// Ten seconds: the last if the operator has been watching them and they are whole, else the next.
void capture_resting(struct app *app, bool then_print);
void capture_rhythm(struct app *app, int seconds);
void capture_exercise(struct app *app, const char *protocol);
void capture_finish(struct app *app);
// The daemon's signals.
void capture_stored(struct app *app, uint64_t id, const char *kind);
void capture_failed(struct app *app, uint64_t id, const char *reason);
