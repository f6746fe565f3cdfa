// SPDX-License-Identifier: MIT
// Statistics of short series.
#pragma once

#include <math.h>

#include "base/util.h"

// The value with this share of the others below it, interpolated. Sorts `values`. NaN if n is 0.
double ecg_quantile(double *values, size_t n, double share);

// These take the samples from `from` up to but without `to`. A NaN among them gives NaN.
float ecg_mean(const float *x, int from, int to);
float ecg_dot(const float *a, const float *b, int from, int to);

// The place of the largest value of sign × x, from `from` to `to` inclusive.
int ecg_peak(const float *x, int from, int to, float sign);

static inline double ecg_square(double x)
{
	return x * x;
}
