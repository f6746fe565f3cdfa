// SPDX-License-Identifier: MIT
// The state of the beat detector, for the two files that make it up.
#pragma once

#include "beats/beats.h"
#include "beats/class/classify.h"
#include "beats/class/doubt.h"
#include "beats/qrs/sequence.h"
#include "beats/qrs/trigger.h"
#include "beats/rhythm/quality.h"
#include "beats/rhythm/rhythm.h"
#include "beats/rhythm/vf.h"
#include "beats/st-level.h"

#define MAX_WAITING 10
#define LONGEST_LOSS_TICKS TICKS(2000) // of all leads, that the rate outlasts

struct ecg_beats {
	ecg_event_fn *on_event;
	void *userdata;
	struct ecg_frame_format format;
	unsigned st_point_ms;

	bool running;
	int64_t decided; // every beat up to this tick is known
	int64_t n_lost;	 // ticks in a row before it with no valid lead
	struct rhythm_vf vf;
	bool has_interval; // the time since last_beat_ns has all been seen
	int64_t last_beat_ns, next_st_ns;
	struct rhythm_rate rate;
	bool noisy; // the last beats cannot be trusted
	struct rhythm_quality quality;
	struct rhythm rhythm;
	struct beat_pace pace, spikes; // pulses that the chain has told, and those found here

	struct {
		unsigned n_reported; // counted as far as FIRST_BEATS
		unsigned n_waiting;
		struct beat waiting[MAX_WAITING];
		struct qrs_finder finder;
		struct qrs_trigger trigger;
		struct beat_shapes shapes;
		struct beat_sequence sequence;
		struct beat_doubter doubter;
		struct beat_classifier classifier;
		struct beat_st st;
	} learnt; // all that a change of leads makes void
	struct beat_signal signal;
};

// Classifies a beat, and gives its event and those of the episodes that it starts or ends.
void beats_report_beat(struct ecg_beats *beats, struct beat *beat);

// Every beat up to this time has been reported.
void beats_report_time(struct ecg_beats *beats, int64_t time_ns);
