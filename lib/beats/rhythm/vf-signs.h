// SPDX-License-Identifier: MIT
// What tells ventricular fibrillation in one lead, from its last seconds and without beats.
#pragma once

#include "beats/qrs/forest.h"
#include "beats/qrs/level.h"

#define VF_BLOCKS 56 // 3.6 s

// Steadiness is the square of the mean amplitude over the mean power: 1 if that never varies.
enum vf_sign {
	VF_SIZE,	     // rms over the bands, in µV
	VF_STEADINESS,	     // + of all bands
	VF_SHARP_STEADINESS, // + of the two upper bands
	VF_FILLING,	     // + geometric over arithmetic mean of the power in the lower bands
	VF_SHARPNESS,	     // - share of the power in the upper bands
	VF_HISS,	     // power of the high band over the middle one's
	VF_SLOWNESS,	     // power of the slow band over the low one's
	VF_SWAY,	     // power from 1 Hz up over that in the bands
	VF_HZ,		     // mean frequency
	VF_LEAKAGE,	     // - the share that is unlike a sine (Kuo and Dillman's "VF filter")
	VF_REST,	     // - share of the time spent still on a baseline
	VF_KURTOSIS,	     // -
	VF_SKEW,	     // - without its sign
	VF_SLOPE_KURTOSIS,   // -
	VF_SLOPE_SKEW,	     // - without its sign
	VF_TROUGH,	     // - the least autocorrelation of the slope
	VF_HALF_PERIOD,	     // the lag of that, in ms
	VF_ECHO,	     // its greatest, at the interval of an ordinary heart rate
	VF_ECHO_LEAD,	     // - by how much that exceeds the greatest at shorter lags
	VF_SHARP_ECHO,	     // - the like for the amplitude of the upper bands
	VF_SPIKES,	     // - the upper bands' power in their peaks over its geometric mean
	VF_SPIKES_LEFT,	     // - those peaks against the patient's QRS complexes
	N_VF_SIGNS,
};

extern const struct forest vf_forest;

enum vf_sight {
	VF_UNSEEN,    // the lead was invalid for too long, or is as good as flat
	VF_COMPLEXES, // it plainly shows narrow complexes
	VF_MEASURED,
};

// The signs are filled in only with VF_MEASURED.
enum vf_sight vf_signs_measure(const struct beat_signal *signal, unsigned lead,
			       const struct qrs_level *level, float signs[static N_VF_SIGNS]);
