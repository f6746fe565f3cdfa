// SPDX-License-Identifier: MIT
// Lays a recorded test ECG over its reference.
#pragma once

#include "verify/check.h"

struct ecg_known_beat {
	struct ecg_reference reference;
	struct ecg_cycles cycles; // at each QRS onset in the trial
};

// For the check's stimulus. False ends the row.
bool ecg_known_beat_find(struct ecg_check *check, const struct ecg_trial *trial,
			 struct ecg_known_beat *ret);

// On the mean beat, between these times from QRS onset, against the level just before it.
struct ecg_levels ecg_known_beat_levels(const struct ecg_known_beat *beat, struct ecg_lane lane,
					double from_ms, double to_ms);

// Of the whole beat, from peak to peak.
double ecg_known_beat_size_uv(const struct ecg_known_beat *beat, struct ecg_lane lane);

// Nehb's leads stand for the limb leads of the same wires. NULL if the lead is absent or flat.
const struct ecg_reference_lead *ecg_reference_lead(const struct ecg_reference *reference,
						    enum ecg_lead_id id);

// False ends the row.
bool ecg_check_reference(struct ecg_check *check, const struct ecg_stimulus *stimulus,
			 struct ecg_reference *ret);
