// SPDX-License-Identifier: MIT
// How a beat differs in form from the patient's normal beats.
#pragma once

#include "beats/class/beat.h"

struct beat_contrast {
	float distance;	 // from the normal shape, as in struct beat_match
	float nearest;	 // from the nearest of all the shapes that are known not to be ventricular
	float bluntness; // log of its power in the slow band over that in the two upper bands
	float normal_bluntness;
	float discordance; // above 0 where QRS and ST depart from the normal in opposite senses
	float p_likeness;  // as in struct beat
	float p_size;
	float noise; // against the beat's power
};

struct beat_contrast beat_compare(const struct beat *beat, const struct beat_shape *normal,
				  const struct beat_shapes *shapes, const struct qrs_finder *finder,
				  const struct beat_signal *signal);
