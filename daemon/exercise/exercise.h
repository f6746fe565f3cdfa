// SPDX-License-Identifier: MIT
// The live exercise test. Its stages and pressures are events in the ring, and its signal is an
// ordinary long record, so all of it is stored as it goes.
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/exercise/protocol.h"

struct daemon;
struct exercise;
struct exercise_status;

int exercise_start(struct daemon *d, struct ecg_error *error);
void exercise_free(struct exercise *exercise);

// Moves on when a stage's time is up, and ends the test if its record has ended.
void exercise_update(struct daemon *d);
void exercise_get_status(const struct exercise *exercise, struct exercise_status *ret);
// "" while there is no test.
const char *exercise_title(const struct exercise *exercise);

// `call` is answered with the id of the record.
int exercise_begin(struct daemon *d, const char *protocol, sd_bus_message *call,
		   struct ecg_error *error);

// These fail with -ENOENT while there is no test.
int exercise_next(struct daemon *d, struct ecg_error *error);
int exercise_recover(struct daemon *d, struct ecg_error *error);
int exercise_end(struct daemon *d, struct ecg_error *error);
int exercise_hold(struct daemon *d, bool hold, struct ecg_error *error);
int exercise_set_load(struct daemon *d, const struct load *load, struct ecg_error *error);
int exercise_enter_pressure(struct daemon *d, unsigned systolic_mmhg, unsigned diastolic_mmhg,
			    struct ecg_error *error);
