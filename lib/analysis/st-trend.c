// SPDX-License-Identifier: MIT
// Each beat gives a level, and its difference from its neighbours says how far to trust it. A
// weighted straight line through the levels follows a ramp without lag, and takes in more beats
// as the noise demands.
#include "analysis/st-trend.h"

#include "analysis/clean.h"
#include "analysis/delineate.h"
#include "analysis/numbers.h"
#include "analysis/shapes.h"

#define MARGIN_S 2.5 // beyond a block, for its first and last beats' neighbours
#define LEAST_BEATS 4
#define MARKER_BLOCKS 5 // the QRS limits are the middle ones of this many blocks
#define PR_FROM_MS 20
#define PR_TO_MS 4
#define LEVEL_REACH_MS 8
// Noise is judged at these steps from before P to the T wave, but not in the QRS complex.
#define NOISE_STEP_MS 20
#define NOISE_BEFORE_MS 100
#define NOISE_AFTER_MS 200
#define QUIET_UV 8.0F
// Standard errors: the stretch grows until it reaches the first; beyond the second it says nothing.
#define GOOD_UV 5.0
#define USABLE_UV 10.0
#define NEAREST_S 15.0 // a level needs a beat this near

static const double reaches_s[] = {10, 15, 22, 33, 50, 75};

float ecg_st_baseline_uv(const float *uv, int qrs_onset)
{
	return ecg_mean(uv, qrs_onset - PR_FROM_MS, qrs_onset - PR_TO_MS);
}

// Also aligns the strip's beats and takes off its hum and wander.
static int represent(struct ecg_strip *strip, struct ecg_st_complex *ret)
{
	uint32_t leads = 0;

	for (unsigned l = 0; l < strip->n_leads; l++) {
		double unusable = 0;

		for (unsigned flag = 1; flag & ECG_SAMPLE_INVALID; flag <<= 1)
			unusable += ecg_strip_flagged(strip, l, flag);
		if (unusable + ecg_strip_flagged(strip, l, ECG_SAMPLE_CALIBRATION) < 0.5)
			leads |= BIT(l);
	}
	if (!leads || strip->n_beats < LEAST_BEATS)
		return 0;
	ecg_strip_remove_hum(strip);

	uint32_t guides = ecg_strip_independent(strip, leads);
	int n_alike = ecg_shapes_sort(strip, guides);

	if (n_alike < LEAST_BEATS)
		return MIN(n_alike, 0);
	ecg_median_make(strip, leads, guides, &ret->median);
	if (!(ret->median.leads & guides))
		return 0;
	ecg_delineate_qrs(&ret->median, ret->median.leads & guides, &ret->qrs_onset, &ret->qrs_end);
	return 1;
}

int ecg_st_complex_make(const struct ecg_record *leads, double from_s, double to_s,
			struct ecg_st_complex *ret)
{
	CLEANUP(ecg_strip_freep)
	struct ecg_strip *strip = ecg_strip_new(leads, from_s, to_s - from_s);

	return strip ? represent(strip, ret) : -ENOMEM;
}

// The QRS limits from a beat's mark.
struct limits {
	int onset, end;
};

static float level_uv(const float *x, int at_ms)
{
	return ecg_mean(x, at_ms - LEVEL_REACH_MS, at_ms + LEVEL_REACH_MS + 1);
}

// Half the mean square difference between two beats, which is the variance of one.
static float difference(const float *a, const float *b, struct limits qrs)
{
	float offset_uv = ecg_st_baseline_uv(a, qrs.onset) - ecg_st_baseline_uv(b, qrs.onset);
	float sum = 0, n = 0;

	for (int t = qrs.onset - NOISE_BEFORE_MS; t <= qrs.end + NOISE_AFTER_MS; t += NOISE_STEP_MS)
		if (t < qrs.onset - PR_FROM_MS || t > qrs.end + LEVEL_REACH_MS) {
			sum += (float)ecg_square(level_uv(a, t) - level_uv(b, t) - offset_uv);
			n++;
		}
	return sum / n / 2;
}

static bool is_usable(const struct ecg_strip *strip, unsigned index, struct limits qrs)
{
	const struct ecg_strip_beat *beat = &strip->beats[index];

	return beat->dominant && beat->at_ms + qrs.onset > NOISE_BEFORE_MS + LEVEL_REACH_MS &&
	       beat->at_ms + qrs.end + NOISE_AFTER_MS + LEVEL_REACH_MS < strip->length_ms;
}

static void measure_beat(const struct ecg_strip *strip, const unsigned three[static 3],
			 struct limits qrs, unsigned point_ms, struct ecg_st_beat *ret)
{
	for (unsigned l = 0; l < strip->n_leads; l++) {
		const float *x = strip->uv[l] + strip->beats[three[1]].at_ms;
		float zero_uv = ecg_st_baseline_uv(x, qrs.onset);
		// The mean stays clear of the QRS complex, so at J it is one sample.
		int reach = MIN((int)point_ms / 2, LEVEL_REACH_MS), at = qrs.end + (int)point_ms;

		ret->uv[ECG_ST_AT_J][l] = x[qrs.end] - zero_uv;
		ret->uv[ECG_ST_AT_POINT][l] = ecg_mean(x, at - reach, at + reach + 1) - zero_uv;
		ret->variance[l] =
			QUIET_UV * QUIET_UV +
			sqrtf(difference(x, strip->uv[l] + strip->beats[three[0]].at_ms, qrs) *
			      difference(x, strip->uv[l] + strip->beats[three[2]].at_ms, qrs));
		if (isnan(ret->uv[ECG_ST_AT_J][l] + ret->uv[ECG_ST_AT_POINT][l]))
			ret->variance[l] = NAN;
	}
}

// `start_s` is the strip's, and the block begins at `from_s`.
static int measure_block(const struct ecg_strip *strip, double start_s, double from_s,
			 struct limits qrs, unsigned point_ms, struct ecg_st_trend *trend)
{
	unsigned three[3] = {0}, n_usable = 0;

	for (unsigned i = 0; i < strip->n_beats; i++) {
		if (!is_usable(strip, i, qrs))
			continue;
		three[0] = three[1];
		three[1] = three[2];
		three[2] = i;

		double time_s = start_s + strip->beats[three[1]].at_ms / 1000.0;

		if (++n_usable < 3 || time_s < from_s || time_s >= from_s + ECG_ST_BLOCK_S)
			continue;
		if (ecg_grow(&trend->beats, &trend->capacity, trend->n_beats + 1,
			     sizeof(*trend->beats)) < 0)
			return -ENOMEM;
		trend->beats[trend->n_beats].time_s = time_s;
		measure_beat(strip, three, qrs, point_ms, &trend->beats[trend->n_beats++]);
	}
	return 0;
}

static struct limits usual_limits(const struct limits *recent, size_t n)
{
	double onsets[MARKER_BLOCKS], ends[MARKER_BLOCKS];

	for (size_t i = 0; i < n; i++) {
		onsets[i] = recent[i].onset;
		ends[i] = recent[i].end;
	}
	return (struct limits){(int)lround(ecg_quantile(onsets, n, 0.5)),
			       (int)lround(ecg_quantile(ends, n, 0.5))};
}

int ecg_st_trend_measure(const struct ecg_record *leads, unsigned point_ms,
			 struct ecg_st_trend *trend)
{
	CLEANUP(freep) struct ecg_st_complex *typical = malloc(sizeof(*typical));
	struct limits recent[MARKER_BLOCKS];
	size_t n_blocks = 0;
	int r = typical ? 0 : -ENOMEM;

	for (unsigned from_s = 0; r >= 0 && from_s < ecg_record_duration_s(leads);
	     from_s += ECG_ST_BLOCK_S) {
		double start_s = fmax(from_s - MARGIN_S, 0);
		CLEANUP(ecg_strip_freep)
		struct ecg_strip *strip =
			ecg_strip_new(leads, start_s, from_s + ECG_ST_BLOCK_S + MARGIN_S - start_s);

		r = strip ? represent(strip, typical) : -ENOMEM;
		if (r <= 0)
			continue;
		recent[n_blocks++ % MARKER_BLOCKS] = (struct limits){
			typical->qrs_onset - ECG_MEDIAN_CENTRE,
			typical->qrs_end - ECG_MEDIAN_CENTRE,
		};
		r = measure_block(strip, start_s, from_s,
				  usual_limits(recent, MIN(n_blocks, MARKER_BLOCKS)), point_ms,
				  trend);
	}
	return MIN(r, 0);
}

void ecg_st_trend_done(struct ecg_st_trend *trend)
{
	free(trend->beats);
}

struct stretch {
	const struct ecg_st_beat *first, *end;
	unsigned lead;
	enum ecg_st_place place;
	double time_s, reach_s;
};

static double weight(const struct stretch *s, const struct ecg_st_beat *beat)
{
	double taper = 1 - ecg_square((beat->time_s - s->time_s) / s->reach_s);

	return taper > 0 && beat->variance[s->lead] > 0 ? taper / beat->variance[s->lead] : 0;
}

// The line's value at the stretch's time, and its standard error.
static double fit(const struct stretch *s, double *ret_error_uv)
{
	double w = 0, wt = 0, wtt = 0, wy = 0, wty = 0, variance = 0;
	unsigned n = 0, n_near = 0;

	for (const struct ecg_st_beat *beat = s->first; beat < s->end; beat++) {
		double share = weight(s, beat), t = beat->time_s - s->time_s;

		if (share == 0)
			continue;
		w += share;
		wt += share * t;
		wtt += share * t * t;
		wy += share * beat->uv[s->place][s->lead];
		wty += share * t * beat->uv[s->place][s->lead];
		n++;
		n_near += fabs(t) <= NEAREST_S;
	}

	double determinant = w * wtt - wt * wt;
	double uv = (wtt * wy - wt * wty) / determinant, slope = (w * wty - wt * wy) / determinant;

	// Both the scatter about the line and each beat's own noise bear on it.
	for (const struct ecg_st_beat *beat = s->first; beat < s->end; beat++) {
		double share = weight(s, beat), t = beat->time_s - s->time_s;

		if (share > 0)
			variance += ecg_square(share * (wtt - wt * t) / determinant) *
				    (ecg_square(beat->uv[s->place][s->lead] - uv - slope * t) +
				     beat->variance[s->lead]) /
				    2;
	}
	*ret_error_uv = n >= LEAST_BEATS && n_near > 0 ? sqrt(variance) : NAN;
	return uv;
}

double ecg_st_trend_uv(const struct ecg_st_trend *trend, unsigned lead, enum ecg_st_place place,
		       double time_s)
{
	struct stretch s = {trend->beats, trend->beats, lead, place, time_s};
	double longest_s = reaches_s[ARRAY_SIZE(reaches_s) - 1], best_uv = NAN,
	       least_uv = USABLE_UV;

	for (size_t i = 0; i < trend->n_beats && s.end->time_s < time_s + longest_s; i++, s.end++)
		s.first += s.end->time_s < time_s - longest_s;
	for (size_t i = 0; i < ARRAY_SIZE(reaches_s) && least_uv > GOOD_UV; i++) {
		double error_uv, uv;

		s.reach_s = reaches_s[i];
		uv = fit(&s, &error_uv);
		if (error_uv < least_uv) {
			best_uv = uv;
			least_uv = error_uv;
		}
	}
	return best_uv;
}
