// SPDX-License-Identifier: MIT
// The median of a few values. qsort() may allocate, which the chain must not.
#pragma once

#define MEDIAN_MOST 32

// n is from 1 to MEDIAN_MOST. Of two middle values, the upper.
static inline float beat_median(const float *values, unsigned n)
{
	float sorted[MEDIAN_MOST] = {0};

	for (unsigned i = 0; i < n; i++) {
		unsigned at = i;

		for (; at && sorted[at - 1] > values[i]; at--)
			sorted[at] = sorted[at - 1];
		sorted[at] = values[i];
	}
	return sorted[n / 2];
}
