// SPDX-License-Identifier: MIT
// Tells normal, supraventricular and ventricular beats apart.
#pragma once

#include "beats/class/premature.h"
#include "beats/class/runs.h"

struct beat_classifier {
	float normal_rr_ms; // 0 until known
	float irregularity; // mean deviation of the normal intervals from that, as a share
	float usual_p;	    // mean P likeness of beats that are not ventricular
	unsigned n_normal;  // beats in those means
	struct beat_runs runs;
	enum ecg_beat_class last_class;
	struct beat_intervals intervals;
};

// Enters a beat's timing in the record of its shape. Every beat comes here first; the first
// beats are classified only once some later ones have been entered.
void beat_classifier_note(struct beat_classifier *classifier, const struct beat *beat);

// Fills in the beat's class, unless it is paced, and its P likeness.
void beat_classify(struct beat_classifier *classifier, struct beat *beat,
		   const struct beat_shapes *shapes, const struct qrs_finder *finder,
		   const struct beat_signal *signal, bool atrial_fibrillation);
