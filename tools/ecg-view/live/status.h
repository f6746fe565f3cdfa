// SPDX-License-Identifier: MIT
// The daemon's properties that the display shows, and what they call for.
#pragma once

#include "remote/stored.h"
#include "render/caption.h"

#define DANGEROUS_EPISODES                                                                         \
	(BIT(ECG_EPISODE_ASYSTOLE) | BIT(ECG_EPISODE_VENTRICULAR_TACHYCARDIA) |                    \
	 BIT(ECG_EPISODE_VENTRICULAR_FIBRILLATION))

enum contact { CONTACT_UNKNOWN, CONTACT_ON, CONTACT_OFF };

struct status {
	bool present, stopped, calibrating;
	char detail[256]; // why there is no signal
	char fault[256];  // of the store or the self-test
	char capturing[16];
	enum ecg_origin origin;
	struct ecg_settings settings;
	bool diagnostic;
	int heart_rate_bpm; // -1: unknown
	uint32_t episodes;
	enum ecg_exercise_phase phase;
	bool held;
	enum contact contacts[ECG_N_ELECTRODES];
};

// Padding is zeroed too, so that two can be compared as bytes.
void status_read(const struct ecg_fields *properties, struct status *ret);

// Member `index` of a list, or NULL.
const char *fields_item(const struct ecg_fields *fields, const char *list, unsigned index);

// The most urgent things that are wrong, and the ink for them; empty if nothing is.
enum ecg_ink status_alert(const struct status *status, bool live, struct ecg_caption *ret);
