// SPDX-License-Identifier: MIT
// A stretch of a record at one sample a millisecond, with its beats, ready for averaging.
#pragma once

#include "model/analysis.h"

#define ECG_EXCERPT_SPARE_BEATS 4

struct ecg_excerpt_beat {
	int at_ms;
	enum ecg_beat_class beat_class;
	bool dominant;
	bool after_gap; // no lead was valid at some time since the beat before
	float pulse_ms; // of the last pacemaker pulse that leads up to the beat, or NaN
	// Against the dominant shape; see ecg_shapes_sort().
	float likeness; // 1 for the same, 0 or less for an unrelated one
};

struct ecg_excerpt {
	int length_ms;
	unsigned n_leads;
	struct ecg_lead leads[ECG_MAX_LEADS];
	float *uv[ECG_MAX_LEADS];	  // less the lead's offset; NaN where invalid
	double flagged[ECG_MAX_LEADS][8]; // share of the samples with each enum ecg_sample_flag bit

	double fibrillation_s; // for how long the chain saw ventricular fibrillation
	unsigned n_beats;
	struct ecg_excerpt_beat *beats; // with room for ECG_EXCERPT_SPARE_BEATS more
};

// From the unfiltered output of the chain, whose events give the beats. NULL if there is no memory.
struct ecg_excerpt *ecg_excerpt_new(const struct ecg_record *record, double start_s,
				    double duration_s);
void ecg_excerpt_free(struct ecg_excerpt *excerpt);
DEFINE_CLEANUP(struct ecg_excerpt *, ecg_excerpt_free)

static inline double ecg_excerpt_flagged(const struct ecg_excerpt *excerpt, unsigned lead,
					 enum ecg_sample_flag flag)
{
	return excerpt->flagged[lead][__builtin_ctz(flag)];
}

// The middle one of the intervals between beats; NaN with fewer than two beats.
double ecg_excerpt_usual_rr_ms(const struct ecg_excerpt *excerpt);

// Of a mask of leads, those that add something: not the limb leads that follow from I and II.
uint32_t ecg_excerpt_independent(const struct ecg_excerpt *excerpt, uint32_t leads);

#define FOR_EACH_LEAD(lead, mask)                                                                  \
	for (unsigned(lead) = 0; (lead) < ECG_MAX_LEADS; (lead)++)                                 \
		if ((mask)&BIT(lead))
