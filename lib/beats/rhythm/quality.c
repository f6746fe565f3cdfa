// SPDX-License-Identifier: MIT
#include "beats/rhythm/quality.h"

#include <math.h>

// At this clarity about one interval in six from a single lead is wrong, and the lead has 50. The
// odds of that fall by about this many octaves for each one of clarity.
#define HALF_CLARITY 4.8F
#define CLARITY_SLOPE 1.7F
#define NEWS 20.0F // a smaller change makes no event

float rhythm_quality_overall(const struct rhythm_rate *rate, enum ecg_hindrance hindrance)
{
	float quality = rate->n_intervals ? 100 / (1 + rate->risk) : NAN;

	if (hindrance == ECG_HINDRANCE_NOISE)
		return isnan(quality) ? 0 : floorf(MIN(quality, 49));
	return hindrance == ECG_HINDRANCE_NONE ? roundf(quality) : NAN;
}

float rhythm_quality_of_lead(const struct qrs_finder *finder, uint32_t valid, unsigned lead)
{
	if (!(valid & finder->known & BIT(lead)))
		return NAN;
	return roundf(100 / (1 + exp2f(CLARITY_SLOPE * (HALF_CLARITY - finder->clarity[lead]))));
}

static bool is_news(float told, float value)
{
	return isnan(told) != isnan(value) || fabsf(value - told) >= NEWS;
}

bool rhythm_quality_tell(struct rhythm_quality *quality, enum ecg_hindrance hindrance,
			 float overall, struct ecg_event *event)
{
	if (!quality->told) {
		for (int lead = 0; lead < ECG_MAX_LEADS; lead++)
			quality->leads[lead] = NAN;
	} else if (hindrance == quality->hindrance && !is_news(quality->overall, overall)) {
		return false;
	}
	quality->told = true;
	event->code = quality->hindrance = hindrance;
	event->value[0] = quality->overall = overall;
	return true;
}

bool rhythm_quality_tell_lead(struct rhythm_quality *quality, unsigned lead, float value,
			      struct ecg_event *event)
{
	if (!is_news(quality->leads[lead], value))
		return false;
	event->code = lead;
	event->value[0] = quality->leads[lead] = value;
	return true;
}
