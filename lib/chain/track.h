// SPDX-License-Identifier: MIT
// The recent frames of a stream, which the stages of the chain read and change in place.
// Frames are known by their number in the stream, and lie one after another in memory.
#pragma once

#include "chain/vector.h"
#include "model/sample.h"

// The most frames that are added at a time.
#define ECG_TRACK_CHUNK 256

struct ecg_track {
	unsigned groups;     // vectors in a frame; unused lanes are zero
	int64_t first, end;  // the frames held
	int64_t last_marked; // no later frame has a flag
	size_t keep, capacity;

	vec *uv; // always finite: an invalid sample repeats an earlier one
	flagvec *flags;
	int64_t *time_ns;
	float *respiration;
	uint16_t *electrodes_off;
};

// At least `keep` frames stay readable behind those being added. Returns 0 or -ENOMEM.
int ecg_track_init(struct ecg_track *track, unsigned max_groups, size_t keep);
void ecg_track_done(struct ecg_track *track);

// Empties the track, whose next frame will be number `next`.
void ecg_track_restart(struct ecg_track *track, unsigned groups, int64_t next);

// Adds up to a chunk of frames without flags, for the caller to fill. Returns the first's number.
int64_t ecg_track_extend(struct ecg_track *track, size_t n_frames);

// Fills the past, which filters look back into, with copies of the first frame after a restart.
void ecg_track_fill_past(struct ecg_track *track, int64_t frame);

// Adds copies of the last frame, which filters look ahead into at the end of a stream.
void ecg_track_pad(struct ecg_track *track, size_t n_frames, int64_t period_ns);

// Where a frame is in the arrays that have one element for each.
static inline size_t track_slot(const struct ecg_track *track, int64_t frame)
{
	return (size_t)(frame - track->first);
}

static inline vec *track_uv(const struct ecg_track *track, int64_t frame)
{
	return track->uv + track_slot(track, frame) * track->groups;
}

static inline flagvec track_flags(const struct ecg_track *track, int64_t frame)
{
	return track->flags[track_slot(track, frame)];
}

static inline int64_t track_time(const struct ecg_track *track, int64_t frame)
{
	return track->time_ns[track_slot(track, frame)];
}

// The flags of a frame, for writing.
static inline flagvec *track_mark(struct ecg_track *track, int64_t frame)
{
	track->last_marked = MAX(track->last_marked, frame);
	return &track->flags[track_slot(track, frame)];
}

// Every flag of the frames from `from` to `to`, both included.
static inline flagvec track_flags_within(const struct ecg_track *track, int64_t from, int64_t to)
{
	flagvec flags = {0};

	for (int64_t frame = from; frame <= MIN(to, track->last_marked); frame++)
		flags |= track_flags(track, frame);
	return flags;
}
