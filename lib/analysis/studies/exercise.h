// SPDX-License-Identifier: MIT
// What the parts of the exercise study share.
#pragma once

#include "analysis/studies/st-trend.h"
#include "model/study.h"

struct ecg_stage {
	const char *name;
	double start_s, end_s;
	const struct ecg_event *load; // its last ECG_EVENT_STAGE; NULL in a record without any
};

struct ecg_exercise {
	struct ecg_study *study;
	const struct ecg_record *record; // has the stages and pressures
	struct ecg_record *leads;	 // from the chain, with the beats
	unsigned point_ms;
	struct ecg_st_trend st;
	size_t n_stages;
	struct ecg_stage *stages;
};

static inline double ecg_event_s(const struct ecg_event *event)
{
	return (double)event->time_ns / NS_PER_S;
}

// From the events, or where there are none equal parts of the record. Returns 0 or -ENOMEM.
int ecg_exercise_find_stages(struct ecg_exercise *exercise);

// A table of the stages, one of their ST levels, and their representative beats. `worst` is a
// lead that must be among those drawn. Returns 0 or -ENOMEM.
int ecg_exercise_add_stages(const struct ecg_exercise *exercise, unsigned worst);

// Over the 10 s about this time; NaN without beats.
double ecg_exercise_rate_bpm(const struct ecg_exercise *exercise, double time_s);

// Columns for the ST level of every lead, after `n_before` that the caller fills. NULL on failure.
struct ecg_study_column *ecg_exercise_st_columns(const struct ecg_exercise *exercise,
						 unsigned n_before);
