// SPDX-License-Identifier: MIT
// The live exercise test. Its stages and pressures are events in the ring, and its signal is an
// ordinary long record, so all of it is stored as it goes.
#pragma once

#include "daemon/exercise/protocol.h"
#include "daemon/records/capture.h"

struct exercise;

struct exercise_status {
	char protocol[32], title[64], phase[16];
	uint32_t stage, n_stages;
	double stage_s, stage_length_s, exercise_s;
	double watts, speed_kmh, grade_percent, systolic_mmhg, diastolic_mmhg;
	bool held;
};

// `protocol_dir` is searched before the installed protocols, unless it is "".
int exercise_new(struct acquisition *acquisition, struct captures *captures,
		 const char *protocol_dir, struct exercise **ret, struct ecg_error *error);
void exercise_free(struct exercise *exercise);

// Moves on when a stage's time is up, and ends the test if its record has ended.
void exercise_update(struct exercise *e);
void exercise_get_status(const struct exercise *exercise, struct exercise_status *ret);
const struct protocols *exercise_protocols(const struct exercise *exercise);

// `weight_kg` is the patient's, or 0. `begun` gets the id of the record.
int exercise_begin(struct exercise *e, const char *protocol, double weight_kg,
		   struct completion begun, struct ecg_error *error);

// These fail with -ENOENT while there is no test.
int exercise_next(struct exercise *e, struct ecg_error *error);
int exercise_recover(struct exercise *e, struct ecg_error *error);
int exercise_end(struct exercise *e, struct ecg_error *error);
int exercise_hold(struct exercise *e, bool hold, struct ecg_error *error);
int exercise_set_load(struct exercise *e, const struct load *load, struct ecg_error *error);
int exercise_enter_pressure(struct exercise *e, unsigned systolic_mmhg, unsigned diastolic_mmhg,
			    struct ecg_error *error);
