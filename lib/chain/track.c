// SPDX-License-Identifier: MIT
#include "chain/track.h"

static void *allocate(size_t n, size_t size)
{
	size_t bytes = (n * size + sizeof(vec) - 1) / sizeof(vec) * sizeof(vec);
	void *memory = aligned_alloc(sizeof(vec), bytes);

	return memory ? memset(memory, 0, bytes) : NULL;
}

int ecg_track_init(struct ecg_track *track, unsigned max_groups, size_t keep)
{
	// With this much room the past is moved back no more than once in each length of it.
	size_t capacity = 2 * keep + 2 * (size_t)ECG_TRACK_CHUNK;

	*track = (struct ecg_track){
		.keep = keep,
		.capacity = capacity,
		.uv = allocate(capacity * max_groups, sizeof(vec)),
		.flags = allocate(capacity, sizeof(flagvec)),
		.time_ns = allocate(capacity, sizeof(int64_t)),
		.respiration = allocate(capacity, sizeof(float)),
		.electrodes_off = allocate(capacity, sizeof(uint16_t)),
	};
	ecg_track_restart(track, max_groups, 0);
	if (track->uv && track->flags && track->time_ns && track->respiration &&
	    track->electrodes_off)
		return 0;
	return -ENOMEM;
}

void ecg_track_done(struct ecg_track *track)
{
	free(track->uv);
	free(track->flags);
	free(track->time_ns);
	free(track->respiration);
	free(track->electrodes_off);
}

void ecg_track_restart(struct ecg_track *track, unsigned groups, int64_t next)
{
	track->groups = groups;
	track->first = next - (int64_t)track->keep;
	track->end = next;
	track->last_marked = INT64_MIN;
}

static void move(struct ecg_track *track, size_t to, size_t from, size_t n)
{
	memmove(track->uv + to * track->groups, track->uv + from * track->groups,
		n * track->groups * sizeof(vec));
	memmove(track->flags + to, track->flags + from, n * sizeof(flagvec));
	memmove(track->time_ns + to, track->time_ns + from, n * sizeof(int64_t));
	memmove(track->respiration + to, track->respiration + from, n * sizeof(float));
	memmove(track->electrodes_off + to, track->electrodes_off + from, n * sizeof(uint16_t));
}

int64_t ecg_track_extend(struct ecg_track *track, size_t n_frames)
{
	int64_t frame = track->end;

	if (track_slot(track, frame) + n_frames > track->capacity) {
		move(track, 0, track_slot(track, frame) - track->keep, track->keep);
		track->first = frame - (int64_t)track->keep;
	}
	memset(track->flags + track_slot(track, frame), 0, n_frames * sizeof(flagvec));
	track->end += (int64_t)n_frames;
	return frame;
}

void ecg_track_fill_past(struct ecg_track *track, int64_t frame)
{
	size_t slot = track_slot(track, frame);

	for (size_t i = 0; i < slot; i++)
		move(track, i, slot, 1);
}

void ecg_track_pad(struct ecg_track *track, size_t n_frames, int64_t period_ns)
{
	for (int64_t frame = ecg_track_extend(track, n_frames); frame < track->end; frame++) {
		size_t slot = track_slot(track, frame);

		move(track, slot, slot - 1, 1);
		track->time_ns[slot] += period_ns;
		if (flags_any(track->flags[slot]))
			track->last_marked = frame;
	}
}
