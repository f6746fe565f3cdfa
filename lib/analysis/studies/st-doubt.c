// SPDX-License-Identifier: MIT
// Motion in step with the heart makes neighbouring beats alike, and so passes for quiet. It shows
// as a few seconds whose mean beat is unlike that of the minutes around.
#include "analysis/studies/st-trend.h"
#include "base/numbers.h"

#define NEAR_S 5.0
#define FAR_S 60.0
#define SHARED_BY 20 // beats: their common error does not average out
#define USUAL_S 30.0
#define USUAL_SHARE 0.75
// A quiet record's changes are the heart's own, so doubt stays within this many times the usual.
#define MAX_DOUBT 3

struct span {
	const struct ecg_st_beat *first, *end;
};

static struct span around(const struct ecg_st_trend *trend, const struct ecg_st_beat *beat,
			  double reach_s)
{
	struct span span = {beat, beat};

	while (span.first > trend->beats && span.first[-1].time_s > beat->time_s - reach_s)
		span.first--;
	while (span.end < trend->beats + trend->n_beats &&
	       span.end->time_s < beat->time_s + reach_s)
		span.end++;
	return span;
}

static void mean_outline(const struct ecg_st_trend *trend, const struct ecg_st_beat *beat,
			 unsigned lead, double reach_s, float ret[static ECG_ST_OUTLINE])
{
	struct span span = around(trend, beat, reach_s);
	float sums[ECG_ST_OUTLINE] = {0}, total = 0;

	for (const struct ecg_st_beat *other = span.first; other < span.end; other++) {
		float taper = (float)(1 - ecg_square((other->time_s - beat->time_s) / reach_s));
		float weight = taper / other->variance[lead];

		if (isnan(weight))
			continue;
		total += weight;
		for (int i = 0; i < ECG_ST_OUTLINE; i++)
			sums[i] += weight * other->outline[lead][i];
	}
	for (int i = 0; i < ECG_ST_OUTLINE; i++)
		ret[i] = sums[i] / total;
}

static double shared_variance(const struct ecg_st_trend *trend, const struct ecg_st_beat *beat,
			      unsigned lead)
{
	float near[ECG_ST_OUTLINE], far[ECG_ST_OUTLINE];
	double sum = 0;

	mean_outline(trend, beat, lead, NEAR_S, near);
	mean_outline(trend, beat, lead, FAR_S, far);
	for (int i = 0; i < ECG_ST_OUTLINE; i++)
		sum += ecg_square(near[i] - far[i]);
	return sum / ECG_ST_OUTLINE;
}

static double usual_variance(const struct ecg_st_trend *trend, const struct ecg_st_beat *beat,
			     unsigned lead, double *scratch)
{
	struct span span = around(trend, beat, USUAL_S);
	size_t n = 0;

	for (const struct ecg_st_beat *other = span.first; other < span.end; other++)
		if (!isnan(other->variance[lead]))
			scratch[n++] = other->variance[lead];
	return ecg_quantile(scratch, n, USUAL_SHARE);
}

int ecg_st_trend_doubt(struct ecg_st_trend *trend, unsigned lead)
{
	CLEANUP(freep) double *scratch = calloc(trend->n_beats + 1, sizeof(*scratch));
	double usual = NAN, until_s = -INFINITY;

	if (!scratch)
		return -ENOMEM;
	for (size_t i = 0; i < trend->n_beats; i++) {
		struct ecg_st_beat *beat = &trend->beats[i];
		double own = beat->variance[lead];

		beat->doubt[lead] = beat->usual[lead] = NAN;
		if (isnan(own))
			continue;
		if (beat->time_s >= until_s) {
			usual = usual_variance(trend, beat, lead, scratch);
			until_s = beat->time_s + NEAR_S;
		}

		double doubt = fmin(own + SHARED_BY * shared_variance(trend, beat, lead),
				    MAX_DOUBT * fmax(own, usual));

		beat->doubt[lead] = (float)doubt;
		beat->usual[lead] = (float)fmax(doubt, usual);
	}
	return 0;
}
