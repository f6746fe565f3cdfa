// SPDX-License-Identifier: MIT
// The ST level of each lead: the mean of the middle half of the last conducted beats.
#pragma once

#include "beats/class/beat.h"

#define ST_BEATS 60 // at most, in noise

struct beat_st {
	struct {
		int64_t time_ns; // of the last beat measured
		float isoelectric_uv;
		float jitter_uv; // the running mean difference between one beat and the next
		unsigned n_beats;
		float level_uv[ST_BEATS];
	} leads[ECG_MAX_LEADS];
};

void beat_st_add(struct beat_st *st, const struct beat_signal *signal, const struct beat *beat,
		 unsigned point_ms);

// NaN unless the lead has had enough such beats of late, and they agree well enough.
float beat_st_uv(const struct beat_st *st, unsigned lead, int64_t now_ns);
