// SPDX-License-Identifier: MIT
// A weighted straight line through the beats' ST levels follows a ramp without lag, and takes in
// more beats as the noise demands.
#include "analysis/studies/st-trend.h"

#include "base/numbers.h"

// Standard errors: the stretch grows until it reaches the first; beyond the second it says nothing.
#define GOOD_UV 4.0
#define USABLE_UV 10.0
#define AGREEING_UV 12.5 // half the 25 µV that is aimed at
#define ALLOWED_ERRORS 2.5
#define NEAREST_S 15.0 // a level needs a beat this near
#define RELATED_S 15.0 // motion may move beats this far apart the same way

static const double reaches_s[] = {10, 15, 22, 33, 50, 75};

struct line {
	const struct ecg_st_beat *first, *end;
	unsigned lead;
	enum ecg_st_place place;
	double time_s, reach_s;
	bool trusting; // weighs by `variance`, not by `doubt`
	// At time_s, and for each second after it.
	double uv, slope;
	double share, share_slope; // of a beat of weight 1 in `uv`
};

static double weight(const struct line *line, const struct ecg_st_beat *beat)
{
	double taper = 1 - ecg_square((beat->time_s - line->time_s) / line->reach_s);
	double variance = (line->trusting ? beat->variance : beat->doubt)[line->lead];

	return taper > 0 && variance > 0 ? taper / variance : 0;
}

static double share(const struct line *line, const struct ecg_st_beat *beat)
{
	return weight(line, beat) *
	       (line->share + line->share_slope * (beat->time_s - line->time_s));
}

// How far the beat's distance from the line moves the result.
static double pull_uv(const struct line *line, const struct ecg_st_beat *beat)
{
	double expected_uv = line->uv + line->slope * (beat->time_s - line->time_s);

	return weight(line, beat) > 0
		       ? share(line, beat) * (beat->uv[line->place][line->lead] - expected_uv)
		       : 0;
}

// False with too few beats.
static bool fit(struct line *line)
{
	double w = 0, wt = 0, wtt = 0, wy = 0, wty = 0;
	unsigned n = 0, n_near = 0;

	for (const struct ecg_st_beat *beat = line->first; beat < line->end; beat++) {
		double own = weight(line, beat), t = beat->time_s - line->time_s;

		if (own == 0)
			continue;
		w += own;
		wt += own * t;
		wtt += own * t * t;
		wy += own * beat->uv[line->place][line->lead];
		wty += own * t * beat->uv[line->place][line->lead];
		n++;
		n_near += fabs(t) <= NEAREST_S;
	}
	if (n < ECG_ST_MIN_BEATS || n_near == 0)
		return false;

	double determinant = w * wtt - wt * wt;

	line->share = wtt / determinant;
	line->share_slope = -wt / determinant;
	line->uv = line->share * wy + line->share_slope * wty;
	line->slope = (w * wty - wt * wy) / determinant;

	return true;
}

// The standard error if the beats' errors are independent. Both the scatter about the line and the
// noise bear on it: each beat's own, or with `usual` that of the beats around.
static double error_uv(const struct line *line, bool usual)
{
	double variance = 0;

	for (const struct ecg_st_beat *beat = line->first; beat < line->end; beat++)
		if (weight(line, beat) > 0)
			variance += ecg_square(pull_uv(line, beat)) +
				    ecg_square(share(line, beat)) *
					    (usual ? beat->usual : beat->variance)[line->lead];
	return sqrt(variance / 2);
}

// The standard error if they are not (Newey and West, 1987). A bend that the line cuts off adds to
// it too.
static double related_error_uv(const struct line *line)
{
	double variance = 0;

	for (const struct ecg_st_beat *beat = line->first; beat < line->end; beat++) {
		double own_uv = pull_uv(line, beat), sum_uv = own_uv;

		for (const struct ecg_st_beat *later = beat + 1;
		     own_uv != 0 && later < line->end && later->time_s - beat->time_s < RELATED_S;
		     later++)
			sum_uv += 2 * (1 - (later->time_s - beat->time_s) / RELATED_S) *
				  pull_uv(line, later);
		variance += own_uv * sum_uv;
	}
	return sqrt(fmax(variance, 0));
}

static bool is_certain(const struct line *line)
{
	return error_uv(line, false) <= USABLE_UV && related_error_uv(line) <= USABLE_UV;
}

double ecg_st_trend_uv(const struct ecg_st_trend *trend, unsigned lead, enum ecg_st_place place,
		       double time_s)
{
	struct line line = {trend->beats, trend->beats, lead, place, time_s};
	double longest_s = reaches_s[ARRAY_SIZE(reaches_s) - 1];
	double min_uv = -INFINITY, max_uv = INFINITY;
	bool fitted = false;

	for (size_t i = 0; i < trend->n_beats && line.end->time_s < time_s + longest_s;
	     i++, line.end++)
		line.first += line.end->time_s < time_s - longest_s;
	// By the usual noise, and not the reach with the least error: that may be a lucky few
	// beats.
	for (size_t i = 0; i < ARRAY_SIZE(reaches_s); i++) {
		line.reach_s = reaches_s[i];
		fitted = fit(&line);
		if (!fitted)
			continue;
		// A longer line that leaves what the shorter ones allow is cutting a corner.
		if (line.uv < min_uv || line.uv > max_uv)
			return NAN;

		double usual_uv = error_uv(&line, true);

		if (usual_uv <= GOOD_UV)
			break;
		min_uv = fmax(min_uv, line.uv - ALLOWED_ERRORS * usual_uv);
		max_uv = fmin(max_uv, line.uv + ALLOWED_ERRORS * usual_uv);
	}
	if (!fitted)
		return NAN;

	// Where it matters whether doubted beats show motion or the heart, nothing can be said.
	struct line trusting = line;

	trusting.trusting = true;
	fit(&trusting);
	if (fabs(trusting.uv - line.uv) > AGREEING_UV)
		return NAN;
	return is_certain(&line) ? line.uv : is_certain(&trusting) ? trusting.uv : NAN;
}
