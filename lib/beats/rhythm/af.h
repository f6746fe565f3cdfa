// SPDX-License-Identifier: MIT
// Atrial fibrillation: intervals that follow no pattern, and no steady P wave.
#pragma once

#include "beats/class/beat.h"

#define AF_BEATS 24

// All zeros has seen nothing.
struct rhythm_af {
	bool present;
	unsigned n_beats;
	enum ecg_beat_class last_class;
	// Of the last beats that, like the one before each, came from the atria; the newest first.
	float rr_ms[AF_BEATS], p_likeness[AF_BEATS];
	int64_t time_ns[AF_BEATS];
};

// Updates `present`. Returns the time from which a change of it dates.
int64_t rhythm_af_add(struct rhythm_af *af, const struct beat *beat);
