// SPDX-License-Identifier: MIT
#include "analysis/atrial.h"

#include "analysis/numbers.h"

#define STEP_MS 4
#define SLOPE_STEPS 5 // on either side: means over 20 ms, which hide 50 Hz
#define MAX_STEPS (1000 * ECG_ANALYSIS_SECONDS / STEP_MS)
#define MAX_P_STEPS 64
#define TIED_LIKENESS 60

// The slopes of the leads, zero in and near the QRS complexes and wherever there is no signal.
struct activity {
	int n_steps;
	uint32_t leads;
	float slope[ECG_MAX_LEADS][MAX_STEPS];
};

static void trace_activity(const struct ecg_strip *strip, const int *markers, struct activity *a)
{
	int before = ECG_MEDIAN_CENTRE - markers[ECG_MARKER_QRS_ONSET];
	int after = markers[ECG_MARKER_QRS_END] - ECG_MEDIAN_CENTRE;

	FOR_EACH_LEAD(l, a->leads) {
		float means[MAX_STEPS];

		for (int i = 0; i < a->n_steps; i++)
			means[i] = ecg_mean(strip->uv[l], i * STEP_MS, (i + 1) * STEP_MS);
		for (unsigned b = 0; b < strip->n_beats; b++) {
			int at = strip->beats[b].at_ms;

			for (int i = MAX((at - before) / STEP_MS, 0);
			     i <= MIN((at + after) / STEP_MS, a->n_steps - 1); i++)
				means[i] = NAN;
		}
		for (int i = SLOPE_STEPS; i + SLOPE_STEPS <= a->n_steps; i++) {
			float slope = 0;

			for (int k = 0; k < SLOPE_STEPS; k++)
				slope += means[i + k] - means[i - 1 - k];
			a->slope[l][i] = isnan(slope) ? 0 : slope / SLOPE_STEPS;
		}
	}
}

static double p_likeness(const struct ecg_strip *strip, const struct activity *a,
			 const int *markers)
{
	int length = MIN((markers[ECG_MARKER_P_END] - markers[ECG_MARKER_P_ONSET]) / STEP_MS,
			 MAX_P_STEPS);
	int starts[ECG_MAX_ANALYSED_BEATS];
	double both[ECG_MAX_ANALYSED_BEATS] = {0}, own[ECG_MAX_ANALYSED_BEATS] = {0};
	double others[ECG_MAX_ANALYSED_BEATS] = {0};
	unsigned n = 0;

	for (unsigned b = 0; b < strip->n_beats; b++) {
		int start =
			(strip->beats[b].at_ms - ECG_MEDIAN_CENTRE + markers[ECG_MARKER_P_ONSET]) /
			STEP_MS;

		if (strip->beats[b].dominant && start >= 0 && start + length <= a->n_steps)
			starts[n++] = start;
	}
	if (n < 2)
		return NAN;
	FOR_EACH_LEAD(l, a->leads) {
		float waves[ECG_MAX_ANALYSED_BEATS][MAX_P_STEPS], sum[MAX_P_STEPS] = {0};
		double power = 0;

		for (unsigned b = 0; b < n; b++) {
			float mean = ecg_mean(a->slope[l], starts[b], starts[b] + length);

			for (int i = 0; i < length; i++)
				sum[i] += waves[b][i] = a->slope[l][starts[b] + i] - mean;
			power += ecg_dot(waves[b], waves[b], 0, length);
		}

		double total = ecg_dot(sum, sum, 0, length);
		double weight = 1 / (power - total / n + 9.0 * n * length);

		for (unsigned b = 0; b < n; b++) {
			double self = ecg_dot(waves[b], waves[b], 0, length);
			double cross = ecg_dot(waves[b], sum, 0, length);

			both[b] += weight * (cross - self);
			own[b] += weight * self;
			others[b] += weight * (total - 2 * cross + self);
		}
	}
	for (unsigned b = 0; b < n; b++)
		both[b] /= sqrt(own[b] * others[b]) + 1e-9;
	return 100 * ecg_quantile(both, n, 0.5);
}

int ecg_atrial_assess(const struct ecg_strip *strip, uint32_t leads,
		      const int markers[static ECG_N_MARKERS], struct ecg_facts *facts)
{
	CLEANUP(freep) struct activity *a = calloc(1, sizeof(*a));

	if (!a)
		return -ENOMEM;
	a->leads = leads;
	a->n_steps = MIN(strip->length_ms / STEP_MS, MAX_STEPS);
	trace_activity(strip, markers, a);
	facts->of[FACT_P_LIKENESS] =
		markers[ECG_MARKER_P_ONSET] < 0 ? 0 : p_likeness(strip, a, markers);
	return facts->of[FACT_P_LIKENESS] >= TIED_LIKENESS;
}
