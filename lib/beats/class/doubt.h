// SPDX-License-Identifier: MIT
// The chance that a beat's interval is wrong: that either of its beats is false, or that one
// between them was missed.
#pragma once

#include "beats/class/beat.h"
#include "beats/qrs/forest.h"

#define DOUBT_INTERVALS 7

// A contrast is the binary logarithm of a power over that of the noise, in the best lead and band.
enum doubt_sign {
	// Of this beat, of the one before, and their mean over the last beats.
	DOUBT_EVIDENCE,	      // - the detector's
	DOUBT_CONTRAST,	      // -
	DOUBT_FIT,	      // - log odds of its shape against none
	DOUBT_HABIT,	      // - that shape's share of the recent beats
	DOUBT_OFF_BEAT,	      // + log of the interval over the median one, without its sign
	DOUBT_NOVELTY,	      // + the same for the recent interval that it is most like
	DOUBT_LAST_EVIDENCE,  // -
	DOUBT_LAST_CONTRAST,  // -
	DOUBT_LAST_FIT,	      // -
	DOUBT_LAST_HABIT,     // -
	DOUBT_LAST_OFF_BEAT,  // +
	DOUBT_LAST_NOVELTY,   // +
	DOUBT_USUAL_EVIDENCE, // -
	DOUBT_USUAL_CONTRAST, // -
	DOUBT_USUAL_FIT,      // -
	DOUBT_USUAL_HABIT,    // -
	DOUBT_USUAL_OFF_BEAT, // +
	DOUBT_USUAL_NOVELTY,  // +

	DOUBT_CLARITY,	  // - contrast of the patient's usual beats, over the last seconds
	DOUBT_RR_MS,	  //
	DOUBT_LONGER,	  // log of the interval over the median one
	DOUBT_PAIR,	  // the same for the sum of this interval and the next
	DOUBT_RIVAL,	  // + evidence of the best candidate that was passed over in the interval
	DOUBT_RIVAL_SIZE, // + size of the largest
	DOUBT_SIZE,	  // as in struct qrs_candidate
	DOUBT_CRISPNESS,  //
	DOUBT_IN_RUN,	  // - 1 if the signal repeats at this very interval
	N_DOUBT_SIGNS,
};
#define N_OWN_SIGNS DOUBT_LAST_EVIDENCE

extern const struct forest doubt_forest;

// All zeros has seen nothing.
struct beat_doubter {
	unsigned n_beats, n_intervals;
	float last[N_OWN_SIGNS], usual[N_OWN_SIGNS];
	float rr_ms[DOUBT_INTERVALS];
};

// From 0 to 1. For a beat with no interval it is the chance that the beat is false.
float beat_doubt(struct beat_doubter *doubter, const struct beat *beat,
		 const struct beat_shapes *shapes, const struct qrs_finder *finder);
