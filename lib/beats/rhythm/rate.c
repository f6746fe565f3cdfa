// SPDX-License-Identifier: MIT
#include "beats/rhythm/rate.h"

#include <math.h>

#include "beats/class/beat.h"

#define LONGEST_SPAN_MS 9500 // slow rhythms are averaged over fewer beats, to follow as soon
#define FEWEST_INTERVALS 4
#define SAME_SHARE 0.01F

// The number of wrong intervals that may be expected. Among twelve, one false or missed beat moves
// the rate by less than a tenth; among fewer it does not.
#define MAX_DOUBT_OF_ALL 1.5F
#define MAX_DOUBT_OF_FEW 0.4F

void rhythm_rate_add(struct rhythm_rate *rate, float rr_ms, float doubt)
{
	float span_ms = 0, sum = 0;

	// An interval that comes again was no accident.
	for (unsigned i = 0; i < rate->n_intervals; i++)
		if (fabsf(rate->rr_ms[i] / rr_ms - 1) < SAME_SHARE)
			rate->doubt[i] = MIN(rate->doubt[i], doubt);
	PUSH_FRONT(rate->rr_ms, rr_ms);
	PUSH_FRONT(rate->doubt, doubt);
	rate->n_intervals += rate->n_intervals < RATE_INTERVALS;

	// The longest span that can be trusted, or else the one that comes nearest.
	for (unsigned n = 1; n <= rate->n_intervals; n++) {
		float risk;

		span_ms += rate->rr_ms[n - 1];
		sum += rate->doubt[n - 1];
		risk = sum / (n == RATE_INTERVALS ? MAX_DOUBT_OF_ALL : MAX_DOUBT_OF_FEW);
		if (n <= FEWEST_INTERVALS ||
		    (n % 6 == 0 && span_ms <= LONGEST_SPAN_MS && risk < MAX(rate->risk, 1))) {
			rate->bpm = 60000 * (float)n / span_ms;
			rate->risk = risk;
		}
	}
}
