// SPDX-License-Identifier: MIT
#include "analysis/signal/median.h"

#include "analysis/signal/clean.h"
#include "analysis/signal/delineate.h"
#include "base/numbers.h"

#define NEIGHBOUR_MS 70 // kept clear of the marks of the beats before and after
#define QRS_REACH_MS 200
#define BLOCK 64 // samples sorted side by side

struct span {
	int at_ms;    // of the median's first sample, in the excerpt
	int from, to; // what this beat gives to the median
};

static unsigned find_spans(const struct ecg_excerpt *excerpt, struct span *spans)
{
	unsigned n = 0;

	for (unsigned i = 0; i < excerpt->n_beats && n < ECG_MAX_ANALYSED_BEATS; i++) {
		const struct ecg_excerpt_beat *beat = &excerpt->beats[i];
		int at_ms = beat->at_ms - ECG_MEDIAN_CENTRE;
		int from = i ? beat[-1].at_ms + NEIGHBOUR_MS : 0;
		int to = i + 1 < excerpt->n_beats ? beat[1].at_ms - NEIGHBOUR_MS
						  : excerpt->length_ms;

		if (beat->dominant)
			spans[n++] = (struct span){
				.at_ms = at_ms,
				.from = MAX(MAX(from, 0) - at_ms, 0),
				.to = MIN(MIN(to, excerpt->length_ms) - at_ms, ECG_MEDIAN_SAMPLES),
			};
	}
	return n;
}

// As far as half of the beats reach.
static void find_range(const struct span *spans, unsigned n, struct ecg_median *median)
{
	double from[ECG_MAX_ANALYSED_BEATS], to[ECG_MAX_ANALYSED_BEATS];

	for (unsigned i = 0; i < n; i++) {
		from[i] = spans[i].from;
		to[i] = spans[i].to;
	}
	median->first = MIN((int)ecg_quantile(from, n, 0.5), ECG_MEDIAN_CENTRE - NEIGHBOUR_MS);
	median->last = MAX((int)ecg_quantile(to, n, 0.5) - 1, ECG_MEDIAN_CENTRE + NEIGHBOUR_MS);
}

static void order(float *restrict low, float *restrict high)
{
	for (int t = 0; t < BLOCK; t++) {
		float a = low[t], b = high[t];

		low[t] = a < b ? a : b;
		high[t] = a > b ? a : b;
	}
}

// Batcher's merge exchange: the same steps for every column, so they run in vectors.
static void sort_columns(float rows[][BLOCK], unsigned n)
{
	for (unsigned p = 1; p < n; p *= 2)
		for (unsigned k = p; k; k /= 2)
			for (unsigned j = k & (p - 1); j + k < n; j += 2 * k)
				for (unsigned i = j; i < j + k && i + k < n; i++)
					if ((i ^ (i + k)) < 2 * p)
						order(rows[i], rows[i + k]);
}

static void combine_block(const float *x, const struct span *spans, const float *levels, unsigned n,
			  int start, float out[static BLOCK])
{
	float rows[ECG_MAX_ANALYSED_BEATS][BLOCK], sum[BLOCK] = {0};
	int count[BLOCK] = {0};

	// What is missing sorts to the end.
	for (unsigned i = 0; i < n; i++) {
		int to = MIN(spans[i].to - start, BLOCK);

		for (int t = 0; t < BLOCK; t++)
			rows[i][t] = INFINITY;
		for (int t = MAX(spans[i].from - start, 0); t < to; t++) {
			float uv = x[spans[i].at_ms + start + t] - levels[i];

			rows[i][t] = uv < INFINITY ? uv : INFINITY;
			count[t] += uv < INFINITY;
		}
	}
	sort_columns(rows, n);
	for (int i = 0; i < (int)n; i++) {
		for (int t = 0; t < BLOCK; t++) {
			int cut = (count[t] + 1) >> 2;
			float uv = rows[i][t];

			sum[t] += ((i >= cut) & (i < count[t] - cut)) ? uv : 0;
		}
	}
	for (int t = 0; t < BLOCK; t++)
		out[t] = sum[t] / (float)(count[t] - 2 * ((count[t] + 1) >> 2));
}

// Going out from the centre, takes away the step that a beat leaves where it ends, and holds the
// level where there is no value.
static void mend(float *uv, const bool *seam, int limit, int stop)
{
	int step = stop > ECG_MEDIAN_CENTRE ? 1 : -1;
	float shift = 0;

	for (int t = ECG_MEDIAN_CENTRE + step; t != stop + step; t += step) {
		if (step * (t - limit) > 0 || isnan(uv[t])) {
			uv[t] = uv[t - step];
			continue;
		}
		if (seam[t] && abs(t - ECG_MEDIAN_CENTRE) > NEIGHBOUR_MS)
			shift = uv[t - step] - uv[t];
		uv[t] += shift;
	}
}

// Returns false if the lead has no QRS complex to give.
static bool combine(const float *x, const struct span *spans, const float *levels, unsigned n,
		    int first, int last, float out[static ECG_MEDIAN_SAMPLES])
{
	bool seam[ECG_MEDIAN_SAMPLES] = {0};

	for (int start = first; start <= last; start += BLOCK) {
		float block[BLOCK];

		combine_block(x, spans, levels, n, start, block);
		memcpy(out + start, block, MIN(BLOCK, last + 1 - start) * sizeof(*out));
	}
	for (unsigned i = 0; i < n; i++) {
		if (spans[i].from > 0)
			seam[spans[i].from - 1] = true;
		if (spans[i].to < ECG_MEDIAN_SAMPLES)
			seam[MAX(spans[i].to, 0)] = true;
	}
	mend(out, seam, first, 0);
	mend(out, seam, last, ECG_MEDIAN_SAMPLES - 1);
	return !isnan(out[ECG_MEDIAN_CENTRE]);
}

static float noise_uv(const float *x, const struct span *spans, unsigned n,
		      const struct ecg_median *median, const float *uv)
{
	double powers[ECG_MAX_ANALYSED_BEATS];
	unsigned n_powers = 0;

	for (unsigned i = 0; i < n; i++) {
		int from = MAX(spans[i].from, median->first), to = MIN(spans[i].to, median->last);
		float rest[ECG_MEDIAN_SAMPLES];

		for (int t = from; t < to; t++)
			rest[t] = x[spans[i].at_ms + t] - uv[t];
		powers[n_powers] = ecg_dot(rest, rest, from, to) / (float)(to - from);
		n_powers += to > from && !isnan(powers[n_powers]);
	}
	return (float)sqrt(ecg_quantile(powers, n_powers, 0.5));
}

// A first median of the QRS complex alone shows where the PR segment is.
static int find_onset(const struct ecg_excerpt *excerpt, uint32_t leads, const struct span *spans,
		      unsigned n, struct ecg_median *median)
{
	int first = MAX(median->first, ECG_MEDIAN_CENTRE - QRS_REACH_MS);
	int last = MIN(median->last, ECG_MEDIAN_CENTRE + QRS_REACH_MS), onset, end;

	FOR_EACH_LEAD(l, leads) {
		float levels[ECG_MAX_ANALYSED_BEATS];

		for (unsigned i = 0; i < n; i++)
			levels[i] =
				ecg_mean(excerpt->uv[l], spans[i].at_ms + MAX(spans[i].from, first),
					 spans[i].at_ms + MIN(spans[i].to, last));
		if (!combine(excerpt->uv[l], spans, levels, n, first, last, median->uv[l]))
			leads &= ~BIT(l);
	}
	if (!leads)
		return ECG_MEDIAN_CENTRE - NEIGHBOUR_MS;
	ecg_delineate_qrs(median, leads, &onset, &end);
	return onset;
}

void ecg_median_make(struct ecg_excerpt *excerpt, uint32_t leads, uint32_t guides,
		     struct ecg_median *ret)
{
	static const float no_levels[ECG_MAX_ANALYSED_BEATS];
	struct span spans[ECG_MAX_ANALYSED_BEATS];
	unsigned n = find_spans(excerpt, spans);

	ret->leads = ret->guides = 0;
	if (!n)
		return;
	ret->rr_ms = ecg_excerpt_usual_rr_ms(excerpt);
	find_range(spans, n, ret);
	ret->qrs_onset = find_onset(excerpt, guides, spans, n, ret);
	ecg_excerpt_remove_wander(excerpt, ret->qrs_onset - ECG_MEDIAN_CENTRE);
	FOR_EACH_LEAD(l, leads) {
		if (!combine(excerpt->uv[l], spans, no_levels, n, ret->first, ret->last,
			     ret->uv[l]))
			continue;
		ret->leads |= BIT(l);
		ret->guides |= BIT(l) & guides;
		ret->noise_uv[l] = noise_uv(excerpt->uv[l], spans, n, ret, ret->uv[l]);
	}
}
