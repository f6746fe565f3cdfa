// SPDX-License-Identifier: MIT
// How strong the QRS complexes of each lead have been of late, and the waves between them.
#pragma once

#include "beats/qrs/candidate.h"

#define CLUTTER_SHARE 0.01F // what surrounds a complex, against its power
// Clutter is never less than this, and a beat is never expected to be less than that: in the
// end, waves of 0.15 mV are beats and waves of 0.05 mV are not.
#define MIN_CLUTTER_UV2 (20 * BANDS_SPECTRUM)
#define MIN_LEVEL_UV2 (30 * MIN_CLUTTER_UV2)

// Powers, in µV². All zeros knows nothing.
struct qrs_level {
	bands_t qrs;
	bands_t atrial; // the largest wave between a T wave and the next beat
	bands_t t_wave;

	// The same three when beats last came clean and alike. Noise and P waves can mislead the
	// levels above, and these are the way back. Zeros until then.
	struct {
		bands_t qrs, atrial, t_wave;
	} proven;
	unsigned n_alike; // how many such beats there have been of late

	unsigned n_beats;	       // since the lead became valid
	bands_t before_loss;	       // `qrs` when it was last lost
	int64_t last_valid, last_beat; // ticks
};

// Comes several times a second while the lead is valid, with the block being searched.
void qrs_level_refresh(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		       int64_t block);

// A beat is familiar if several before it had its shape.
void qrs_level_learn(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		     const struct qrs_candidate *beat, bool familiar);

// What a beat must stand out from.
static inline bands_t qrs_level_clutter(const struct qrs_level *level, bands_t noise)
{
	return noise + CLUTTER_SHARE * level->qrs + MIN_CLUTTER_UV2;
}
