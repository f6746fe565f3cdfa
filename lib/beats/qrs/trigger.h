// SPDX-License-Identifier: MIT
// The early R wave, for gating. It cannot wait for the detector, but takes from it the weights
// of the leads and the size of the beats.
#pragma once

#include "beats/qrs/finder.h"

struct qrs_trigger {
	// Of recent beats, in µV²: the steepest slope and the largest deflection.
	float slope[ECG_MAX_LEADS], deflection[ECG_MAX_LEADS];

	float merit[ECG_MAX_LEADS];
	uint32_t learnt, leads;	     // those of the last beat, and of them those valid now
	float weight[ECG_MAX_LEADS]; // such that a usual beat's slope comes to 1
	float usual_deflection;

	int64_t armed; // the tick at which a steep slope began; 0: none
	float base_uv[ECG_MAX_LEADS];
	float last_deflection, fastest_growth;
	int64_t fired; // the last R wave's tick; 0: none
	float fired_slope, background;
};

// For a signal that starts again at tick 0. What was learnt stays.
void qrs_trigger_restart(struct qrs_trigger *trigger);

void qrs_trigger_learn(struct qrs_trigger *trigger, const struct qrs_finder *finder,
		       const struct beat_signal *signal, const struct qrs_candidate *beat);

// Looks at the newest tick. Returns whether an R wave peaked TRIGGER_LAG ticks before it.
#define TRIGGER_LAG 1
bool qrs_trigger_step(struct qrs_trigger *trigger, const struct beat_signal *signal);
