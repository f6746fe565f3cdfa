// SPDX-License-Identifier: MIT
// The studies: one file study-NAME.c each.
#pragma once

#include "analysis/resting.h"
#include "model/study.h"

struct ecg_lead_marker {
	struct ecg_lead lead;
	double ms; // on the median beat; NaN leaves the lead out
};

// All zeros takes everything from the record.
struct ecg_study_options {
	struct ecg_resting_options resting; // where to begin, age, sex and the global markers
	double seconds;			    // from that beginning; 0: to the end
	bool has_st_point;
	unsigned st_point_ms; // after J, for exercise

	unsigned n_t_ends; // moved, for QT dispersion
	struct ecg_lead_marker t_ends[ECG_MAX_LEADS];
};

// Adds its results to `study`. A record that is too short, too noisy or lacks the leads is refused
// with -ENODATA and the reason.
typedef int ecg_study_fn(const struct ecg_record *record, const struct ecg_study_options *options,
			 struct ecg_study *study, struct ecg_error *error);

ecg_study_fn ecg_study_exercise;
ecg_study_fn ecg_study_hrv;
ecg_study_fn ecg_study_late_potentials;
ecg_study_fn ecg_study_respiration;
ecg_study_fn ecg_study_qt;

// Index of the study with this name. The error lists them.
int ecg_study_find(const char *name, struct ecg_error *error);

// The record holds unfiltered leads. `options` may be NULL. The caller frees the result.
int ecg_study_run(const char *name, const struct ecg_record *record,
		  const struct ecg_study_options *options, struct ecg_study **ret,
		  struct ecg_error *error);

// The variability of the beats among these events, which is all that a live display has.
int ecg_study_hrv_of_events(const struct ecg_event *events, size_t n_events,
			    struct ecg_study *study, struct ecg_error *error);
