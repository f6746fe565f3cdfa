// SPDX-License-Identifier: MIT
#include "daemon/source/iio-clock.h"

#include <math.h>

// The chip's oscillator may be 2.5 % off (SBAS459K).
#define CHIP_CLOCK_ERROR 0.03
// Two crystals differ by less than one part in this many.
#define SLEW_DIVISOR 5000
// Blocks that wait in the kernel come in a rush. If they come at their usual pace and still lag
// this much, this many times, then the frames in between do not exist.
#define GAP_NS (50 * NS_PER_MS)
#define GAP_BLOCKS 4

uint64_t arrival_clock_invent(struct arrival_clock *clock, double rate_hz, int64_t now_ns,
			      int64_t *time_ns, size_t n_frames)
{
	double nominal_ns = (double)n_frames * NS_PER_S / rate_hz, span_ns;
	bool paced = (double)(now_ns - clock->arrived_ns) > nominal_ns / 2;
	int64_t lag_ns;
	uint64_t lost = 0;

	if (!clock->started)
		clock->last_ns = now_ns - llround(nominal_ns);
	clock->started = true;
	clock->arrived_ns = now_ns;

	lag_ns = now_ns - clock->last_ns - llround(nominal_ns);
	clock->n_late = paced && lag_ns > GAP_NS ? clock->n_late + 1 : 0;
	if (clock->n_late == GAP_BLOCKS) {
		lost = (uint64_t)llround((double)lag_ns * rate_hz / NS_PER_S);
		clock->last_ns += lag_ns;
	}

	span_ns = CLAMP((double)(now_ns - clock->last_ns), nominal_ns * (1 - CHIP_CLOCK_ERROR),
			nominal_ns * (1 + CHIP_CLOCK_ERROR));
	for (size_t i = 0; i < n_frames; i++)
		time_ns[i] = clock->last_ns + llround(span_ns * (double)(i + 1) / (double)n_frames);
	clock->last_ns = time_ns[n_frames - 1];
	return lost;
}

void arrival_clock_translate(struct arrival_clock *clock, int64_t now_ns, int64_t *time_ns,
			     size_t n_frames)
{
	int64_t newest_ns = time_ns[n_frames - 1], offset_ns = now_ns - newest_ns;

	// Slewed, because a step would bend the intervals that are measured across it.
	if (clock->started) {
		int64_t slew_ns = (newest_ns - clock->last_ns) / SLEW_DIVISOR;

		offset_ns =
			CLAMP(offset_ns, clock->offset_ns - slew_ns, clock->offset_ns + slew_ns);
	}
	*clock = (struct arrival_clock){
		.started = true, .last_ns = newest_ns, .offset_ns = offset_ns};
	for (size_t i = 0; i < n_frames; i++)
		time_ns[i] += offset_ns;
}
