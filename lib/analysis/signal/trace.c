// SPDX-License-Identifier: MIT
#include "analysis/signal/trace.h"

#include "base/numbers.h"

#define MAX_HALF_MS 32
#define OUTSIDE_MS 6

// sums[i] adds up the held lead over the i samples that begin at from - MAX_HALF_MS.
static void accumulate(const float *uv, int from, int to, float *sums)
{
	sums[0] = 0;
	for (int t = from - MAX_HALF_MS, i = 0; t <= to + MAX_HALF_MS; t++, i++)
		sums[i + 1] = sums[i] + (uv[CLAMP(t, from, to)] - uv[from]);
}

void ecg_trace_smooth(const float *uv, int from, int to, int half_ms,
		      float ret[static ECG_MEDIAN_SAMPLES])
{
	float sums[ECG_MEDIAN_SAMPLES + 2 * MAX_HALF_MS + 1];

	accumulate(uv, from, to, sums);
	for (int t = from, i = MAX_HALF_MS; t <= to; t++, i++)
		ret[t] = uv[from] +
			 (sums[i + half_ms + 1] - sums[i - half_ms]) / (float)(2 * half_ms + 1);
}

void ecg_trace_speed(const struct ecg_median *median, uint32_t leads, int from, int to, int half_ms,
		     float ret[static ECG_MEDIAN_SAMPLES])
{
	float scale = 1 / ((float)(half_ms * (half_ms + 1)) * sqrtf(__builtin_popcount(leads)));

	memset(ret, 0, ECG_MEDIAN_SAMPLES * sizeof(*ret));
	FOR_EACH_LEAD(l, leads) {
		float sums[ECG_MEDIAN_SAMPLES + 2 * MAX_HALF_MS + 1];

		accumulate(median->uv[l], from, to, sums);
		for (int t = from, i = MAX_HALF_MS; t <= to; t++, i++) {
			float rise =
				sums[i + half_ms + 1] - sums[i + 1] - sums[i] + sums[i - half_ms];

			ret[t] += rise * rise;
		}
	}
	for (int t = from; t <= to; t++)
		ret[t] = scale * sqrtf(ret[t]);
}

void ecg_trace_distance(const struct ecg_median *median, uint32_t leads, int level_at, int from,
			int to, int half_ms, float ret[static ECG_MEDIAN_SAMPLES])
{
	float n = (float)__builtin_popcount(leads);

	memset(ret, 0, ECG_MEDIAN_SAMPLES * sizeof(*ret));
	FOR_EACH_LEAD(l, leads) {
		float smooth[ECG_MEDIAN_SAMPLES], level = ecg_trace_level(median->uv[l], level_at);

		ecg_trace_smooth(median->uv[l], from, to, half_ms, smooth);
		for (int t = from; t <= to; t++)
			ret[t] += (smooth[t] - level) * (smooth[t] - level);
	}
	for (int t = from; t <= to; t++)
		ret[t] = sqrtf(ret[t] / n);
}

// How far the leads keep to the lines that two stretches of `outside` ms beyond the limit give.
static int follow(const struct ecg_median *median, uint32_t leads, int limit, int most, int outside,
		  float tolerance_uv)
{
	int inward = most > 0 ? 1 : -1, moved;
	float level[ECG_MAX_LEADS], slope[ECG_MAX_LEADS];
	float allowed = tolerance_uv * tolerance_uv * (float)__builtin_popcount(leads);

	if (MIN(limit, ECG_MEDIAN_SAMPLES - 1 - limit) < MAX(2 * outside, abs(most)))
		return 0;
	FOR_EACH_LEAD(l, leads) {
		float near = 0, far = 0;

		for (int i = 0; i < outside; i++) {
			near += median->uv[l][limit - inward * i] / (float)outside;
			far += median->uv[l][limit - inward * (i + outside)] / (float)outside;
		}
		slope[l] = (near - far) / (float)outside;
		level[l] = near + slope[l] * (float)(outside - 1) / 2;
	}
	for (moved = 0; moved < abs(most); moved++) {
		float power = 0;

		FOR_EACH_LEAD(l, leads) {
			float off = median->uv[l][limit + inward * (moved + 1)] - level[l] -
				    slope[l] * (float)(moved + 1);

			power += off * off;
		}
		if (power > allowed)
			break;
	}
	return moved;
}

int ecg_trace_tighten(const struct ecg_median *median, uint32_t leads, int limit, int most,
		      float tolerance_uv)
{
	int moved = follow(median, leads, limit, most, OUTSIDE_MS, tolerance_uv);

	// Longer stretches give a steadier line, unless the next wave falls into them.
	if (abs(most) > 2 * OUTSIDE_MS) {
		int steadier = follow(median, leads, limit, most, abs(most) / 2, tolerance_uv);

		moved = MAX(moved, steadier);
	}
	return limit + (most > 0 ? moved : -moved);
}

float ecg_trace_level(const float *uv, int onset)
{
	return ecg_mean(uv, onset - LEVEL_MS, onset);
}
