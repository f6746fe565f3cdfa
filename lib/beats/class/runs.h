// SPDX-License-Identifier: MIT
// Tachycardias that single beats do not give away, because the usual interval or shape follows
// them.
#pragma once

#include "beats/class/beat.h"

// All zeros has seen nothing.
struct beat_runs {
	float atrial_rr_ms; // of the atrial run in progress; else 0
	unsigned n_atrial;  // its beats
	float unrest;	    // mean departure from that interval, as a share

	float slow_width_ms, slow_bluntness; // of normal beats at ordinary rates
	unsigned n_slow;
	float last_rr_ms;
};

// An atrial run begins with a premature beat and then keeps its pace, while the sinus node gathers
// and loses speed by degrees. Returns whether the beat, which is not ventricular, carries one on.
bool beat_runs_atrial(struct beat_runs *runs, const struct beat *beat, float normal_rr_ms,
		      bool premature);

// Whether the beat and its neighbours are fast, and much wider and blunter than this patient's were
// at ordinary rates.
bool beat_runs_widened(const struct beat_runs *runs, const struct beat *beat, float bluntness);

// Takes note of a classified beat.
void beat_runs_learn(struct beat_runs *runs, const struct beat *beat, float bluntness);
