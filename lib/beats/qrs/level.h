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

	unsigned n_beats;	       // since the lead became valid
	bands_t before_loss;	       // `qrs` when it was last lost
	int64_t last_valid, last_beat; // ticks
};

// Comes several times a second while the lead is valid, with the block being searched.
void qrs_level_refresh(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		       int64_t block);

void qrs_level_learn(struct qrs_level *level, const struct beat_signal *signal, unsigned lead,
		     const struct qrs_candidate *beat);

// What a beat must stand out from.
static inline bands_t qrs_level_clutter(const struct qrs_level *level, bands_t noise)
{
	return noise + CLUTTER_SHARE * level->qrs + MIN_CLUTTER_UV2;
}
