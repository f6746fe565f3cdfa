// SPDX-License-Identifier: MIT
#include "beats/rhythm/vf.h"

#include <math.h>

#define VF_TICKS (VF_BLOCKS * BLOCK_TICKS)
#define MIN_UV 45.0F // rms over the bands: waves of about 0.13 mV from peak to peak
#define DRIFT_TICKS 64

// To start, and to go on.
#define START_HZ 3.0F
#define KEEP_HZ 2.5F
#define FASTEST_HZ 9.0F
#define START_STEADINESS 0.75F
#define KEEP_STEADINESS 0.6F
#define START_LEAKAGE 0.55F
#define KEEP_LEAKAGE 0.65F
#define START_SHARPNESS 0.12F
#define KEEP_SHARPNESS 0.2F

// Fibrillation is still near its mean for under a tenth of the time.
#define STILL_SLOPE 0.15F // of the mean slope
#define STILL_LEVEL 1.2F  // of the mean deflection; a clipped wave is still, but beyond this
#define MAX_REST 0.2F

struct swing {
	float hz;      // the mean frequency
	float leakage; // the share that is unlike a sine
	float rest;    // the share of the time spent on a baseline
};

static float rest_share(const float *wave, const float *slope, float mean_uv)
{
	float mean_slope = 0;
	int n = 0;

	for (int i = 0; i < VF_TICKS; i++)
		mean_slope += slope[i] / VF_TICKS;
	for (int i = 0; i < VF_TICKS; i++)
		n += slope[i] < STILL_SLOPE * mean_slope && fabsf(wave[i]) < STILL_LEVEL * mean_uv;
	return (float)n / VF_TICKS;
}

// A sine cancels when added to itself half a period later. What does not is the leakage (the
// "VF filter" of Kuo and Dillman).
static struct swing measure_swing(const struct beat_signal *signal, unsigned lead, int64_t first)
{
	float wave[VF_TICKS], sum = 0, size = 1e-3F, travel = 1e-3F, left = 0, whole = 1e-3F;
	float slope[VF_TICKS], hz;
	int half;

	for (int i = -DRIFT_TICKS / 2; i < DRIFT_TICKS / 2; i++)
		sum += *beat_signal_uv(signal, lead, first + i);
	for (int i = 0; i < VF_TICKS; i++) {
		const float *uv = beat_signal_uv(signal, lead, first + i - DRIFT_TICKS / 2);
		const float *at = &uv[DRIFT_TICKS / 2];

		wave[i] = (without_hum(at - 1) + without_hum(at + 1)) / 2 - sum / DRIFT_TICKS;
		slope[i] = fabsf(without_hum(at) - without_hum(at - 1));
		sum += uv[DRIFT_TICKS] - uv[0];
	}
	for (int i = 1; i < VF_TICKS; i++) {
		size += fabsf(wave[i]);
		travel += fabsf(wave[i] - wave[i - 1]);
	}
	hz = TICK_HZ * travel / size / (2 * (float)M_PI);
	half = (int)lroundf(fminf(TICK_HZ / hz / 2, TICK_HZ));
	for (int i = half; i < VF_TICKS; i++) {
		left += fabsf(wave[i] + wave[i - half]);
		whole += fabsf(wave[i]) + fabsf(wave[i - half]);
	}
	return (struct swing){hz, left / whole, rest_share(wave, slope, size / VF_TICKS)};
}

bool rhythm_vf_present(const struct beat_signal *signal, int64_t first, bool was_present)
{
	uint32_t leads = UINT32_MAX, restless = 0;
	int n_strong = 0, n_swinging = 0;

	for (int64_t block = first; block <= first + VF_BLOCKS; block++)
		leads &= signal->valid[tick_slot(block * BLOCK_TICKS)];
	FOR_EACH_LEAD(lead, leads) {
		bands_t power = {0};
		float amplitude = 0, total, steadiness;

		for (int64_t block = first; block < first + VF_BLOCKS; block++) {
			bands_t own = signal->leads[lead].power[block_slot(block)];

			power += own / VF_BLOCKS;
			amplitude += sqrtf(bands_sum(own)) / VF_BLOCKS;
		}
		total = bands_sum(power);
		if (total < MIN_UV * MIN_UV)
			continue;
		n_strong++;
		// 1 if the power never varies; complexes with rest between them give a half or
		// less.
		steadiness = amplitude * amplitude / total;
		if (steadiness > (was_present ? KEEP_STEADINESS : START_STEADINESS) &&
		    power[BAND_MID] + power[BAND_HIGH] <
			    (was_present ? KEEP_SHARPNESS : START_SHARPNESS) * total)
			restless |= BIT(lead);
	}
	// A lead that shows complexes tells that the others only shake.
	if (4 * __builtin_popcount(restless) < (was_present ? 2 : 3) * n_strong)
		return false;
	FOR_EACH_LEAD(lead, restless) {
		struct swing swing = measure_swing(signal, lead, first * BLOCK_TICKS);

		n_swinging += swing.leakage < (was_present ? KEEP_LEAKAGE : START_LEAKAGE) &&
			      swing.hz > (was_present ? KEEP_HZ : START_HZ) &&
			      swing.hz < FASTEST_HZ && swing.rest < MAX_REST;
	}
	return n_swinging && 2 * n_swinging + was_present > n_strong;
}
