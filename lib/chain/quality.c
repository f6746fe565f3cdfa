// SPDX-License-Identifier: MIT
#include "chain/quality.h"

#include <math.h>

#define WINDOW_S 0.1
// What a second difference does to the power of white noise.
#define NOISE_GAIN 6

void ecg_quality_init(struct ecg_quality *quality, unsigned n_leads, double rate_hz)
{
	*quality = (struct ecg_quality){
		.groups = groups_for(n_leads),
		.window = (int)lround(WINDOW_S * rate_hz),
	};
	// The first window has no past to take differences from.
	quality->flags += ECG_SAMPLE_LOST;
	for (int m = 0; m < 2; m++) {
		double step = 2 * M_PI * (m ? 60 : 50) / rate_hz;

		quality->hum_gain[m] = (float)pow(2 - 2 * cos(step), 2);
		for (int i = 0; i < quality->window; i++) {
			quality->waves[i][2 * m] = (float)cos(step * i);
			quality->waves[i][2 * m + 1] = (float)sin(step * i);
		}
	}
	for (unsigned w = 0; w < ECG_QUALITY_WINDOWS; w++)
		for (unsigned g = 0; g < MAX_GROUPS; g++)
			quality->hum[w][g] = quality->noise[w][g] = vec_all(NAN);
}

static void end_window(struct ecg_quality *quality)
{
	const float n = (float)quality->window;

	for (unsigned g = 0; g < quality->groups; g++) {
		const vec *sums = quality->sums[g];
		vec at_50 = 2 * (sums[0] * sums[0] + sums[1] * sums[1]) / (n * n);
		vec at_60 = 2 * (sums[2] * sums[2] + sums[3] * sums[3]) / (n * n);
		vec hum = vec_max(at_50 / quality->hum_gain[0], at_60 / quality->hum_gain[1]);
		vec rest = vec_max(quality->squares[g] / n - vec_max(at_50, at_60), (vec){0});
		ivec invalid =
			flags_test(quality->flags | quality->last_flags, g, ECG_SAMPLE_INVALID);

		quality->hum[quality->next][g] = vec_select(invalid, vec_all(NAN), hum);
		quality->noise[quality->next][g] =
			vec_select(invalid, vec_all(NAN), rest / NOISE_GAIN);
	}
	quality->next = (quality->next + 1) % ECG_QUALITY_WINDOWS;
	quality->n_seen = 0;
	quality->last_flags = quality->flags;
	quality->flags = (flagvec){0};
	memset(quality->sums, 0, sizeof(quality->sums));
	memset(quality->squares, 0, sizeof(quality->squares));
}

static void add_frames(struct ecg_quality *quality, unsigned g, const vec *uv, int n)
{
	vec last = quality->last_uv[g];
	vec last_slope = quality->last_slope_uv[g];
	vec squares = quality->squares[g];
	vec sums[4];

	memcpy(sums, quality->sums[g], sizeof(sums));
	for (int i = 0; i < n; i++) {
		const float *waves = quality->waves[quality->n_seen + i];
		vec slope = uv[i * quality->groups] - last;
		vec bend = slope - last_slope;

		last = uv[i * quality->groups];
		last_slope = slope;
		squares += bend * bend;
#pragma GCC unroll 4
		for (int k = 0; k < 4; k++)
			sums[k] += bend * waves[k];
	}
	memcpy(quality->sums[g], sums, sizeof(sums));
	quality->last_uv[g] = last;
	quality->last_slope_uv[g] = last_slope;
	quality->squares[g] = squares;
}

void ecg_quality_run(struct ecg_quality *quality, const struct ecg_track *leads, int64_t from)
{
	while (from < leads->end) {
		int n = (int)MIN(leads->end - from, quality->window - quality->n_seen);

		for (unsigned g = 0; g < quality->groups; g++)
			add_frames(quality, g, track_uv(leads, from) + g, n);
		quality->flags |= track_flags_within(leads, from, from + n - 1);
		from += n;
		quality->n_seen += n;
		if (quality->n_seen == quality->window)
			end_window(quality);
	}
}

static float root_of_median(const vec squares[][MAX_GROUPS], unsigned lead)
{
	float sorted[ECG_QUALITY_WINDOWS];
	unsigned n = 0;

	for (unsigned w = 0; w < ECG_QUALITY_WINDOWS; w++) {
		float value = LANE(squares[w], lead);
		unsigned at = n;

		if (isnan(value))
			continue;
		for (n++; at > 0 && sorted[at - 1] > value; at--)
			sorted[at] = sorted[at - 1];
		sorted[at] = value;
	}
	return n >= ECG_QUALITY_WINDOWS / 2 ? sqrtf(sorted[(n - 1) / 2]) : NAN;
}

float ecg_quality_hum_uv(const struct ecg_quality *quality, unsigned lead)
{
	return root_of_median(quality->hum, lead);
}

float ecg_quality_noise_uv(const struct ecg_quality *quality, unsigned lead)
{
	return root_of_median(quality->noise, lead);
}
