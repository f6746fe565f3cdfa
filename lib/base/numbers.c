// SPDX-License-Identifier: MIT
#include "base/numbers.h"

#define LANES 8 // separate sums, which the compiler may keep in vectors

static int compare(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

double ecg_quantile(double *values, size_t n, double share)
{
	if (!n)
		return NAN;
	qsort(values, n, sizeof(*values), compare);

	double place = share * (double)(n - 1);
	size_t below = (size_t)place, above = MIN(below + 1, n - 1);

	return values[below] + (place - (double)below) * (values[above] - values[below]);
}

float ecg_mean(const float *x, int from, int to)
{
	float sum = 0;

	for (int t = from; t < to; t++)
		sum += x[t];
	return sum / (float)(to - from);
}

float ecg_dot(const float *a, const float *b, int from, int to)
{
	float lanes[LANES] = {0}, sum = 0;
	int t = from;

	for (; t + LANES <= to; t += LANES)
		for (int i = 0; i < LANES; i++)
			lanes[i] += a[t + i] * b[t + i];
	for (; t < to; t++)
		sum += a[t] * b[t];
	for (int i = 0; i < LANES; i++)
		sum += lanes[i];
	return sum;
}

int ecg_peak(const float *x, int from, int to, float sign)
{
	int best = from;

	for (int t = from + 1; t <= to; t++)
		if (sign * x[t] > sign * x[best])
			best = t;
	return best;
}
