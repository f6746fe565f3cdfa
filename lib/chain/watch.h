// SPDX-License-Identifier: MIT
// Watches each lead for a flat line and for overload, and reports when they begin and end.
#pragma once

#include "chain/event-queue.h"
#include "chain/track.h"

struct ecg_watch {
	struct ecg_event_queue *events;
	unsigned n_leads;

	int window, flat_windows; // a line is flat after this many still windows of frames
	int n_seen;		  // frames of this window
	vec low_uv[MAX_GROUPS], high_uv[MAX_GROUPS]; // since the lead last moved
	int n_still[ECG_MAX_LEADS];
	uint32_t flat;

	int overload_frames, recovery_frames;
	uint32_t overloaded, suspect;
	struct {
		int n_since_first, n_since_last;
		int64_t first_ns, last_ns;
	} clipping[ECG_MAX_LEADS];
};

void ecg_watch_init(struct ecg_watch *watch, unsigned n_leads, double rate_hz,
		    struct ecg_event_queue *events);
void ecg_watch_run(struct ecg_watch *watch, struct ecg_track *leads, int64_t from);

// Ends all that is in progress, before the leads change.
void ecg_watch_close(struct ecg_watch *watch, int64_t time_ns);
