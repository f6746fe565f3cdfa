// SPDX-License-Identifier: MIT
// A program as the generator: it gets each stimulus as samples on its standard input.
#pragma once

#include "verify/instruments/stimulus.h"

// Frames of ECG_N_INPUTS floats: R, L, F and C1 to C6 in µV.
#define PROGRAM_RATE_HZ 8000

struct program;

// Runs `command` with sh.
int program_start(const char *command, const struct ecg_stimulus *stimulus, struct program **ret,
		  struct ecg_error *error);
// Closes its input, ends it with SIGTERM and waits for it.
void program_stop(struct program *program);
DEFINE_CLEANUP(struct program *, program_stop)

// 1 once it is taking samples, 0 before; fails if it has stopped taking them.
int program_check(const struct program *program, struct ecg_error *error);
