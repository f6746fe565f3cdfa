// SPDX-License-Identifier: MIT
#include "analysis/studies/rr-spectrum.h"

#include <errno.h>
#include <math.h>

#define RATE_HZ 4.0
#define SEGMENT 1024	// 256 s
#define MIN_SEGMENT 240 // the minute that the high band needs
#define TOP_HZ 0.5
// A longer hole is more than an ectopic couplet leaves, and a spline across it would be a guess.
#define MAX_HOLE_S 8.0

// Second derivatives of the natural cubic spline, by the tridiagonal algorithm.
static void fit_spline(const double *x, const double *y, size_t n, double *second, double *scratch)
{
	second[0] = scratch[0] = second[n - 1] = 0;
	for (size_t i = 1; i + 1 < n; i++) {
		double before = x[i] - x[i - 1];
		double after = x[i + 1] - x[i];
		double pivot = 2 * (before + after) - before * scratch[i - 1];
		double bend = (y[i + 1] - y[i]) / after - (y[i] - y[i - 1]) / before;

		scratch[i] = after / pivot;
		second[i] = (6 * bend - before * second[i - 1]) / pivot;
	}
	for (size_t i = n - 2; i > 0; i--)
		second[i] -= scratch[i] * second[i + 1];
}

// NaN within a hole.
static void resample(const double *x, const double *y, const double *second, size_t n, double *even,
		     size_t n_even)
{
	for (size_t k = 0, i = 0; k < n_even; k++) {
		double t = x[0] + (double)k / RATE_HZ;

		while (i + 2 < n && x[i + 1] < t)
			i++;
		double width = x[i + 1] - x[i];
		double b = (t - x[i]) / width;
		double a = 1 - b;
		double curve = ((a * a - 1) * a * second[i] + (b * b - 1) * b * second[i + 1]) *
			       width * width / 6;
		even[k] = width > MAX_HOLE_S ? NAN : a * y[i] + b * y[i + 1] + curve;
	}
}

static void add_segment(const double *x, size_t n, struct ecg_rr_spectrum *spectrum)
{
	double cosine[SEGMENT], sine[SEGMENT], windowed[SEGMENT];
	double mean = 0;
	double window_power = 0;

	for (size_t i = 0; i < n; i++)
		mean += x[i] / (double)n;
	for (size_t i = 0; i < n; i++) {
		sincos(2 * M_PI * (double)i / (double)n, &sine[i], &cosine[i]);
		double hann = (1 - cosine[i]) / 2;
		windowed[i] = (x[i] - mean) * hann;
		window_power += hann * hann;
	}
	for (size_t k = 0; k < spectrum->n; k++) {
		double real = 0;
		double imaginary = 0;

		for (size_t i = 0; i < n; i++) {
			real += windowed[i] * cosine[i * k % n];
			imaginary += windowed[i] * sine[i * k % n];
		}
		spectrum->density[k] += (k ? 2 : 1) * (real * real + imaginary * imaginary) /
					(RATE_HZ * window_power);
	}
}

static size_t longest_whole(const double *even, size_t n)
{
	size_t longest = 0;

	for (size_t k = 0, run = 0; k < n; k++) {
		run = isnan(even[k]) ? 0 : run + 1;
		longest = MAX(longest, run);
	}
	return longest;
}

static void welch(const double *even, size_t n_even, struct ecg_rr_spectrum *spectrum)
{
	size_t length = longest_whole(even, n_even);
	size_t n_segments = 0;

	length = MIN(length, SEGMENT);
	if (length < MIN_SEGMENT)
		return;
	spectrum->segment_s = (double)length / RATE_HZ;
	spectrum->step_hz = 1 / spectrum->segment_s;
	spectrum->n = (size_t)(TOP_HZ / spectrum->step_hz) + 1;

	// Segments overlap by half, and begin afresh after a hole.
	for (size_t k = 0, run = 0; k < n_even; k++) {
		run = isnan(even[k]) ? 0 : run + 1;
		if (run == length) {
			add_segment(even + k + 1 - length, length, spectrum);
			n_segments++;
			run = length / 2;
		}
	}
	for (size_t k = 0; k < spectrum->n; k++)
		spectrum->density[k] /= (double)n_segments;
}

int ecg_rr_spectrum(const double *time_s, const double *rr_ms, size_t n,
		    struct ecg_rr_spectrum *ret)
{
	*ret = (struct ecg_rr_spectrum){0};
	if (n < 3)
		return 0;

	size_t n_even = (size_t)((time_s[n - 1] - time_s[0]) * RATE_HZ) + 1;
	CLEANUP(freep) double *memory = calloc(2 * n + n_even, sizeof(double));
	if (!memory)
		return -ENOMEM;
	fit_spline(time_s, rr_ms, n, memory, memory + n);
	resample(time_s, rr_ms, memory, n, memory + 2 * n, n_even);
	welch(memory + 2 * n, n_even, ret);
	return 0;
}

double ecg_rr_band(const struct ecg_rr_spectrum *spectrum, double low_hz, double high_hz)
{
	double sum = 0;

	for (size_t k = 0; k < spectrum->n; k++)
		if ((double)k * spectrum->step_hz >= low_hz &&
		    (double)k * spectrum->step_hz < high_hz)
			sum += spectrum->density[k];
	return sum * spectrum->step_hz;
}
