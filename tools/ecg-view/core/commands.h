// SPDX-License-Identifier: MIT
// What the display asks of the daemon. Each call returns at once; a failure becomes a message.
#pragma once

#include "ecg-view/core/app.h"

enum command { COMMAND_START, COMMAND_STOP, COMMAND_SETTLE, COMMAND_MARK, COMMAND_CALIBRATE };

// A ui_action.
void command_run(struct app *app, int command);
// Names and values in turn, ending with NULL. All are set or none.
void command_configure(struct app *app, const char *const *settings);
void command_scenario(struct app *app, const char *scenario);
void command_delete(struct app *app, uint64_t id);
void command_exercise(struct app *app, const char *protocol);

void command_fetch_patient(struct app *app);
// Told how it went, if the screen that shows is still open by then; without it, a failure becomes a
// message.
typedef void command_done(struct app *app, struct job *job);
// These take the fields over.
void command_set_patient(struct app *app, struct ecg_fields *patient, command_done *done);
void command_amend(struct app *app, uint64_t id, struct ecg_fields *changes, command_done *done);

// Ten seconds: the last if the operator has been watching them and they are whole, else the next.
void capture_resting(struct app *app, bool then_print);
void capture_rhythm(struct app *app, int seconds);
void capture_finish(struct app *app);
// The daemon's signals.
void capture_stored(struct app *app, uint64_t id, const char *kind);
void capture_failed(struct app *app, uint64_t id, const char *reason);
