// SPDX-License-Identifier: MIT
#include "chain/pace/shape.h"

#include <math.h>

// Three frames at 8 kSPS, which is what the ADS129x's filter makes of a step.
#define EDGE_S 0.000375
#define FLANK_S 0.001
// IEC 60601-2-25 201.12.4.109 goes to 2 ms.
#define WIDEST_S 0.0023
#define SLOW_HZ 3000
// At 500 Hz the sharpest corner of a 2 ms pulse behind a sinc3 filter is 0.96 of its height, and
// that of a notched QRS up to 0.7. Both fall as the rate rises.
#define MIN_BEND_HZ (0.9 * 500)
// Room for the longest window, which is at the highest rate.
#define MAX_FRAMES 256

// An oscillation raises the estimate of the noise, and must not excuse its own flanks by that.
#define MAX_SLACK_UV 80.0F

// Shares of the pulse's height.
#define MIN_RISE 0.7F // within one edge
#define MAX_FLANK_SCATTER 0.1F
#define MAX_FLANK_RISE 0.3F // within one edge
#define MAX_REMAINDER 0.35F // left standing on the pulse's side
#define MAX_UNDERSHOOT 0.7F // on the other side: the recharge tail
#define MIN_FALL 0.4F
// At slow rates, of the sharpest corner to the sharpest just before.
#define MIN_CONTRAST 5

// The variance of the sinc3 filter's impulse response, in frames squared.
#define SINC3_VARIANCE 0.25F

struct ecg_pace_scale ecg_pace_scale(double rate_hz, bool sinc3)
{
	const bool slow = rate_hz < SLOW_HZ;
	struct ecg_pace_scale scale = {
		.edge = (int)MAX(lround(EDGE_S * rate_hz), 2),
		.flank = (int)MAX(lround(FLANK_S * rate_hz), 4),
		.widest = (int)lround(WIDEST_S * rate_hz) + 2,
		.min_uv = 250,
		.min_narrow_uv = slow ? 200 : 130,
		.min_ratio = slow ? 14 : 6.5F,
		.min_bend = slow ? (float)(MIN_BEND_HZ / rate_hz) : 0,
		.slow = slow,
		.sinc3 = sinc3,
	};

	scale.back = 2 * scale.edge + scale.flank;
	scale.ahead = scale.widest + 2 * scale.edge + scale.flank + (slow ? 2 : 0);
	return scale;
}

struct ecg_pace_flank ecg_pace_flank(const float *uv, ptrdiff_t stride, int n)
{
	const float centre = (float)(n - 1) / 2;
	float sum = 0;
	float moment = 0;
	float squares = 0;

	for (int i = 0; i < n; i++) {
		float y = uv[i * stride] - uv[0];

		sum += y;
		moment += y * ((float)i - centre);
		squares += y * y;
	}

	float mean = sum / (float)n;
	float slope = 12 * moment / (float)(n * (n * n - 1));
	float unexplained = squares - mean * sum - slope * moment;
	return (struct ecg_pace_flank){
		.level_uv = uv[0] + (mean - slope * centre),
		.slope_uv = slope,
		.scatter_uv = sqrtf(MAX(unexplained, 0) / (float)(n - 2)),
	};
}

// The window under examination.
struct view {
	const struct ecg_pace_scale *scale;
	float *z;   // less the line before it, and turned so that the pulse points up
	float sign; // that turns it
	float noise_uv;
	float slack_uv; // what noise may add to a flank
	float height_uv;
	float slope_uv; // what was taken out
};

static bool is_quiet(const struct view *view, float scatter_uv, float slope_uv)
{
	// The ECG's own slope may be steep beside a small pulse, but is never an edge.
	float rise_uv = fabsf(slope_uv) * (float)view->scale->edge;

	return scatter_uv <= MAX(MAX_FLANK_SCATTER * view->height_uv, view->slack_uv) &&
	       rise_uv <= MAX_FLANK_RISE * view->height_uv + view->slack_uv;
}

static float bend_uv(const struct view *view, int at)
{
	return fabsf(view->z[at - 1] - 2 * view->z[at] + view->z[at + 1]);
}

static float sharpest(const struct view *view, int from, int to)
{
	float max_uv = 0;

	for (int i = from; i <= to; i++)
		max_uv = MAX(max_uv, bend_uv(view, i));
	return max_uv;
}

static bool is_bent(const struct view *view, int at)
{
	return bend_uv(view, at) > MAX(view->scale->min_uv / 4, 8 * view->noise_uv);
}

// Returns the first frame from `at` on that is free of the pulse, or -1.
static int find_end(const struct view *view, int at, int before, float *ret_scatter_uv)
{
	const struct ecg_pace_scale *scale = view->scale;
	const int last = scale->ahead - scale->flank + 1;

	for (; at <= last; at++) {
		struct ecg_pace_flank flank = ecg_pace_flank(view->z + at, 1, scale->flank);
		// Under the pulse the ECG's slope turns from the one flank's to the other's.
		float step_uv = flank.level_uv - flank.slope_uv * (float)(at - before) / 2;

		if (!is_quiet(view, flank.scatter_uv, flank.slope_uv + view->slope_uv) ||
		    MIN(step_uv, flank.level_uv) >
			    MAX_REMAINDER * view->height_uv + view->slack_uv ||
		    MAX(step_uv, flank.level_uv) <
			    -MAX_UNDERSHOOT * view->height_uv - view->slack_uv)
			continue;
		// Beside a large pulse, what counts as quiet may still be larger than the ECG.
		while (at < last && is_bent(view, at + 1))
			at++;
		if (at < last && !scale->slow && view->height_uv > 10 * scale->min_uv)
			at++;
		*ret_scatter_uv = flank.scatter_uv;
		return at;
	}
	return -1;
}

// The mean of the top over the line between the means of both flanks, in units of its own error.
static float significance(const struct view *view, const struct ecg_pace_shape *shape, int first,
			  int last, float noise_uv)
{
	const int n = view->scale->flank;
	float top = 0;
	float before = 0;
	float after = 0;

	for (int i = first; i <= last; i++)
		top += view->z[i] / (float)(last - first + 1);
	for (int i = 0; i < n; i++) {
		before += view->z[shape->before - i] / (float)n;
		after += view->z[shape->after + i] / (float)n;
	}

	float along = (float)(first + last - 2 * shape->before + n - 1) /
		      (float)(2 * (shape->after - shape->before + n - 1));
	float line = before + along * (after - before);
	// Muscle noise is not white, so a wide top is little surer than a narrow one.
	return (top - line) / (noise_uv * (last > first ? 0.8F : 1.03F) + 1e-3F);
}

// The filter adds a known variance to that of the pulse, which gives the width of one that is
// shorter than the filter.
static void undo_sinc3(const struct view *view, int peak, struct ecg_pace_shape *shape)
{
	float sums[3] = {0};

	for (int i = -2; i <= 2; i++) {
		float z = MAX(view->z[peak + i], 0);

		sums[0] += z;
		sums[1] += z * (float)i;
		sums[2] += z * (float)(i * i);
	}

	float centre = sums[1] / sums[0];
	float variance = sums[2] / sums[0] - centre * centre - SINC3_VARIANCE;
	float width = sqrtf(12 * MAX(variance, 0));
	if (width < 0.25F || width > shape->width)
		return;
	shape->onset = (float)peak + centre - width / 2;
	shape->width = width;
	shape->lift = sums[0] / width / shape->height_uv;
}

static void measure(const struct view *view, int first, int last, int peak,
		    struct ecg_pace_shape *shape)
{
	const float *z = view->z;
	float area = 0;

	shape->top_first = last - first >= 2 ? first + 1 : peak;
	shape->top_last = last - first >= 2 ? last - 1 : peak;
	shape->height_uv = 0;
	for (int i = shape->top_first; i <= shape->top_last; i++)
		shape->height_uv += z[i] / (float)(shape->top_last - shape->top_first + 1);
	for (int i = first - 1; i <= last + 1; i++)
		area += MAX(z[i], 0);
	shape->onset = (float)first - (z[first] - z[peak] / 2) / MAX(z[first] - z[first - 1],
								     z[first] - z[peak] / 2 + 1);
	shape->width = area / shape->height_uv;
	shape->lift = 1;
	if (view->scale->sinc3 && last - first < 2 && shape->height_uv > 100 * view->noise_uv)
		undo_sinc3(view, peak, shape);
}

// The steepest rise (sign 1) or fall (-1) within one edge that starts in this range.
static float steepest(const struct view *view, int from, int to, float sign, int *ret_start)
{
	float most = -INFINITY;

	for (int i = from; i <= to; i++) {
		float change = sign * (view->z[i + view->scale->edge] - view->z[i]);

		if (change > most) {
			most = change;
			*ret_start = i;
		}
	}
	return most;
}

// What was recognised may be the ringing or the small first phase of a larger pulse. If so, that
// is what is measured.
static void measure_largest(struct view *view, int first, int last, int peak,
			    struct ecg_pace_shape *shape)
{
	float *z = view->z;
	int largest = peak;

	for (int i = shape->before + 1; i < shape->after; i++)
		if (fabsf(z[i]) > fabsf(z[largest]))
			largest = i;
	if (fabsf(z[largest]) > 2 * view->height_uv) {
		const float sign = copysignf(1, z[largest]);

		for (int i = -view->scale->back; i <= view->scale->ahead; i++)
			z[i] *= sign;
		view->sign *= sign;
		first = last = peak = largest;
		while (first - 1 > shape->before && z[first - 1] >= z[peak] / 2)
			first--;
		while (last + 1 < shape->after && z[last + 1] >= z[peak] / 2)
			last++;
	}
	measure(view, first, last, peak, shape);
}

static bool examine(struct view *view, const struct ecg_pace_flank *lead_in, int peak,
		    struct ecg_pace_shape *shape)
{
	const struct ecg_pace_scale *scale = view->scale;
	const float *z = view->z;
	const float height_uv = view->height_uv;
	int rise_at = 0;
	int fall_at = 0;
	float rise_uv = steepest(view, shape->before, peak - 1, 1, &rise_at);
	float fall_uv = steepest(view, peak, scale->widest + 1, -1, &fall_at);

	if (rise_uv < MIN_RISE * height_uv - view->noise_uv || fall_uv < MIN_FALL * height_uv)
		return false;

	// The top runs from half-way up the rise to half-way down the fall.
	int first = peak;
	int last = fall_at;
	while (first - 1 > shape->before && z[first - 1] >= height_uv / 2)
		first--;
	while (last < fall_at + scale->edge && z[last + 1] >= z[fall_at] - fall_uv / 2)
		last++;
	if (last - first + 1 > scale->widest || (last - first >= 2 && height_uv < scale->min_uv))
		return false;
	// The slope of a wave can pass for an edge, but the wave goes on rising.
	for (int i = first; i <= last; i++)
		if (z[i] > rise_uv / MIN_RISE + (float)(i - first + 2) * view->noise_uv / 2)
			return false;

	const float corner_uv = sharpest(view, first - 1, last + 1);
	if (corner_uv < scale->min_bend * height_uv ||
	    (scale->slow &&
	     corner_uv < MIN_CONTRAST * sharpest(view, 1 - scale->back, shape->before - 1)))
		return false;

	float scatter_uv;
	shape->after = find_end(view, fall_at + scale->edge, shape->before, &scatter_uv);
	if (shape->after < 0)
		return false;

	// A burst of noise shows in the flanks before the running estimate has followed it.
	float noise_uv = MAX(view->noise_uv, 0.8F * MIN(scatter_uv, lead_in->scatter_uv));
	if (significance(view, shape, first, last, noise_uv) < scale->min_ratio &&
	    significance(view, shape, peak, peak, noise_uv) < scale->min_ratio)
		return false;

	measure_largest(view, first, last, peak, shape);
	// A filter ahead of us may ring before the edge too.
	const int earliest = scale->slow ? -2 * scale->edge : 1 - scale->back;
	while (shape->before > earliest && is_bent(view, shape->before - 1))
		shape->before--;
	return shape->height_uv > 0;
}

bool ecg_pace_recognise(const struct ecg_pace_scale *scale, const float *uv, ptrdiff_t stride,
			float noise_uv, struct ecg_pace_shape *ret)
{
	struct ecg_pace_shape shape = {.before = -scale->edge};
	const struct ecg_pace_flank lead_in =
		ecg_pace_flank(uv + shape.before * stride, -stride, scale->flank);
	const float slope_uv = -lead_in.slope_uv;
	float extreme_uv = 0;
	int peak = 0;

	for (int i = shape.before + 1; i <= scale->edge; i++) {
		float z = uv[i * stride] - lead_in.level_uv - slope_uv * (float)(i - shape.before);

		if (fabsf(z) > fabsf(extreme_uv)) {
			extreme_uv = z;
			peak = i;
		}
	}

	const float sign = copysignf(1, extreme_uv);
	float window[MAX_FRAMES] = {0};
	struct view view = {
		.scale = scale,
		.z = window + scale->back,
		.sign = sign,
		.noise_uv = noise_uv,
		.slack_uv = MIN(2 * noise_uv, MAX_SLACK_UV),
		.height_uv = fabsf(extreme_uv),
		.slope_uv = sign * slope_uv,
	};
	if (view.height_uv < scale->min_narrow_uv || !is_quiet(&view, lead_in.scatter_uv, slope_uv))
		return false;
	for (int i = -scale->back; i <= scale->ahead; i++)
		view.z[i] = sign * (uv[i * stride] - lead_in.level_uv -
				    slope_uv * (float)(i - shape.before));
	if (!examine(&view, &lead_in, peak, &shape))
		return false;
	shape.height_uv *= view.sign;
	*ret = shape;
	return true;
}
