// SPDX-License-Identifier: MIT
// The signal between the QRS complexes of an excerpt, in which atrial waves are sought.
#pragma once

#include "analysis/signal/median.h"

#define ACTIVITY_STEP_MS 4
#define ACTIVITY_MAX_STEPS (1000 * ECG_ANALYSIS_SECONDS / ACTIVITY_STEP_MS)

// How much each lead rises in 20 ms, in µV: the baseline drops out, and so does 50 Hz.
struct ecg_activity {
	const struct ecg_excerpt *excerpt;
	int markers[ECG_N_MARKERS]; // places in the median, or -1
	int n_steps;
	float open[ACTIVITY_MAX_STEPS]; // 0 in and next to a QRS complex, otherwise 1
	float rise[ECG_MAX_LEADS][ACTIVITY_MAX_STEPS]; // 0 next to QRS and without signal
};

// Traces a mask of leads. NULL if there is no memory; release the result with free().
struct ecg_activity *ecg_activity_new(const struct ecg_excerpt *excerpt, uint32_t leads,
				      const int markers[static ECG_N_MARKERS]);

// Closes the ST-T of every beat too.
void ecg_activity_close_t(struct ecg_activity *activity);

// Subtracts the median's ST-T from the dominant beats, and blanks that of the others.
void ecg_activity_cancel_t(struct ecg_activity *activity, const struct ecg_median *median,
			   uint32_t leads);

// The step at which a place in the median lies for this beat. It may be outside the excerpt.
static inline int ecg_activity_step(const struct ecg_activity *activity, unsigned beat, int place)
{
	return (activity->excerpt->beats[beat].at_ms - ECG_MEDIAN_CENTRE + place) /
	       ACTIVITY_STEP_MS;
}
