// SPDX-License-Identifier: MIT
// Each beat gives an ST level, and its difference from its neighbours says how far to trust it.
#include "analysis/signal/clean.h"
#include "analysis/signal/delineate.h"
#include "analysis/signal/shapes.h"
#include "analysis/studies/st-trend.h"
#include "base/numbers.h"

#define MARGIN_S 2.5	 // beyond a block, for its first and last beats' neighbours
#define MARKER_BLOCKS 15 // the QRS limits are the middle ones of this many blocks
#define OTHER_LIMITS_MS 20
#define MAX_LAG_MS 60
#define COMPARED_MS 80 // on either side of the mark
#define SLOPE_MS 4
#define PR_FROM_MS 20
#define PR_TO_MS 4
#define LEVEL_REACH_MS 8
// Noise is judged at these steps from before P to the T wave, but not in the QRS complex.
#define NOISE_STEP_MS 20
#define NOISE_BEFORE_MS 100
#define NOISE_AFTER_MS 200
#define QUIET_UV 8.0F

_Static_assert((NOISE_BEFORE_MS - PR_FROM_MS + NOISE_AFTER_MS) / NOISE_STEP_MS == ECG_ST_OUTLINE,
	       "an outline has a point for each step");

float ecg_st_baseline_uv(const float *uv, int qrs_onset)
{
	return ecg_mean(uv, qrs_onset - PR_FROM_MS, qrs_onset - PR_TO_MS);
}

// Also aligns the excerpt's beats and takes off its hum and wander.
static int represent(struct ecg_excerpt *excerpt, struct ecg_st_complex *ret)
{
	uint32_t leads = 0;

	for (unsigned l = 0; l < excerpt->n_leads; l++) {
		double unusable = 0;

		for (unsigned flag = 1; flag & ECG_SAMPLE_INVALID; flag <<= 1)
			unusable += ecg_excerpt_flagged(excerpt, l, flag);
		if (unusable + ecg_excerpt_flagged(excerpt, l, ECG_SAMPLE_CALIBRATION) < 0.5)
			leads |= BIT(l);
	}
	if (!leads || excerpt->n_beats < ECG_ST_MIN_BEATS)
		return 0;
	ecg_excerpt_remove_hum(excerpt);

	uint32_t guides = ecg_excerpt_independent(excerpt, leads);
	int n_alike = ecg_shapes_sort(excerpt, guides);

	if (n_alike < ECG_ST_MIN_BEATS)
		return MIN(n_alike, 0);
	ecg_median_make(excerpt, leads, guides, &ret->median);
	if (!(ret->median.leads & guides))
		return 0;
	ecg_delineate_qrs(&ret->median, ret->median.leads & guides, &ret->qrs_onset, &ret->qrs_end);
	return 1;
}

int ecg_st_complex_make(const struct ecg_record *leads, double from_s, double to_s,
			struct ecg_st_complex *ret)
{
	CLEANUP(ecg_excerpt_freep)
	struct ecg_excerpt *excerpt = ecg_excerpt_new(leads, from_s, to_s - from_s);

	return excerpt ? represent(excerpt, ret) : -ENOMEM;
}

// The QRS limits from a beat's mark.
struct limits {
	int onset, end;
};

static float level_uv(const float *x, int at_ms)
{
	return ecg_mean(x, at_ms - LEVEL_REACH_MS, at_ms + LEVEL_REACH_MS + 1);
}

static void take_outline(const float *x, struct limits qrs, float ret[static ECG_ST_OUTLINE])
{
	float zero_uv = ecg_st_baseline_uv(x, qrs.onset);

	for (int t = qrs.onset - NOISE_BEFORE_MS; t < qrs.onset - PR_FROM_MS; t += NOISE_STEP_MS)
		*ret++ = level_uv(x, t) - zero_uv;
	for (int t = NOISE_STEP_MS; t <= NOISE_AFTER_MS; t += NOISE_STEP_MS)
		*ret++ = level_uv(x, qrs.end + t) - zero_uv;
}

// Half the mean square difference between two beats, which is the variance of one.
static float difference(const float outline[static ECG_ST_OUTLINE], const float *other,
			struct limits qrs)
{
	float others[ECG_ST_OUTLINE], sum = 0;

	take_outline(other, qrs, others);
	for (int i = 0; i < ECG_ST_OUTLINE; i++)
		sum += (float)ecg_square(outline[i] - others[i]);
	return sum / ECG_ST_OUTLINE / 2;
}

static bool is_usable(const struct ecg_excerpt *excerpt, unsigned index, struct limits qrs)
{
	const struct ecg_excerpt_beat *beat = &excerpt->beats[index];

	return beat->dominant && beat->at_ms + qrs.onset > NOISE_BEFORE_MS + LEVEL_REACH_MS &&
	       beat->at_ms + qrs.end + NOISE_AFTER_MS + LEVEL_REACH_MS < excerpt->length_ms;
}

static void measure_beat(const struct ecg_excerpt *excerpt, const unsigned three[static 3],
			 struct limits qrs, unsigned point_ms, struct ecg_st_beat *ret)
{
	for (unsigned l = 0; l < excerpt->n_leads; l++) {
		const float *x = excerpt->uv[l] + excerpt->beats[three[1]].at_ms;
		float zero_uv = ecg_st_baseline_uv(x, qrs.onset);
		// The mean stays clear of the QRS complex, so at J it is one sample.
		int reach = MIN((int)point_ms / 2, LEVEL_REACH_MS), at = qrs.end + (int)point_ms;

		ret->uv[ECG_ST_AT_J][l] = x[qrs.end] - zero_uv;
		ret->uv[ECG_ST_AT_POINT][l] = ecg_mean(x, at - reach, at + reach + 1) - zero_uv;
		take_outline(x, qrs, ret->outline[l]);
		ret->variance[l] =
			QUIET_UV * QUIET_UV +
			sqrtf(difference(ret->outline[l],
					 excerpt->uv[l] + excerpt->beats[three[0]].at_ms, qrs) *
			      difference(ret->outline[l],
					 excerpt->uv[l] + excerpt->beats[three[2]].at_ms, qrs));
		if (isnan(ret->uv[ECG_ST_AT_J][l] + ret->uv[ECG_ST_AT_POINT][l]))
			ret->variance[l] = NAN;
	}
}

static double excerpt_start_s(double from_s)
{
	return fmax(from_s - MARGIN_S, 0);
}

static int measure_block(const struct ecg_excerpt *excerpt, double from_s, struct limits qrs,
			 unsigned point_ms, struct ecg_st_trend *trend)
{
	unsigned three[3] = {0}, n_usable = 0;

	for (unsigned i = 0; i < excerpt->n_beats; i++) {
		if (!is_usable(excerpt, i, qrs))
			continue;
		three[0] = three[1];
		three[1] = three[2];
		three[2] = i;

		double time_s = excerpt_start_s(from_s) + excerpt->beats[three[1]].at_ms / 1000.0;

		if (++n_usable < 3 || time_s < from_s || time_s >= from_s + ECG_ST_BLOCK_S)
			continue;
		if (ecg_grow(&trend->beats, &trend->capacity, trend->n_beats + 1,
			     sizeof(*trend->beats)) < 0)
			return -ENOMEM;
		trend->beats[trend->n_beats].time_s = time_s;
		measure_beat(excerpt, three, qrs, point_ms, &trend->beats[trend->n_beats++]);
	}
	return 0;
}

static void take_slopes(const float *median_uv, int reach_ms, float *ret)
{
	for (int t = ECG_MEDIAN_CENTRE - reach_ms; t <= ECG_MEDIAN_CENTRE + reach_ms; t++)
		*ret++ = median_uv[t + SLOPE_MS] - median_uv[t - SLOPE_MS];
}

// Noise moves the marks of a whole block, so limits mean the same only on complexes laid over one
// another. Returns how much later `b` has its complex than `a`.
static int lag_ms(const struct ecg_median *a, const struct ecg_median *b)
{
	float x[2 * COMPARED_MS + 1], y[2 * (COMPARED_MS + MAX_LAG_MS) + 1];
	float fits[2 * MAX_LAG_MS + 1] = {0};

	FOR_EACH_LEAD(l, a->guides & b->guides) {
		take_slopes(a->uv[l], COMPARED_MS, x);
		take_slopes(b->uv[l], COMPARED_MS + MAX_LAG_MS, y);
		for (size_t i = 0; i < ARRAY_SIZE(fits); i++)
			fits[i] += ecg_dot(x, y + i, 0, ARRAY_SIZE(x));
	}

	int best = ecg_peak(fits, 0, 2 * MAX_LAG_MS, 1);

	return fits[best] > 0 ? best - MAX_LAG_MS : 0;
}

struct block {
	double from_s;
	int lag_ms;	   // of its complex behind the first block's
	struct limits qrs; // less that lag
};

static struct ecg_excerpt *block_excerpt(const struct ecg_record *leads, double from_s)
{
	double start_s = excerpt_start_s(from_s);

	return ecg_excerpt_new(leads, start_s, from_s + ECG_ST_BLOCK_S + MARGIN_S - start_s);
}

// Returns how many blocks have a representative beat, or -ENOMEM.
static int find_blocks(const struct ecg_record *leads, struct ecg_st_complex two[static 2],
		       struct block *blocks)
{
	int n = 0, lag = 0;

	for (unsigned from_s = 0; from_s < ecg_record_duration_s(leads); from_s += ECG_ST_BLOCK_S) {
		CLEANUP(ecg_excerpt_freep)
		struct ecg_excerpt *excerpt = block_excerpt(leads, from_s);
		struct ecg_st_complex *typical = &two[n % 2];
		int r = excerpt ? represent(excerpt, typical) : -ENOMEM;

		if (r < 0)
			return r;
		if (r == 0)
			continue;
		if (n > 0)
			lag += lag_ms(&two[(n - 1) % 2].median, &typical->median);
		blocks[n++] = (struct block){from_s,
					     lag,
					     {typical->qrs_onset - ECG_MEDIAN_CENTRE - lag,
					      typical->qrs_end - ECG_MEDIAN_CENTRE - lag}};
	}
	return n;
}

static struct limits usual_limits(const struct block *blocks, int n_blocks, int index)
{
	double onsets[MARKER_BLOCKS], ends[MARKER_BLOCKS];
	int n = MIN(n_blocks, MARKER_BLOCKS), first = CLAMP(index - n / 2, 0, n_blocks - n);

	for (int i = 0; i < n; i++) {
		onsets[i] = blocks[first + i].qrs.onset + blocks[index].lag_ms;
		ends[i] = blocks[first + i].qrs.end + blocks[index].lag_ms;
	}
	return (struct limits){(int)lround(ecg_quantile(onsets, n, 0.5)),
			       (int)lround(ecg_quantile(ends, n, 0.5))};
}

// A block whose own limits are far from the usual has another conduction, or no clear J point.
static bool suits(const struct block *block, struct limits qrs)
{
	return abs(block->qrs.onset + block->lag_ms - qrs.onset) <= OTHER_LIMITS_MS &&
	       abs(block->qrs.end + block->lag_ms - qrs.end) <= OTHER_LIMITS_MS;
}

int ecg_st_trend_measure(const struct ecg_record *leads, unsigned point_ms,
			 struct ecg_st_trend *trend)
{
	size_t most = (size_t)(ecg_record_duration_s(leads) / ECG_ST_BLOCK_S) + 1;
	CLEANUP(freep) struct ecg_st_complex *typical = calloc(2, sizeof(*typical));
	CLEANUP(freep) struct block *blocks = calloc(most, sizeof(*blocks));
	int n_blocks = typical && blocks ? find_blocks(leads, typical, blocks) : -ENOMEM;
	int r = n_blocks;

	// The excerpts are made again, since all of a long record's would not fit in memory.
	for (int i = 0; r >= 0 && i < n_blocks; i++) {
		struct limits qrs = usual_limits(blocks, n_blocks, i);

		if (!suits(&blocks[i], qrs))
			continue;

		CLEANUP(ecg_excerpt_freep)
		struct ecg_excerpt *excerpt = block_excerpt(leads, blocks[i].from_s);

		r = excerpt ? represent(excerpt, typical) : -ENOMEM;
		if (r > 0)
			r = measure_block(excerpt, blocks[i].from_s, qrs, point_ms, trend);
	}
	for (unsigned l = 0; r >= 0 && l < leads->info.n_leads; l++)
		r = ecg_st_trend_doubt(trend, l);
	return MIN(r, 0);
}

void ecg_st_trend_done(struct ecg_st_trend *trend)
{
	free(trend->beats);
}
