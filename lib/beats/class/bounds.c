// SPDX-License-Identifier: MIT
#include "beats/class/bounds.h"

#include <math.h>

#include "beats/class/shapes.h"

#define PEAK_REACH 9
#define PEAK_SPREAD 4.5F
#define FAR_MERIT 0.03F
#define KEPT_SHARE 0.25F // of the square of the main deflection
#define BOUNDS_REACH 18
#define PR_TICKS 4
#define SLOPE_REACH (BOUNDS_REACH + PR_TICKS + 2)
#define EDGE_SHARE 0.15F // of the steepest slope
#define LULL_TICKS 2	 // a complex may be this long without slope, at a peak or a notch

float qrs_peak(const struct beat_shape *shape)
{
	float size[2 * PEAK_REACH + 3] = {0}, best = 0;
	int top = 1;

	FOR_EACH_LEAD(lead, shape->leads) {
		const float *uv = &shape->lead[lead].wave_uv[WAVE_BEFORE];
		float zero_uv = without_hum(&uv[(int)shape->bounds.isoelectric]);

		for (int i = 0; i < (int)ARRAY_SIZE(size); i++) {
			float deflection =
				shape->lead[lead].trust * (uv[i - PEAK_REACH - 1] - zero_uv);

			size[i] += deflection * deflection;
		}
	}
	// Of two peaks, the one where the complex is sharpest is the better landmark.
	for (int i = 1; i <= 2 * PEAK_REACH + 1; i++) {
		float away = (float)(i - PEAK_REACH - 1) / PEAK_SPREAD;
		bool is_peak = size[i] >= size[i - 1] && size[i] >= size[i + 1];
		float merit =
			is_peak ? size[i] * (expf(-away * away) + FAR_MERIT) : size[i] * FAR_MERIT;

		if (merit > best) {
			best = merit;
			top = i;
		}
	}
	if (shape->n_beats > 1 &&
	    size[lroundf(shape->peak) + PEAK_REACH + 1] > KEPT_SHARE * size[top])
		return shape->peak;
	return (float)(top - PEAK_REACH - 1) +
	       ecg_peak_offset(size[top - 1], size[top], size[top + 1]);
}

// Walks from the centre until the slope stays under the limit.
static float edge(const float *slope, int direction, float limit)
{
	int last = 0;
	float inside, outside;

	for (int i = 1; i < BOUNDS_REACH && i <= MAX(last + LULL_TICKS + 1, 5); i++)
		if (slope[i * direction] > limit)
			last = i;
	inside = slope[last * direction];
	outside = slope[(last + 1) * direction];
	if (inside <= limit || outside >= limit)
		return (float)(last * direction);
	return (float)direction * ((float)last + (inside - limit) / (inside - outside));
}

struct qrs_bounds qrs_bounds_find(const struct beat_shape *shape)
{
	struct qrs_bounds bounds;
	int flattest;
	float slopes[2 * SLOPE_REACH + 1] = {0}, *slope = &slopes[SLOPE_REACH], steepest = 0;

	FOR_EACH_LEAD(lead, shape->leads) {
		const float *uv = &shape->lead[lead].wave_uv[WAVE_BEFORE];

		for (int i = -SLOPE_REACH; i <= SLOPE_REACH; i++)
			slope[i] += shape->lead[lead].trust * fabsf(uv[i + 1] - uv[i - 1]);
	}
	for (int i = -PEAK_REACH; i <= PEAK_REACH; i++)
		steepest = MAX(steepest, slope[i]);
	bounds.onset = edge(slope, -1, EDGE_SHARE * steepest);
	bounds.end = edge(slope, 1, EDGE_SHARE * steepest);

	flattest = (int)bounds.onset - 2;
	for (int i = flattest - 1; i > (int)bounds.onset - 2 - PR_TICKS; i--)
		if (slope[i] + slope[i + 1] < slope[flattest] + slope[flattest + 1])
			flattest = i;
	bounds.isoelectric = (float)flattest;
	return bounds;
}
