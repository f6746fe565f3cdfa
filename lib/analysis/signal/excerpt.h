// SPDX-License-Identifier: MIT
// A stretch of a record at one sample a millisecond, with its beats, ready for averaging.
#pragma once

#include "model/analysis.h"

#define ECG_STRIP_SPARE_BEATS 4

struct ecg_strip_beat {
	int at_ms;
	enum ecg_beat_class beat_class;
	bool dominant;
	bool after_gap; // no lead was valid at some time since the beat before
	float pulse_ms; // of the last pacemaker pulse that leads up to the beat, or NaN
	// Against the dominant shape; see ecg_shapes_sort().
	float likeness; // 1 for the same, 0 or less for an unrelated one
};

struct ecg_strip {
	int length_ms;
	unsigned n_leads;
	struct ecg_lead leads[ECG_MAX_LEADS];
	float *uv[ECG_MAX_LEADS];	  // less the lead's offset; NaN where invalid
	double flagged[ECG_MAX_LEADS][8]; // share of the samples with each enum ecg_sample_flag bit

	double fibrillation_s; // for how long the chain saw ventricular fibrillation
	unsigned n_beats;
	struct ecg_strip_beat *beats; // with room for ECG_STRIP_SPARE_BEATS more
};

// From the unfiltered output of the chain, whose events give the beats. NULL if there is no memory.
struct ecg_strip *ecg_strip_new(const struct ecg_record *record, double start_s, double duration_s);
void ecg_strip_free(struct ecg_strip *strip);
DEFINE_CLEANUP(struct ecg_strip *, ecg_strip_free)

static inline double ecg_strip_flagged(const struct ecg_strip *strip, unsigned lead,
				       enum ecg_sample_flag flag)
{
	return strip->flagged[lead][__builtin_ctz(flag)];
}

// The middle one of the intervals between beats; NaN with fewer than two beats.
double ecg_strip_usual_rr_ms(const struct ecg_strip *strip);

// Of a mask of leads, those that add something: not the limb leads that follow from I and II.
uint32_t ecg_strip_independent(const struct ecg_strip *strip, uint32_t leads);

#define FOR_EACH_LEAD(lead, mask)                                                                  \
	for (unsigned(lead) = 0; (lead) < ECG_MAX_LEADS; (lead)++)                                 \
		if ((mask)&BIT(lead))
