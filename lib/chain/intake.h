// SPDX-License-Identifier: MIT
// The first stage: puts a source's frames on a track, with their times and what is missing.
#pragma once

#include "chain/clock.h"
#include "chain/event-queue.h"
#include "chain/track.h"
#include "model/input.h"

// No converter gives 100 V, and sums of values under it cannot overflow.
#define ECG_MAX_UV 1e8F

struct ecg_intake {
	const struct ecg_input_format *format;
	struct ecg_event_queue *events;
	struct ecg_clock clock;
	vec held_uv[MAX_GROUPS]; // the last valid values

	// Frames that a file leaves empty are a gap too, whose length shows at its end.
	uint64_t n_empty;
	int64_t empty_since_ns;

	uint64_t frames_in, frames_lost, gaps;
};

void ecg_intake_init(struct ecg_intake *intake, const struct ecg_input_format *format,
		     struct ecg_event_queue *events);

// Adds up to a chunk of the input's frames, from its frame `first`.
void ecg_intake_add(struct ecg_intake *intake, struct ecg_track *track,
		    const struct ecg_input *input, size_t first, size_t n);

// Reports `lost` frames missing from number `frame` on.
void ecg_intake_gap(struct ecg_intake *intake, int64_t frame, uint64_t lost, bool estimated);

// The queued event of the gap that begins at this frame, for a later stage to add to. If there is
// none, because only some channels are missing, a gap of `n` frames is reported now.
struct ecg_event *ecg_intake_find_gap(struct ecg_intake *intake, const struct ecg_track *track,
				      int64_t frame, int n);

// Adds up to a chunk of frames marked lost.
void ecg_intake_add_lost(struct ecg_intake *intake, struct ecg_track *track, size_t n);

// Reports a run of empty frames that the input ends in.
void ecg_intake_finish(struct ecg_intake *intake);
