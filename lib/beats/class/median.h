// SPDX-License-Identifier: MIT
// The median of a few values. qsort() may allocate, which the chain must not.
#pragma once

#define MAX_MEDIAN 32

// Puts a value in its place among the `n` that are sorted already.
static inline void beat_sort_in(float *sorted, unsigned n, float value)
{
	for (; n && sorted[n - 1] > value; n--)
		sorted[n] = sorted[n - 1];
	sorted[n] = value;
}

// n is from 1 to MAX_MEDIAN. Of two middle values, the upper.
static inline float beat_median(const float *values, unsigned n)
{
	float sorted[MAX_MEDIAN] = {0};

	for (unsigned i = 0; i < n; i++)
		beat_sort_in(sorted, i, values[i]);
	return sorted[n / 2];
}
