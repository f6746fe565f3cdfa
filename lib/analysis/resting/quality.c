// SPDX-License-Identifier: MIT
#include "analysis/resting/quality.h"

#include "base/numbers.h"

#define MAX_MISSING 0.3
#define BLOCK_MS 250
#define FLAT_UV 15	   // peak to peak: half of the smallest signal that has to be shown
#define FLAT_BLOCKS 12	   // in a row: longer than the pause between beats at 20/min
#define CLIP_RUN_MS 12	   // longer than the flattened peaks of IEC 60601-2-25 HH.2.3
#define CLIP_LONGEST_MS 80 // shorter than a level ST segment
#define CLIP_EDGE_MS 6
#define CLIP_EDGE_UV 40 // on both sides of the run
#define CLIP_MIN_UV 100 // from the lead's mean
#define CLIP_RUNS 3
#define CLIP_TOTAL_MS 400
#define CLIP_FAR_UV 1500
#define DRIFT_UV 3000
#define RESTLESS_MS 10
#define RESTLESS_SAMPLES 61
#define RESTLESS_UV 100
#define RESTLESS_TIMES 5 // that of the usual lead
#define NOISE_UV 150
#define NOISE_SHARE 0.25
#define SWAMPED_UV 300

#define GENERAL_NOISE_SHARE 0.13 // in half of the leads
#define LEADS_TO_SPARE_ONE 8
#define MIN_LEADS 3

struct survey {
	float low, high, mean;
	float drift_uv; // between the highest and lowest baseline
	bool flat;
};

static struct survey survey(const float *x, int length)
{
	struct survey s = {.low = INFINITY, .high = -INFINITY};
	float lowest_mean = INFINITY, highest_mean = -INFINITY;
	unsigned n_flat = 0, n = 0;

	for (int from = 0; from + BLOCK_MS <= length; from += BLOCK_MS) {
		float low = INFINITY, high = -INFINITY, sum = 0;

		for (int t = from; t < from + BLOCK_MS; t += 2) {
			low = x[t] < low ? x[t] : low;
			high = x[t] > high ? x[t] : high;
			sum += x[t];
		}
		if (isnan(sum))
			continue;
		sum /= BLOCK_MS / 2.0F;
		n_flat = high - low < FLAT_UV ? n_flat + 1 : 0;
		s.flat |= n_flat >= FLAT_BLOCKS;
		s.low = fminf(s.low, low);
		s.high = fmaxf(s.high, high);
		s.mean += (sum - s.mean) / (float)++n;
		lowest_mean = fminf(lowest_mean, sum);
		highest_mean = fmaxf(highest_mean, sum);
	}
	s.drift_uv = highest_mean - lowest_mean;
	return s;
}

// Whether the lead keeps running into this level and staying there.
static bool clips_at(const float *x, int length, float level, float mean)
{
	int n_runs = 0, total_ms = 0;

	if (fabsf(level - mean) < CLIP_MIN_UV)
		return false;
	for (int from = CLIP_EDGE_MS; from < length - CLIP_EDGE_MS; from += 2) {
		int to = from;

		while (to < length - CLIP_EDGE_MS && fabsf(x[to] - level) < 0.5F)
			to++;
		if (to - from >= CLIP_RUN_MS) {
			total_ms += to - from;
			n_runs += fabsf(x[from - CLIP_EDGE_MS] - level) > CLIP_EDGE_UV &&
				  fabsf(x[to + CLIP_EDGE_MS - 1] - level) > CLIP_EDGE_UV &&
				  to - from < CLIP_LONGEST_MS;
		}
		from = to;
	}
	return n_runs >= CLIP_RUNS ||
	       (total_ms >= CLIP_TOTAL_MS && fabsf(level - mean) > CLIP_FAR_UV);
}

static enum ecg_reason check_signal(const struct ecg_excerpt *excerpt, unsigned l)
{
	const float *x = excerpt->uv[l];
	int missing = 0;

	for (int t = 0; t < excerpt->length_ms; t++)
		missing += x[t] != x[t];
	if (ecg_excerpt_flagged(excerpt, l, ECG_SAMPLE_CALIBRATION) > 0)
		return ECG_REASON_CALIBRATION;
	if (ecg_excerpt_flagged(excerpt, l, ECG_SAMPLE_OVERLOAD) * excerpt->length_ms >=
	    CLIP_RUNS * CLIP_RUN_MS)
		return ECG_REASON_CLIPPED;
	if (missing >= MAX_MISSING * excerpt->length_ms)
		return ECG_REASON_NO_SIGNAL;

	struct survey s = survey(x, excerpt->length_ms);

	if (clips_at(x, excerpt->length_ms, s.high, s.mean) ||
	    clips_at(x, excerpt->length_ms, s.low, s.mean))
		return ECG_REASON_CLIPPED;
	if (s.flat)
		return ECG_REASON_FLAT;
	return s.drift_uv > DRIFT_UV ? ECG_REASON_DRIFT : ECG_REASON_NONE;
}

// The other limb leads follow from I and II. They are wrong where one of those clips, though they
// may not show it, and one is rightly flat when the heart's vector lies across it.
static void check_derived(const struct ecg_excerpt *excerpt, struct ecg_analysis *analysis)
{
	const struct ecg_lead_analysis *one = ecg_analysis_lead(analysis, ECG_LEAD_I);
	const struct ecg_lead_analysis *two = ecg_analysis_lead(analysis, ECG_LEAD_II);
	uint32_t all = BIT(excerpt->n_leads) - 1;

	if (!one || !two)
		return;
	FOR_EACH_LEAD(l, all & ~ecg_excerpt_independent(excerpt, all)) {
		enum ecg_reason *fault = &analysis->leads[l].fault;

		if (one->fault == ECG_REASON_CLIPPED || two->fault == ECG_REASON_CLIPPED)
			*fault = ECG_REASON_CLIPPED;
		else if (*fault == ECG_REASON_FLAT && !one->fault && !two->fault)
			*fault = ECG_REASON_NONE;
	}
}

uint32_t ecg_quality_check_signal(const struct ecg_excerpt *excerpt, struct ecg_analysis *analysis)
{
	uint32_t usable = 0;

	for (unsigned l = 0; l < excerpt->n_leads; l++)
		analysis->leads[l].fault = check_signal(excerpt, l);
	check_derived(excerpt, analysis);
	for (unsigned l = 0; l < excerpt->n_leads; l++)
		if (!analysis->leads[l].fault || analysis->leads[l].fault == ECG_REASON_DRIFT)
			usable |= BIT(l);
	return usable;
}

// How much the lead usually moves in a short time.
static double restlessness_uv(const float *x, int length)
{
	double moves[RESTLESS_SAMPLES];
	size_t n = 0;

	for (int i = 0; i < RESTLESS_SAMPLES; i++) {
		int t = (int)((int64_t)i * (length - RESTLESS_MS) / RESTLESS_SAMPLES);

		moves[n] = fabsf(x[t + RESTLESS_MS] - x[t]);
		n += !isnan(moves[n]);
	}
	return n ? ecg_quantile(moves, n, 0.5) : 0;
}

uint32_t ecg_quality_guides(const struct ecg_excerpt *excerpt, const struct ecg_analysis *analysis,
			    uint32_t leads)
{
	double of_lead[ECG_MAX_LEADS], sorted[ECG_MAX_LEADS];
	uint32_t good = 0;
	size_t n = 0;

	FOR_EACH_LEAD(l, leads)
		sorted[n++] = of_lead[l] = restlessness_uv(excerpt->uv[l], excerpt->length_ms);

	double max_uv = fmax(RESTLESS_UV, RESTLESS_TIMES * ecg_quantile(sorted, n, 0.5));

	FOR_EACH_LEAD(l, leads)
		if (!analysis->leads[l].fault && of_lead[l] <= max_uv)
			good |= BIT(l);
	return ecg_excerpt_independent(excerpt, good ? good : leads);
}

uint32_t ecg_quality_check_beats(const struct ecg_median *median, struct ecg_analysis *analysis)
{
	uint32_t clean = 0, poor = 0;

	FOR_EACH_LEAD(l, median->leads) {
		const float *uv = median->uv[l];
		float noise_uv = median->noise_uv[l];
		float size = uv[ecg_peak(uv, median->first, median->last, 1)] -
			     uv[ecg_peak(uv, median->first, median->last, -1)];

		if (noise_uv > fmax(SWAMPED_UV, NOISE_SHARE * size) && !analysis->leads[l].fault)
			analysis->fault = ECG_REASON_NOISE;
		if (noise_uv > fmax(NOISE_UV, NOISE_SHARE * size))
			analysis->leads[l].fault = ECG_REASON_NOISE;
		else
			clean |= BIT(l);
		if (noise_uv > fmax(FLAT_UV, GENERAL_NOISE_SHARE * size))
			poor |= BIT(l);
	}
	if (2 * __builtin_popcount(poor) >= __builtin_popcount(median->leads))
		FOR_EACH_LEAD(l, poor)
			analysis->leads[l].fault = ECG_REASON_NOISE;
	return clean;
}

void ecg_quality_conclude(struct ecg_analysis *analysis)
{
	unsigned counts[ECG_N_REASONS] = {0}, n_faults = 0;
	enum ecg_reason commonest = ECG_REASON_NONE;

	for (unsigned l = 0; l < analysis->n_leads; l++) {
		enum ecg_reason fault = analysis->leads[l].fault;

		n_faults += fault != ECG_REASON_NONE;
		if (fault && ++counts[fault] > counts[commonest])
			commonest = fault;
	}

	// Readers put up with a disturbance in one lead of many, but not with a lead that is lost.
	bool tolerable = n_faults == 1 && analysis->n_leads >= LEADS_TO_SPARE_ONE &&
			 (commonest == ECG_REASON_NOISE || commonest == ECG_REASON_DRIFT);

	if (!analysis->fault && !tolerable)
		analysis->fault = commonest;
	if (!analysis->fault && analysis->n_leads < MIN_LEADS)
		analysis->fault = ECG_REASON_TOO_FEW_LEADS;
	analysis->acceptable = !analysis->fault;
}
