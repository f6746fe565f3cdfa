// SPDX-License-Identifier: MIT
// A beat on its way through the stages that follow detection.
#pragma once

#include "beats/class/shapes.h"

// A figure that is unknown is NaN.
struct beat {
	struct qrs_candidate qrs;
	struct beat_shape *shape;
	double centre;	 // the tick at which the shape's centre lies
	int64_t time_ns; // of the main deflection
	float rr_ms, next_rr_ms;
	struct qrs_rivals rivals;
	float fit; // log odds of its shape against none; 0 if it is the first of it

	float doubt;   // as beat_doubt() gives it
	bool flutters; // it is one of a run of waves that are much like flutter
	float rate_bpm;

	bool pulse_may_be_hidden;
	enum ecg_beat_class class;
	float p_likeness; // of what precedes it to the usual P wave: 1 the same, 0 unrelated
	float p_lost;	  // by how much that is under the usual likeness
	float p_size;	  // of the usual P wave against the QRS
};

// Whether such a beat came from the atria.
static inline bool beat_is_conducted(enum ecg_beat_class class)
{
	return class == ECG_BEAT_NORMAL || class == ECG_BEAT_SUPRAVENTRICULAR;
}

#define PUSH_FRONT(array, value)                                                                   \
	do {                                                                                       \
		memmove(&(array)[1], (array), sizeof(array) - sizeof((array)[0]));                 \
		(array)[0] = (value);                                                              \
	} while (0)
