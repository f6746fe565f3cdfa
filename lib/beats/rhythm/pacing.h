// SPDX-License-Identifier: MIT
// Whether a pacemaker's pulses start beats.
#pragma once

#include "beats/class/pace.h"

#define PACING_BEATS 12 // as many as can wait to be reported, and two
#define PACING_FAILURES 3

// All zeros has seen nothing.
struct rhythm_pacing {
	int64_t judged_ns; // the last pulse that has been
	unsigned n_beats, n_failures;
	int64_t beat_ns[PACING_BEATS], failure_ns[PACING_FAILURES]; // the newest first
};

void rhythm_pacing_add_beat(struct rhythm_pacing *pacing, int64_t time_ns);

// Every beat up to this time has been added. If the view is not clear a beat may have gone unseen,
// and pulses are passed over. Returns the time from which a change of the verdict dates.
int64_t rhythm_pacing_advance(struct rhythm_pacing *pacing, const struct beat_pace *pace,
			      int64_t time_ns, bool clear);

static inline bool rhythm_pacing_has_failed(const struct rhythm_pacing *pacing)
{
	return pacing->n_failures == PACING_FAILURES;
}
