// SPDX-License-Identifier: MIT
// One value for each of the four frequency bands in which beats are sought, as a vector.
#pragma once

#include <stdint.h>

enum { BAND_SLOW, BAND_LOW, BAND_MID, BAND_HIGH, N_BANDS };

// Aligned as a float, because malloc() promises no more than 8 bytes on 32-bit machines.
typedef float bands_t __attribute__((vector_size(N_BANDS * sizeof(float)), aligned(4)));
typedef int32_t band_bits_t __attribute__((vector_size(N_BANDS * sizeof(int32_t))));

#define BANDS_HZ ((bands_t){5, 10, 17, 27}) // their centres

// How the power of a step, or of a small rounded wave, is shared among the bands.
#define BANDS_SPECTRUM ((bands_t){4, 2, 0.5F, 0.15F})

#define TINY 1e-9F // keeps a ratio of powers finite

static inline bands_t bands_all(float value)
{
	return (bands_t){value, value, value, value};
}

static inline float bands_sum(bands_t a)
{
	return (a[0] + a[1]) + (a[2] + a[3]);
}

static inline bands_t bands_min(bands_t a, bands_t b)
{
	bands_t least;

	for (int i = 0; i < N_BANDS; i++)
		least[i] = a[i] < b[i] ? a[i] : b[i];
	return least;
}

static inline bands_t bands_max(bands_t a, bands_t b)
{
	bands_t most;

	for (int i = 0; i < N_BANDS; i++)
		most[i] = a[i] > b[i] ? a[i] : b[i];
	return most;
}

static inline bands_t bands_clamp(bands_t a, float low, float high)
{
	return bands_min(bands_max(a, bands_all(low)), bands_all(high));
}

// The bits of a positive float, read as an integer, are its binary logarithm to within 0.09.
#define FLOAT_BITS_OF_ONE 0x3f800000
#define FLOAT_BITS_PER_OCTAVE 0x1p23F

static inline bands_t bands_log2(bands_t a)
{
	return __builtin_convertvector((band_bits_t)a - FLOAT_BITS_OF_ONE, bands_t) *
	       (1 / FLOAT_BITS_PER_OCTAVE);
}

static inline bands_t bands_exp2(bands_t a)
{
	return (bands_t)(__builtin_convertvector(a * FLOAT_BITS_PER_OCTAVE, band_bits_t) +
			 FLOAT_BITS_OF_ONE);
}

// The sum of a[i] * b[i]; n is a multiple of 4.
static inline bands_t bands_dot(const bands_t *a, const bands_t *b, int n)
{
	bands_t s0 = {0}, s1 = {0}, s2 = {0}, s3 = {0};

	for (int i = 0; i < n; i += 4) {
		s0 += a[i] * b[i];
		s1 += a[i + 1] * b[i + 1];
		s2 += a[i + 2] * b[i + 2];
		s3 += a[i + 3] * b[i + 3];
	}
	return (s0 + s1) + (s2 + s3);
}
