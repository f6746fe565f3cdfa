// SPDX-License-Identifier: MIT
// What an operator does to acquisition, through the bus or the front panel.
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/acquire/flow.h"

#define MAX_CALIBRATION_S 600

struct daemon;

// Runs a command, and publishes its effect before it returns.
int control_run(struct daemon *d, flow_command *command, const void *argument,
		struct ecg_error *error);

// Puts the settings in force and saves them. Unless NULL, `call` is answered once they are saved.
int control_configure(struct daemon *d, const struct ecg_settings *settings, sd_bus_message *call,
		      struct ecg_error *error);
