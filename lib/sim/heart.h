// SPDX-License-Identifier: MIT
// The simulated patient's heart: when it beats, and what each beat puts in the basic leads.
#pragma once

#include "sim/potentials.h"

enum ecg_rhythm {
	ECG_RHYTHM_SINUS,
	ECG_RHYTHM_ECTOPIC,
	ECG_RHYTHM_ATRIAL_FIBRILLATION,
	ECG_RHYTHM_PACED,
	ECG_RHYTHM_VENTRICULAR_TACHYCARDIA,
	ECG_RHYTHM_VENTRICULAR_FIBRILLATION,
	ECG_RHYTHM_ASYSTOLE,
	ECG_RHYTHM_EXERCISE,
};

#define ECG_HEART_MAX_WAVES 24

struct ecg_heart_wave {
	double peak_s;
	float rise_s, fall_s;
	float uv[ECG_N_BASIC_LEADS];
};

// All zeros is a heart in sinus rhythm.
struct ecg_heart {
	enum ecg_rhythm rhythm;
	double rhythm_since_s;
	uint64_t random;

	unsigned n_beats;
	double last_beat_s; // QRS onset of the last beat planned
	double pulses_s[2]; // of that beat, if it is paced: atrial and ventricular
	unsigned n_waves;
	struct ecg_heart_wave waves[ECG_HEART_MAX_WAVES];
};

// Breathing, from -1 (out) to 1 (in), which moves the rate and the size of the beats.
double ecg_heart_breath(double time_s);

// How hard the exercising patient works, from 0 to 1.
double ecg_heart_effort(const struct ecg_heart *heart, double time_s);

// Adds to `leads`, and sets *pulse if one is due. The time never goes back.
void ecg_heart_sample(struct ecg_heart *heart, double time_s,
		      float leads[static restrict ECG_N_BASIC_LEADS], struct ecg_pulse *pulse);
