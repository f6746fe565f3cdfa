// SPDX-License-Identifier: MIT
#include "dsp/rhythm-vf.h"

#include <math.h>

#define VF_TICKS (VF_BLOCKS * BLOCK_TICKS)
#define LEAST_UV 45.0F // rms over the bands: waves of about 0.13 mV from peak to peak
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

// A sine cancels when added to itself half a period later. Returns the share that does not
// (the "VF filter" of Kuo and Dillman), and the mean frequency.
static float leakage(const struct beat_signal *signal, unsigned lead, int64_t first, float *ret_hz)
{
	float wave[VF_TICKS], sum = 0, size = 1e-3F, travel = 1e-3F, left = 0, whole = 1e-3F;
	int half;

	for (int i = -DRIFT_TICKS / 2; i < DRIFT_TICKS / 2; i++)
		sum += *beat_signal_uv(signal, lead, first + i);
	for (int i = 0; i < VF_TICKS; i++) {
		const float *uv = beat_signal_uv(signal, lead, first + i - DRIFT_TICKS / 2);
		const float *at = &uv[DRIFT_TICKS / 2];

		wave[i] = (without_hum(at - 1) + without_hum(at + 1)) / 2 - sum / DRIFT_TICKS;
		sum += uv[DRIFT_TICKS] - uv[0];
	}
	for (int i = 1; i < VF_TICKS; i++) {
		size += fabsf(wave[i]);
		travel += fabsf(wave[i] - wave[i - 1]);
	}
	*ret_hz = TICK_HZ * travel / size / (2 * (float)M_PI);
	half = (int)lroundf(fminf(TICK_HZ / *ret_hz / 2, TICK_HZ));
	for (int i = half; i < VF_TICKS; i++) {
		left += fabsf(wave[i] + wave[i - half]);
		whole += fabsf(wave[i]) + fabsf(wave[i - half]);
	}
	return left / whole;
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
		if (total < LEAST_UV * LEAST_UV)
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
		float hz, left = leakage(signal, lead, first * BLOCK_TICKS, &hz);

		n_swinging += left < (was_present ? KEEP_LEAKAGE : START_LEAKAGE) &&
			      hz > (was_present ? KEEP_HZ : START_HZ) && hz < FASTEST_HZ;
	}
	return n_swinging && 2 * n_swinging + was_present > n_strong;
}
