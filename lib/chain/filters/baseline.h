// SPDX-License-Identifier: MIT
// The high-pass filter, and the settling that brings a displaced trace back within a second.
#pragma once

#include "chain/event-queue.h"
#include "chain/track.h"
#include "model/settings.h"

struct ecg_baseline {
	struct ecg_event_queue *events;
	unsigned n_leads;
	float leak; // the share of the output that decays in a frame; 0 when the filter is off
	int blank_frames, round_frames, patience_frames;
	float cycle_frames; // of the mains; 0 when hum is not cancelled

	// The state is the output, not the baseline, so an offset costs it no precision.
	vec in_uv[MAX_GROUPS], out_uv[MAX_GROUPS];

	// Masks of leads.
	uint32_t unseen;   // no valid sample yet
	uint32_t due;	   // to be settled at their next valid sample
	uint32_t starting; // their first sample may have had hum on it
	uint32_t landing;  // or may have lain on a QRS complex
	uint32_t settling, astray, calibrating;
	bool commanded;
	struct ecg_baseline_lead {
		int n_astray; // frames out of range, with the sign of the side
		int age, n_rounds;
		float sum_uv;
		float side; // the sign of the last round's mean; 0 in the first
		int n_landing;
		float low_uv, high_uv;
	} leads[ECG_MAX_LEADS];
};

void ecg_baseline_init(struct ecg_baseline *baseline, struct ecg_event_queue *events);

// Keeps the state. A step in the input takes `step_frames` to come through the stages before.
void ecg_baseline_configure(struct ecg_baseline *baseline, const struct ecg_settings *settings,
			    double rate_hz, int step_frames);

// Lead i carries on from the former lead former[i], or starts anew if that is negative.
void ecg_baseline_set_leads(struct ecg_baseline *baseline, unsigned n_leads, const int *former);

// Starts from these baselines, and not from the first sample.
void ecg_baseline_preset(struct ecg_baseline *baseline, const vec *leads_uv);

void ecg_baseline_settle(struct ecg_baseline *baseline, bool commanded);

// Filters the leads from frame `from` on into `out`, and marks those that are settling.
void ecg_baseline_run(struct ecg_baseline *baseline, struct ecg_track *leads, int64_t from,
		      vec *out);
