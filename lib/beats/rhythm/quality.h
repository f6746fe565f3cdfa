// SPDX-License-Identifier: MIT
// The quality of the signal from 0 to 100, overall and in each lead, and the events that tell it.
#pragma once

#include "beats/qrs/finder.h"
#include "beats/rhythm/rate.h"

// What has been told. All zeros has told nothing.
struct rhythm_quality {
	bool told;
	enum ecg_hindrance hindrance;
	float overall, leads[ECG_MAX_LEADS];
};

// Under 50 the rate is withheld. NaN where there are no beats to judge by.
float rhythm_quality_overall(const struct rhythm_rate *rate, enum ecg_hindrance hindrance);

// Under 50 the lead alone would not do. NaN unless it is among `valid`.
float rhythm_quality_of_lead(const struct qrs_finder *finder, uint32_t valid, unsigned lead);

// Each returns whether there is news, and then writes the event's code and value.
bool rhythm_quality_tell(struct rhythm_quality *quality, enum ecg_hindrance hindrance,
			 float overall, struct ecg_event *event);
bool rhythm_quality_tell_lead(struct rhythm_quality *quality, unsigned lead, float value,
			      struct ecg_event *event);
