// SPDX-License-Identifier: MIT
// Records made from simulated potentials.
#pragma once

#include "model/record.h"
#include "sim/potentials.h"

struct ecg_recording {
	struct ecg_potential_source source;
	const char *name;	    // for the record's comment
	enum ecg_lead_system leads; // standard, Frank or Nehb
	bool has_respiration;
	// Sample at points, which misses pulses. Otherwise go through a noiseless front end, and
	// mark lead-off and clipping.
	bool exact;
};

// The caller frees the record.
int ecg_recording_make(const struct ecg_recording *recording, double rate_hz, double seconds,
		       struct ecg_record **ret, struct ecg_error *error);
