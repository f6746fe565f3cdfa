// SPDX-License-Identifier: MIT
// Finds pacemaker pulses in any channel at the input's rate, and takes them out of the track.
#pragma once

#include "chain/bridge.h"
#include "chain/contact.h"
#include "chain/montage.h"
#include "chain/pace/shape.h"
#include "chain/pace/tail.h"

struct ecg_pace {
	const struct ecg_bridge *bridge;
	const struct ecg_contact *contact;
	const struct ecg_montage *montage;
	struct ecg_event_queue *events;
	struct ecg_pace_scale scale;
	struct ecg_pace_tail tail;
	bool possible; // at this rate
	bool enabled;  // set through ecg_pace_enable()
	int delay;     // frames held back, whether enabled or not
	int memory;    // frames read behind those

	// A sample's surprise is how far it is from a guess made of two samples, `lag` and
	// `lag` + 1 frames earlier. A large one is examined.
	int lag;
	float guess[2];
	float noise_per_surprise;
	int period, n_summed; // the mean surprise is brought up to date once a period
	vec sum_uv[MAX_GROUPS], mean_uv[MAX_GROUPS], threshold_uv[MAX_GROUPS];

	int64_t next;	// frame to look at
	int64_t resume; // no pulse is sought before this frame
};

void ecg_pace_init(struct ecg_pace *pace, const struct ecg_bridge *bridge,
		   const struct ecg_contact *contact, const struct ecg_montage *montage,
		   struct ecg_event_queue *events);

void ecg_pace_enable(struct ecg_pace *pace, bool enabled);

// The stream goes on, after a break, at this frame.
void ecg_pace_restart(struct ecg_pace *pace, int64_t frame);

// Reads the frames before `limit`. Afterwards all but the last `delay` of them are clean.
void ecg_pace_run(struct ecg_pace *pace, struct ecg_track *track, int64_t limit);
