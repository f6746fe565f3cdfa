// SPDX-License-Identifier: MIT
// Four channels at a time. The compiler's vector types become SSE on x86 and NEON on Arm.
#pragma once

#include <string.h>

#include "model/lead.h"

#define LANES 4
#define MAX_GROUPS (ECG_MAX_LEADS / LANES)

typedef float vec __attribute__((vector_size(16)));
// The result of a comparison: all ones where it holds.
typedef int32_t ivec __attribute__((vector_size(16)));
// The enum ecg_sample_flag of every channel of one frame.
typedef uint8_t flagvec __attribute__((vector_size(ECG_MAX_LEADS)));

// Channel i in an array of vec or ivec.
#define LANE(groups, i) ((groups)[(i) / LANES][(i) % LANES])

static inline unsigned groups_for(unsigned n_channels)
{
	return (n_channels + LANES - 1) / LANES;
}

static inline vec vec_all(float value)
{
	return (vec){value, value, value, value};
}

static inline vec vec_load(const float *from)
{
	vec v;

	memcpy(&v, from, sizeof(v));
	return v;
}

static inline vec vec_abs(vec v)
{
	return (vec)((ivec)v & INT32_MAX);
}

// `v` where the condition holds, else zero.
static inline vec vec_if(ivec condition, vec v)
{
	return (vec)((ivec)v & condition);
}

static inline vec vec_select(ivec condition, vec yes, vec no)
{
	return (vec)(((ivec)yes & condition) | ((ivec)no & ~condition));
}

// Written lane by lane, these two become single instructions.
static inline vec vec_min(vec a, vec b)
{
	return (vec){MIN(a[0], b[0]), MIN(a[1], b[1]), MIN(a[2], b[2]), MIN(a[3], b[3])};
}

static inline vec vec_max(vec a, vec b)
{
	return (vec){MAX(a[0], b[0]), MAX(a[1], b[1]), MAX(a[2], b[2]), MAX(a[3], b[3])};
}

static inline float vec_sum(vec v)
{
	return (v[0] + v[1]) + (v[2] + v[3]);
}

static inline bool vec_any(ivec condition)
{
	uint64_t halves[2];

	memcpy(halves, &condition, sizeof(halves));
	return halves[0] | halves[1];
}

static inline bool flags_any(flagvec flags)
{
	return vec_any((ivec)flags);
}

// The channels of a group that have one of these flags.
static inline ivec flags_test(flagvec flags, unsigned group, uint8_t wanted)
{
	int32_t four = ((ivec)flags)[group];
	const flagvec places = {wanted, 0, 0, 0, 0, wanted, 0, 0, 0, 0, wanted, 0, 0, 0, 0, wanted};

	return (four & (ivec)places) != 0;
}

// The mask of the channels that have one of these flags.
static inline uint32_t flags_mask(flagvec flags, uint8_t wanted)
{
	uint32_t mask = 0;

	if (!flags_any(flags & wanted))
		return 0;
	for (unsigned i = 0; i < ECG_MAX_LEADS; i++)
		if (flags[i] & wanted)
			mask |= BIT(i);
	return mask;
}

// Gives a flag to the channels in a mask.
static inline void flags_set(flagvec *flags, uint32_t mask, uint8_t flag)
{
	for (; mask; mask &= mask - 1)
		(*flags)[__builtin_ctz(mask)] |= flag;
}
