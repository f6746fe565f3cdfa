// SPDX-License-Identifier: MIT
// Marks the channels that have lost an electrode or are at the end of their range.
#pragma once

#include "chain/event-queue.h"
#include "chain/track.h"
#include "model/input.h"

struct ecg_contact {
	const struct ecg_input_format *format;
	struct ecg_event_queue *events;
	vec limit_uv[MAX_GROUPS];
	bool has_limits;
	unsigned off_frames, on_frames;

	uint32_t off;	       // electrodes, debounced
	uint32_t channels_off; // those that use them
	uint32_t wavering;     // electrodes with evidence for a change
	unsigned evidence[ECG_N_ELECTRODES];
	int64_t since_ns[ECG_N_ELECTRODES];
};

void ecg_contact_init(struct ecg_contact *contact, const struct ecg_input_format *format,
		      struct ecg_event_queue *events);
void ecg_contact_run(struct ecg_contact *contact, struct ecg_track *track, int64_t from,
		     int64_t to);

// The mask of the channels that depend on any of these electrodes.
uint32_t ecg_contact_channels(const struct ecg_contact *contact, uint32_t electrodes);
