// SPDX-License-Identifier: MIT
#include "beats/class/spike.h"

#include <math.h>

#define MIN_UV 250.0F	     // over a tick
#define MIN_POWER_UV2 800.0F // in the high band, of a block that holds half of such a spike
#define QUIET_TICKS 6
// Of its height.
#define QUIET_SHARE 0.06F
#define FLANK_SHARE 0.03F
#define APART_NS (40 * NS_PER_MS)

// It leaves a quiet line, peaks at uv[0], and fills no more than two ticks. No QRS is so brief.
static bool is_spike(const float *uv)
{
	const float zero = uv[-2], height = uv[-1] + uv[0] + uv[1] - 3 * zero;
	const float sign = copysignf(1, uv[0] - zero);
	const float before = sign * (uv[-1] - zero), after = sign * (uv[1] - zero);
	const float peak = sign * (uv[0] - zero), size = MAX(sign * height, peak);

	if (peak < MAX(before, after) || size < MIN_UV || MIN(before, after) > FLANK_SHARE * size ||
	    before < -QUIET_SHARE * size || sign * (uv[2] - zero) > FLANK_SHARE * size)
		return false;
	for (int i = 3; i <= QUIET_TICKS; i++)
		if (fabsf(uv[-i] - zero) > QUIET_SHARE * size * (float)(i + 1) / 4)
			return false;
	return true;
}

void beat_spikes_find(struct beat_pace *spikes, const struct beat_signal *signal)
{
	const int64_t block = signal->n_blocks - 1, first = block * BLOCK_TICKS;

	spikes->spread = 1;
	FOR_EACH_LEAD(lead, signal->valid[tick_slot(first)]) {
		const float *uv = beat_signal_uv(signal, lead, first - QUIET_TICKS) + QUIET_TICKS;
		bands_t power = signal->leads[lead].power[block_slot(block)];

		if (power[BAND_HIGH] < MIN_POWER_UV2 || power[BAND_HIGH] < power[BAND_MID] / 2)
			continue;
		for (int i = 0; i < BLOCK_TICKS; i++) {
			int64_t time_ns = beat_signal_time_ns(signal, (double)(first + i));

			if (is_spike(&uv[i]) &&
			    !beat_pace_between(spikes, time_ns - APART_NS, INT64_MAX))
				beat_pace_add(spikes, time_ns);
		}
	}
}
