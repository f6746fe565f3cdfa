// SPDX-License-Identifier: MIT
#include "analysis/resting/activity.h"

#include "base/numbers.h"

#define SIDE_STEPS 5
#define SIDE_MS (SIDE_STEPS * ACTIVITY_STEP_MS)
#define WIDER_MS 30 // on either side, for a beat of another shape

static void blank(float *x, int n_steps, int from, int to)
{
	for (int i = MAX(from, 0); i <= MIN(to, n_steps - 1); i++)
		x[i] = 0;
}

static void trace(const float *uv, const float *open, int n_steps, float *rise)
{
	float means[ACTIVITY_MAX_STEPS] = {0};

	for (int i = 0; i < n_steps; i++)
		for (int t = 0; t < ACTIVITY_STEP_MS; t++)
			means[i] += uv[i * ACTIVITY_STEP_MS + t] / SIDE_MS;
	for (int i = SIDE_STEPS; i + SIDE_STEPS <= n_steps; i++) {
		float sum = 0;

#pragma GCC unroll 5
		for (int k = 0; k < SIDE_STEPS; k++)
			sum += means[i + k] - means[i - 1 - k];
		rise[i] = isnan(sum) ? 0 : sum * open[i];
	}
}

struct ecg_activity *ecg_activity_new(const struct ecg_excerpt *excerpt, uint32_t leads,
				      const int markers[static ECG_N_MARKERS])
{
	struct ecg_activity *a = calloc(1, sizeof(*a));

	if (!a)
		return NULL;
	a->excerpt = excerpt;
	memcpy(a->markers, markers, sizeof(a->markers));
	a->n_steps = MIN(excerpt->length_ms / ACTIVITY_STEP_MS, ACTIVITY_MAX_STEPS);
	for (int i = SIDE_STEPS; i + SIDE_STEPS <= a->n_steps; i++)
		a->open[i] = 1;
	for (unsigned b = 0; b < excerpt->n_beats; b++) {
		int margin_ms = SIDE_MS + (excerpt->beats[b].dominant ? 0 : WIDER_MS);

		blank(a->open, a->n_steps,
		      ecg_activity_step(a, b, markers[ECG_MARKER_QRS_ONSET] - margin_ms) + 1,
		      ecg_activity_step(a, b, markers[ECG_MARKER_QRS_END] + margin_ms));
	}
	FOR_EACH_LEAD(l, leads)
		trace(excerpt->uv[l], a->open, a->n_steps, a->rise[l]);
	return a;
}

void ecg_activity_close_t(struct ecg_activity *a)
{
	for (unsigned b = 0; b < a->excerpt->n_beats; b++)
		blank(a->open, a->n_steps, ecg_activity_step(a, b, a->markers[ECG_MARKER_QRS_END]),
		      ecg_activity_step(a, b, a->markers[ECG_MARKER_T_END]));
}

void ecg_activity_cancel_t(struct ecg_activity *a, const struct ecg_median *median, uint32_t leads)
{
	int from = a->markers[ECG_MARKER_QRS_END];
	int to = MIN(a->markers[ECG_MARKER_T_END] + SIDE_MS + 2 * ACTIVITY_STEP_MS,
		     ECG_MEDIAN_SAMPLES - SIDE_MS);

	FOR_EACH_LEAD(l, leads) {
		float rise[ECG_MEDIAN_SAMPLES];

		for (int t = from; t < to; t++)
			rise[t] = ecg_mean(median->uv[l], t, t + SIDE_MS) -
				  ecg_mean(median->uv[l], t - SIDE_MS, t);
		for (unsigned b = 0; b < a->excerpt->n_beats; b++) {
			int origin = a->excerpt->beats[b].at_ms - ECG_MEDIAN_CENTRE;
			int first = ecg_activity_step(a, b, from) + 1;
			int last = ecg_activity_step(a, b, to) - 1;

			if (!a->excerpt->beats[b].dominant) {
				blank(a->rise[l], a->n_steps, first,
				      last + WIDER_MS / ACTIVITY_STEP_MS);
				continue;
			}
			for (int i = MAX(first, 0); i <= MIN(last, a->n_steps - 1); i++)
				if (a->rise[l][i] != 0)
					a->rise[l][i] -= rise[i * ACTIVITY_STEP_MS - origin];
		}
	}
}
