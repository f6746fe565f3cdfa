// SPDX-License-Identifier: MIT
#include "chain/pace/tail.h"

#include <math.h>

// IEC 60601-2-27 201.12.1.101.13 has time constants of 4 to 100 ms.
#define SHORTEST_S 0.003
#define LONGEST_S 0.11
// After this a paced complex is surely under way.
#define FIT_S 0.03
#define REFIT_S 0.001
// A frame that differs from the fit by this share of the tail's size is the heart's.
#define MISFIT 0.12
#define MISFIT_UV 100.0F
#define GONE_UV 1.0F
// Frames stay marked while this much is being taken from them.
#define MARKED_UV 100.0F

void ecg_pace_tail_init(struct ecg_pace_tail *tail, double rate_hz, int lookahead)
{
	*tail = (struct ecg_pace_tail){.rate_hz = rate_hz, .lookahead = lookahead};
}

void ecg_pace_tail_add(struct ecg_pace_tail *tail, int64_t start, const vec *size_uv)
{
	tail->fitting = false;
	for (unsigned g = 0; g < MAX_GROUPS; g++) {
		tail->new_uv[g] = size_uv[g];
		tail->waiting |= vec_any(size_uv[g] != 0);
	}
	tail->new_start = start;
}

// What is left of an earlier tail joins the new one.
static void begin(struct ecg_pace_tail *tail, const struct ecg_track *track, int64_t frame)
{
	float power = 0;

	tail->largest_uv = 0;
	for (unsigned g = 0; g < track->groups; g++) {
		tail->size_uv[g] =
			tail->new_uv[g] + tail->size_uv[g] * (float)(tail->active ? tail->left : 0);
		tail->base_uv[g] = track_uv(track, frame)[g] - tail->size_uv[g];
		power += vec_sum(tail->size_uv[g] * tail->size_uv[g]);
		for (unsigned lane = 0; lane < LANES; lane++)
			tail->largest_uv = MAX(tail->largest_uv, fabsf(tail->size_uv[g][lane]));
	}
	for (unsigned g = 0; g < track->groups; g++)
		tail->weights[g] = tail->size_uv[g] / (power + GONE_UV);
	tail->waiting = false;
	tail->active = tail->fitting = true;
	tail->start = frame;
	tail->sum = 0;
	tail->n_seen = 0;
}

static double share_at(const struct ecg_pace_tail *tail, const struct ecg_track *track,
		       int64_t frame)
{
	vec sum = {0};

	for (unsigned g = 0; g < track->groups; g++)
		sum += (track_uv(track, frame)[g] - tail->base_uv[g]) * tail->weights[g];
	return CLAMP(vec_sum(sum), -0.5F, 1.5F);
}

// The decay whose first `n` terms have this sum.
static double solve_decay(double rate_hz, int n, double sum)
{
	double low = exp(-1 / (SHORTEST_S * rate_hz));
	double high = exp(-1 / (LONGEST_S * rate_hz));

	for (int i = 0; i < 14; i++) {
		double decay = (low + high) / 2;

		if ((1 - pow(decay, n)) / (1 - decay) < sum)
			low = decay;
		else
			high = decay;
	}
	return (low + high) / 2;
}

static void fit(struct ecg_pace_tail *tail, const struct ecg_track *track, int age)
{
	const int seen = tail->n_seen;
	// The first guess takes no more than it needs, because later frames may be the heart's.
	const int first_n = CLAMP((int)(SHORTEST_S * tail->rate_hz), 3, tail->lookahead);
	const int step = (int)ceil(REFIT_S * tail->rate_hz);
	const int n = seen > 0 ? step : first_n;
	double sum = 0;

	for (int i = seen; i < seen + n; i++)
		sum += share_at(tail, track, tail->start + i);
	if (seen > 0) {
		double expected = pow(tail->decay, seen + (n - 1) / 2.0);

		tail->fitting =
			fabs(sum / n - expected) < MAX(MISFIT, MISFIT_UV / tail->largest_uv);
		if (!tail->fitting)
			return;
		tail->fitting = seen + n < FIT_S * tail->rate_hz && expected > MISFIT;
	}
	tail->sum += sum;
	tail->n_seen += n;
	tail->decay = solve_decay(tail->rate_hz, tail->n_seen, tail->sum);
	tail->left = pow(tail->decay, age);
}

void ecg_pace_tail_clean(struct ecg_pace_tail *tail, struct ecg_track *track, int64_t frame)
{
	if (tail->waiting && frame >= tail->new_start)
		begin(tail, track, frame);
	if (!tail->active)
		return;

	const int age = (int)(frame - tail->start);
	const int step = (int)ceil(REFIT_S * tail->rate_hz);
	while (tail->fitting && (tail->n_seen == 0 || tail->n_seen + step <= age + tail->lookahead))
		fit(tail, track, age);

	const float left = (float)tail->left;
	for (unsigned g = 0; g < track->groups; g++) {
		vec taken = tail->size_uv[g] * left;
		ivec marked = vec_abs(taken) > MARKED_UV;

		track_uv(track, frame)[g] -= taken;
		for (unsigned lane = 0; lane < LANES && vec_any(marked); lane++)
			(*track_mark(track, frame))[g * LANES + lane] |=
				marked[lane] & ECG_SAMPLE_PACE;
	}
	tail->left *= tail->decay;
	tail->active = left * tail->largest_uv > GONE_UV;
}
