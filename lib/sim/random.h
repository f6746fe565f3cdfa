// SPDX-License-Identifier: MIT
// Seeded random numbers, cheap enough to draw for every frame. *state is the seed, and moves on.
#pragma once

#include <stdint.h>

// The upper half of Knuth's MMIX linear congruential generator.
static inline uint32_t ecg_random_bits(uint64_t *state)
{
	*state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
	return (uint32_t)(*state >> 32);
}

// From 0 to 1.
static inline double ecg_random_uniform(uint64_t *state)
{
	return ecg_random_bits(state) * 0x1p-32;
}

// Nearly normal with unit variance: the sum of four uniform bytes, whose SD is 147.8.
static inline float ecg_random_normal(uint64_t *state)
{
	uint32_t bits = ecg_random_bits(state);
	int sum = (int)((bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24));

	return (float)(sum - 510) * (1 / 147.8F);
}
