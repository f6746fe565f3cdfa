// SPDX-License-Identifier: MIT
// The main thread's view of acquisition: it passes on what happens to the bus, the captures,
// the log and the service manager.
#pragma once

#include "base/error.h"

struct daemon;
struct monitor;

int monitor_start(struct daemon *d, struct ecg_error *error);
void monitor_free(struct monitor *monitor);

// Runs by itself several times a second; call it to make a change visible at once.
void monitor_update(struct daemon *d);
