// SPDX-License-Identifier: MIT
// Follows the ST level through a long, noisy record.
#pragma once

#include "analysis/signal/median.h"

// A representative beat is made from this much signal.
#define ECG_ST_BLOCK_S 20
#define ECG_ST_MIN_BEATS 4
#define ECG_ST_OUTLINE 14

enum ecg_st_place { ECG_ST_AT_J, ECG_ST_AT_POINT, ECG_N_ST_PLACES };

struct ecg_st_beat {
	double time_s;
	float uv[ECG_N_ST_PLACES][ECG_MAX_LEADS];     // against the PR segment
	float outline[ECG_MAX_LEADS][ECG_ST_OUTLINE]; // the same at steps before and after the QRS
	// Of the noise, in µV²; NaN for a beat that is unusable.
	float variance[ECG_MAX_LEADS]; // from its neighbours
	float doubt[ECG_MAX_LEADS];    // with what they share, and the beats further off do not
	float usual[ECG_MAX_LEADS];    // that of the minute around it, if that is more
};

// Starts as all zeros.
struct ecg_st_trend {
	struct ecg_st_beat *beats;
	size_t n_beats, capacity;
};

// Measures every beat of the dominant shape, `point_ms` after J. `leads` is the chain's unfiltered
// output. Returns 0 or -ENOMEM.
int ecg_st_trend_measure(const struct ecg_record *leads, unsigned point_ms,
			 struct ecg_st_trend *trend);
void ecg_st_trend_done(struct ecg_st_trend *trend);

// The last step of the above, which fills `doubt` and `usual`. Returns 0 or -ENOMEM.
int ecg_st_trend_doubt(struct ecg_st_trend *trend, unsigned lead);

// NaN where the noise leaves it uncertain.
double ecg_st_trend_uv(const struct ecg_st_trend *trend, unsigned lead, enum ecg_st_place place,
		       double time_s);

struct ecg_st_complex {
	struct ecg_median median;
	int qrs_onset, qrs_end;
};

// The representative beat of a stretch. Returns 1, 0 if it has too few beats alike, or -ENOMEM.
int ecg_st_complex_make(const struct ecg_record *leads, double from_s, double to_s,
			struct ecg_st_complex *ret);

// The mean of a median beat's or an excerpt's PR segment.
float ecg_st_baseline_uv(const float *uv, int qrs_onset);
