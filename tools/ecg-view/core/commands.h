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

// Told how it went, if the screen that shows is still open by then; without it, a failure becomes a
// message.
typedef void command_done(struct app *app, struct job *job);
// Takes the fields over.
void command_amend(struct app *app, uint64_t id, struct ecg_fields *changes, command_done *done);
