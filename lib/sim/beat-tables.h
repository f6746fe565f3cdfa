// SPDX-License-Identifier: MIT
// The test ECGs as their sources tabulate them. Private to lib/sim.
#pragma once

#include "sim/test-signal.h"

#define ECG_N_ST_LEVELS 5 // at J and 20, 40, 60 and 80 ms later

// From the baseline and back to it. A list of waves ends at one with no duration.
struct ecg_table_wave {
	float ms, uv;
	float peak_ms; // from its own start; 0: the middle
	// A split wave has a saddle half-way to a second peak.
	float second_ms, second_uv, saddle_uv;
};

struct ecg_table_lead {
	struct ecg_table_wave p[2], qrs[3];
	float st_uv[ECG_N_ST_LEVELS];
	float t_uv;
};

struct ecg_table_beat {
	float rr_ms, p_ms, pr_ms, qrs_ms, qt_ms;
	float t_ms;	   // the ST segment is level until T begins; 0: T grows out of it
	float flat_ms;	   // how long the peaks of the QRS complex last
	float rr_swing_ms; // as a sine over ECG_SWING_BEATS
	float breath_ms;   // of the respiration channel; 0: none
	bool triangles;
	bool levels_only; // the source gives no figure for the QRS complex
	unsigned n_leads; // 1: the same in every basic lead; 3: X, Y, Z; or every basic lead
	struct ecg_table_lead leads[ECG_N_BASIC_LEADS];
};

#define ECG_SWING_BEATS 10

// For an index into ecg_test_signal_names.
void ecg_table_beat_get(unsigned index, struct ecg_table_beat *ret);

#define ECG_DRAWN_PER_MS 4
#define ECG_DRAWN_MARGIN_MS 2 // before P's onset and after T's end

// Writes every `stride`th of `uv`, n values from ECG_DRAWN_MARGIN_MS before P's onset.
void ecg_table_lead_draw(const struct ecg_table_beat *beat, const struct ecg_table_lead *lead,
			 enum ecg_wave_shape shape, float *uv, size_t n, size_t stride);
