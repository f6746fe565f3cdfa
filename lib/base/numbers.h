// SPDX-License-Identifier: MIT
// Statistics and interpolation of short series, for the live and the resting code alike.
#pragma once

#include <math.h>

#include "base/util.h"

// The value with this share of the others below it, interpolated. Sorts `values`. NaN if n is 0.
// It may allocate, so the chain uses the next two.
double ecg_quantile(double *values, size_t n, double share);

// Puts a value in its place among the `n` that are sorted already.
static inline void ecg_sort_in(float *sorted, unsigned n, float value)
{
	for (; n && sorted[n - 1] > value; n--)
		sorted[n] = sorted[n - 1];
	sorted[n] = value;
}

#define ECG_MAX_SHORT_SERIES 32

// n is from 1 to ECG_MAX_SHORT_SERIES. Of two middle values, the upper.
static inline float ecg_short_median(const float *values, unsigned n)
{
	float sorted[ECG_MAX_SHORT_SERIES] = {0};

	for (unsigned i = 0; i < n; i++)
		ecg_sort_in(sorted, i, values[i]);
	return sorted[n / 2];
}

// These take the samples from `from` up to but without `to`. A NaN among them gives NaN.
float ecg_mean(const float *x, int from, int to);
float ecg_dot(const float *a, const float *b, int from, int to);

// The place of the largest value of sign × x, from `from` to `to` inclusive.
int ecg_peak(const float *x, int from, int to, float sign);

// Where, from -0.5 to 0.5, the parabola through three values peaks; the middle one is largest.
static inline float ecg_peak_offset(float before, float at, float after)
{
	float bend = before - 2 * at + after;

	return bend < 0 ? CLAMP(0.5F * (before - after) / bend, -0.5F, 0.5F) : 0;
}

// Catmull and Rom's curve through four values, at `part` of the way from b to c.
static inline float ecg_cubic(float a, float b, float c, float d, float part)
{
	float cube = 3 * (b - c) + d - a, square = 2 * a - 5 * b + 4 * c - d;

	return b + part * (c - a + part * (square + part * cube)) / 2;
}

// The weights of those four values, for many curves at one `part`.
static inline void ecg_cubic_weights(float part, float weights[static 4])
{
	for (int i = 0; i < 4; i++)
		weights[i] = ecg_cubic(i == 0, i == 1, i == 2, i == 3, part);
}

static inline double ecg_square(double x)
{
	return x * x;
}
