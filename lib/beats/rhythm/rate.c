// SPDX-License-Identifier: MIT
#include "beats/rhythm/rate.h"

#include <math.h>
#include <string.h>

#define LONGEST_SPAN_MS 9500 // slow rhythms are averaged over fewer beats, to follow as soon

void rhythm_rate_add(struct rhythm_rate *rate, float rr_ms)
{
	memmove(&rate->rr_ms[1], rate->rr_ms, sizeof(rate->rr_ms) - sizeof(rate->rr_ms[0]));
	rate->rr_ms[0] = rr_ms;
	rate->n_intervals += rate->n_intervals < RATE_INTERVALS;
}

float rhythm_rate_bpm(const struct rhythm_rate *rate)
{
	float span_ms = 0, bpm = NAN;

	for (unsigned n = 1; n <= rate->n_intervals; n++) {
		span_ms += rate->rr_ms[n - 1];
		if (n <= 4 || (n % 6 == 0 && span_ms <= LONGEST_SPAN_MS))
			bpm = 60000 * (float)n / span_ms;
	}
	return bpm;
}
