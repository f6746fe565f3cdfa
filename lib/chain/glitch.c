// SPDX-License-Identifier: MIT
#include "chain/glitch.h"

#include <math.h>

// Under the smallest spike that is taken for a pacemaker pulse.
#define MIN_HEIGHT_UV 100.0F
// Of the height, in both neighbours together: half of the least that the filter leaves.
#define MAX_SHOULDERS 0.17F
// Of the mean bend before it, which is twice the rms of white noise. At its top rate the chip's
// own noise has lone spikes of over 100 µV.
#define MIN_CONTRAST 5
#define N_BENDS (ECG_GLITCH_BACK - 4)
#define STRIDE 64

// Twice the distance of a sample from the line between its neighbours.
static inline vec bend(const vec *uv, ptrdiff_t groups)
{
	return vec_abs(uv[0] + uv[0] - uv[-groups] - uv[groups]);
}

static inline ivec is_lone(const vec *uv, ptrdiff_t groups, vec first, vec last)
{
	const vec middle = (first + last) / 2, quarter = (last - first) / 4;
	const vec height = vec_abs(*uv - middle);
	const vec shoulders = vec_abs(uv[-groups] - (middle - quarter)) +
			      vec_abs(uv[groups] - (middle + quarter));

	return (height > MIN_HEIGHT_UV) & (shoulders < MAX_SHOULDERS * height);
}

// The line through the next neighbours but one is level if one of them is missing.
static ivec lone_channels(const struct ecg_track *track, int64_t frame, unsigned group)
{
	const ptrdiff_t groups = track->groups;
	const vec *uv = track_uv(track, frame) + group;
	const vec first = uv[-2 * groups], last = uv[2 * groups];

	if (frame - 2 > track->last_marked)
		return is_lone(uv, groups, first, last);

	const ivec no_first = flags_test(track_flags(track, frame - 2), group, ECG_SAMPLE_INVALID);
	const ivec no_last = flags_test(track_flags(track, frame + 2), group, ECG_SAMPLE_INVALID);
	const flagvec near = track_flags_within(track, frame - 1, frame + 1);

	return is_lone(uv, groups, vec_select(no_first, last, first),
		       vec_select(no_last, first, last)) &
	       ~(no_first & no_last) & ~flags_test(near, group, ECG_SAMPLE_INVALID);
}

// A lone sample is a step away from one of its neighbours, which is quicker to rule out.
static bool has_step(const struct ecg_track *track, int64_t from, int64_t to)
{
	const ptrdiff_t groups = track->groups;
	const vec *uv = track_uv(track, from);
	ivec steep = {0};

#pragma GCC unroll 8
	for (ptrdiff_t i = 0; i < (to + 1 - from) * groups; i++)
		steep |= vec_abs(uv[i] - uv[i - groups]) > (1 - MAX_SHOULDERS) * MIN_HEIGHT_UV;
	return vec_any(steep);
}

int64_t ecg_glitch_seek(const struct ecg_track *track, int64_t from, int64_t to)
{
	for (; from < to; from += STRIDE) {
		const int64_t end = MIN(from + STRIDE, to);

		if (!has_step(track, from, end))
			continue;
		for (int64_t frame = from; frame < end; frame++)
			for (unsigned g = 0; g < track->groups; g++)
				if (vec_any(lone_channels(track, frame, g)))
					return frame;
	}
	return to;
}

static float bend_at(const struct ecg_track *track, int64_t frame, unsigned channel)
{
	return bend(track_uv(track, frame) + channel / LANES, track->groups)[channel % LANES];
}

static bool stands_out(const struct ecg_track *track, int64_t frame, unsigned channel,
		       int64_t start)
{
	float sum_uv = 0;
	int n = 0;

	for (int64_t at = MAX(frame - 1 - N_BENDS, start + 1); at < frame - 1; at++) {
		if (ecg_sample_is_valid(track_flags(track, at)[channel])) {
			sum_uv += bend_at(track, at, channel);
			n++;
		}
	}
	return n >= N_BENDS / 2 &&
	       bend_at(track, frame, channel) / 2 > MIN_CONTRAST * sum_uv / (float)n;
}

// The channel with the largest spike speaks for all: in one that barely shows a pacemaker pulse,
// noise may hide the shoulders.
uint32_t ecg_glitch_channels(const struct ecg_track *track, int64_t frame, int64_t start)
{
	const flagvec near = track_flags_within(track, frame - 1, frame + 1);
	uint32_t bent = 0;
	unsigned largest = 0;
	float largest_uv = 0;

	for (unsigned c = 0; c < track->groups * LANES; c++) {
		const float uv = ecg_sample_is_valid(near[c]) ? bend_at(track, frame, c) : 0;

		bent |= uv > MIN_HEIGHT_UV ? BIT(c) : 0;
		if (uv > largest_uv) {
			largest_uv = uv;
			largest = c;
		}
	}
	if (!bent || !lone_channels(track, frame, largest / LANES)[largest % LANES] ||
	    !stands_out(track, frame, largest, start))
		return 0;
	return bent;
}
