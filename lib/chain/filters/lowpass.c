// SPDX-License-Identifier: MIT
#include "chain/filters/lowpass.h"

#include <math.h>

#define TREMOR_HZ 35
#define FADE_S 0.05
#define REACH_CYCLES 1.5
#define MAX_REACH_S 0.02
#define DESIGN_POINTS 128

static double wanted_gain(double hz, unsigned corner_hz)
{
	double x = hz / corner_hz;

	// GOST 19687 4.24 wants 70 % between 35 and 40 Hz, yet 40 % at 75 Hz: a first-order
	// slope. Beyond that it may fall faster.
	if (corner_hz == TREMOR_HZ)
		return 1 / sqrt((1 + x * x) * (1 + pow(x / 3.5, 8)));
	// Butterworth's third order, with 72 % at the corner so that the 150 Hz setting is
	// surely within the 30 % that IEC 60601-2-25 table 201.107 allows.
	return 1 / sqrt(1 + 0.92 * pow(x, 6));
}

static void design(struct ecg_lowpass *lowpass, unsigned corner_hz, double rate_hz)
{
	double taps[ECG_LOWPASS_MAX_REACH + 1] = {0};
	double sum = 0;
	int reach = 0;

	if (corner_hz > 0 && corner_hz < rate_hz / 2)
		reach = (int)lround(MIN(REACH_CYCLES / corner_hz, MAX_REACH_S) * rate_hz);
	for (int point = 0; point < DESIGN_POINTS; point++) {
		double f = (point + 0.5) / (2 * DESIGN_POINTS);
		double gain = reach > 0 ? wanted_gain(f * rate_hz, corner_hz) : 1;

		for (int k = 0; k <= reach; k++)
			taps[k] += gain * cos(2 * M_PI * f * k) / DESIGN_POINTS;
	}
	for (int k = -reach; k <= reach; k++)
		sum += taps[abs(k)];
	// What the cut-off ends would have added is spread evenly, which changes the gain at the
	// lowest frequencies only.
	for (int k = 0; k <= ECG_LOWPASS_MAX_REACH; k++)
		lowpass->target[k] = k > reach ? 0 : (float)(taps[k] + (1 - sum) / (2 * reach + 1));
	lowpass->target_reach = reach;
}

static void arrive(struct ecg_lowpass *lowpass)
{
	memcpy(lowpass->taps, lowpass->target, sizeof(lowpass->taps));
	lowpass->reach = lowpass->target_reach;
	lowpass->n_fading = 0;
}

void ecg_lowpass_set(struct ecg_lowpass *lowpass, unsigned corner_hz, double rate_hz, bool fade)
{
	design(lowpass, corner_hz, rate_hz);
	lowpass->reach = MAX(lowpass->reach, lowpass->target_reach);
	lowpass->n_fading = (int)ceil(FADE_S * rate_hz);
	if (!fade)
		arrive(lowpass);
}

static void fade_one_frame(struct ecg_lowpass *lowpass)
{
	for (int k = 0; k <= lowpass->reach; k++)
		lowpass->taps[k] +=
			(lowpass->target[k] - lowpass->taps[k]) / (float)lowpass->n_fading;
	if (--lowpass->n_fading == 0)
		arrive(lowpass);
}

void ecg_lowpass_frame(struct ecg_lowpass *lowpass, const vec *in, unsigned groups, vec *out)
{
	const ptrdiff_t stride = groups;

	// Summing differences from the centre keeps the gain for an offset at exactly one.
	for (unsigned g = 0; g < groups; g++, in++) {
		const vec twice = 2 * *in;
		vec sum = {0};

		for (int k = lowpass->reach; k > 0; k--)
			sum += lowpass->taps[k] * (in[-k * stride] + in[k * stride] - twice);
		out[g] = *in + sum;
	}
	if (lowpass->n_fading > 0)
		fade_one_frame(lowpass);
}
