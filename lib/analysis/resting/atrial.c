// SPDX-License-Identifier: MIT
#include "analysis/resting/atrial.h"

#include "analysis/resting/activity.h"
#include "analysis/resting/p-train.h"
#include "base/numbers.h"

#define MAX_P_STEPS 64
#define QUIET_UV 3.0 // no lead is trusted as if it had less noise than this

// How alike, in %, P has to be from beat to beat: the less regular the rhythm, the more.
#define LIKENESS_IF_REGULAR 35
#define LIKENESS_PER_SCATTER 4
#define MAX_LIKENESS 72
#define LIKENESS_IF_UNUSUAL 85 // after a pacemaker pulse, or with a very long PR
#define LIKENESS_IF_FOUND 20   // by the search for each wave
#define USUAL_P_MS 75	       // at least
#define MIN_PR_MS 60
#define UNUSUAL_PR_MS 310
#define COARSE_WAVES 50 // of FACT_FLUTTER: in an irregular rhythm, one may pass for P

#define FLUTTER_SHORTEST_STEPS (168 / ACTIVITY_STEP_MS)
#define FLUTTER_LONGEST_STEPS (300 / ACTIVITY_STEP_MS)
#define FLUTTER_MIN_PAIRS 300
#define FLUTTER_MIN_OPEN 0.3
#define FLUTTER_DIASTOLE_TRUST 0.85F // fewer samples agree by chance more often
#define FLUTTER_MIN_UV 5
#define FLUTTER_CLIP 1.4F // times the mean size, so that T waves do not outweigh the rest

// The usual correlation of a beat's P wave with the sum of all the others'. Quiet leads count most.
static double p_likeness(const struct ecg_activity *a, uint32_t leads)
{
	int onset = a->markers[ECG_MARKER_P_ONSET], starts[ECG_MAX_ANALYSED_BEATS];
	int length = MIN((a->markers[ECG_MARKER_P_END] - onset) / ACTIVITY_STEP_MS, MAX_P_STEPS);
	double both[ECG_MAX_ANALYSED_BEATS] = {0}, own[ECG_MAX_ANALYSED_BEATS] = {0};
	double others[ECG_MAX_ANALYSED_BEATS] = {0};
	unsigned n = 0;

	for (unsigned b = 0; b < a->excerpt->n_beats; b++) {
		int start = ecg_activity_step(a, b, onset);

		if (a->excerpt->beats[b].dominant && start >= 0 && start + length <= a->n_steps)
			starts[n++] = start;
	}
	if (n < 2)
		return 0;
	FOR_EACH_LEAD(l, leads) {
		float waves[ECG_MAX_ANALYSED_BEATS][MAX_P_STEPS], sum[MAX_P_STEPS] = {0};
		double power = 0;

		for (unsigned b = 0; b < n; b++) {
			float mean = ecg_mean(a->rise[l], starts[b], starts[b] + length);

			for (int i = 0; i < length; i++)
				sum[i] += waves[b][i] = a->rise[l][starts[b] + i] - mean;
			power += ecg_dot(waves[b], waves[b], 0, length);
		}

		double total = ecg_dot(sum, sum, 0, length);
		double weight = 1 / (power - total / n + QUIET_UV * QUIET_UV * n * length);

		for (unsigned b = 0; b < n; b++) {
			double self = ecg_dot(waves[b], waves[b], 0, length);
			double cross = ecg_dot(waves[b], sum, 0, length);

			both[b] += weight * (cross - self);
			own[b] += weight * self;
			others[b] += weight * (total - 2 * cross + self);
		}
	}
	for (unsigned b = 0; b < n; b++)
		both[b] = own[b] * others[b] > 0 ? both[b] / sqrt(own[b] * others[b]) : 0;
	return 100 * ecg_quantile(both, n, 0.5);
}

// The mean product of the values that lie `lag` apart, over the pairs that are both open.
static float covariance(const struct ecg_activity *a, const float *x, int lag, float *pairs)
{
	if (pairs[lag] == 0)
		pairs[lag] = fmaxf(ecg_dot(a->open, a->open + lag, 0, a->n_steps - lag),
				   FLUTTER_MIN_PAIRS);
	return ecg_dot(x, x + lag, 0, a->n_steps - lag) / pairs[lag];
}

// Flutter waves repeat after one period and after two, and not after half of one.
static void seek_flutter(const struct ecg_activity *a, uint32_t leads, float trust, double *of)
{
	float pairs[2 * FLUTTER_LONGEST_STEPS + 1] = {0};
	float n_open = ecg_dot(a->open, a->open, 0, a->n_steps);

	if (n_open < FLUTTER_MIN_OPEN * a->n_steps)
		return;
	FOR_EACH_LEAD(l, leads) {
		float x[ACTIVITY_MAX_STEPS], size = 0;
		float mean = ecg_dot(a->rise[l], a->open, 0, a->n_steps) / n_open;

		for (int i = 0; i < a->n_steps; i++) {
			x[i] = (a->rise[l][i] - mean) * a->open[i];
			size += fabsf(x[i]);
		}
		size /= n_open;
		if (!(size >= FLUTTER_MIN_UV))
			continue;
		for (int i = 0; i < a->n_steps; i++)
			x[i] = CLAMP(x[i], -FLUTTER_CLIP * size, FLUTTER_CLIP * size);

		float power = covariance(a, x, 0, pairs) / (100 * trust);

		for (int lag = FLUTTER_SHORTEST_STEPS; lag <= FLUTTER_LONGEST_STEPS; lag++) {
			float once = covariance(a, x, lag, pairs);

			if (once <= of[FACT_FLUTTER] * power)
				continue;

			float regularity = (fminf(once, covariance(a, x, 2 * lag, pairs)) -
					    fmaxf(covariance(a, x, lag / 2, pairs), 0)) /
					   power;

			if (regularity > of[FACT_FLUTTER]) {
				of[FACT_FLUTTER] = fminf(regularity, 100);
				of[FACT_FLUTTER_RATE] = 60000.0 / (lag * ACTIVITY_STEP_MS);
			}
		}
	}
}

// Those in which flutter waves are large, if there are any.
static uint32_t flutter_leads(const struct ecg_excerpt *excerpt, uint32_t leads)
{
	const uint32_t ids = BIT(ECG_LEAD_II) | BIT(ECG_LEAD_III) | BIT(ECG_LEAD_AVF) |
			     BIT(ECG_LEAD_V1) | BIT(ECG_LEAD_Y) | BIT(ECG_LEAD_NEHB_J);
	uint32_t best = 0;

	FOR_EACH_LEAD(l, leads)
		if (ids & BIT(excerpt->leads[l].id))
			best |= BIT(l);
	return best ? best : leads;
}

static bool is_tied(const int *markers, bool one_before_each, const double *of)
{
	int p_ms = markers[ECG_MARKER_P_END] - markers[ECG_MARKER_P_ONSET];
	int pr_ms = markers[ECG_MARKER_QRS_ONSET] - markers[ECG_MARKER_P_ONSET];
	bool far = pr_ms > UNUSUAL_PR_MS;
	double scatter = of[FACT_RR_SCATTER];

	if (markers[ECG_MARKER_P_ONSET] < 0 || pr_ms < MIN_PR_MS || (far && p_ms < USUAL_P_MS) ||
	    of[FACT_FLUTTER] >= ECG_FLUTTER_PERCENT || of[FACT_PR_RANGE] >= ECG_DISSOCIATED_MS)
		return false;
	if (one_before_each)
		return of[FACT_P_LIKENESS] >= LIKENESS_IF_FOUND;
	if (far || of[FACT_PACED_BEATS] >= of[FACT_BEATS] / 2 ||
	    (of[FACT_FLUTTER] >= COARSE_WAVES && scatter >= ECG_IRREGULAR_PERCENT))
		return of[FACT_P_LIKENESS] >= LIKENESS_IF_UNUSUAL;
	return of[FACT_P_LIKENESS] >=
	       fmin(LIKENESS_IF_REGULAR + LIKENESS_PER_SCATTER * scatter, MAX_LIKENESS);
}

int ecg_atrial_assess(const struct ecg_excerpt *excerpt, const struct ecg_median *median,
		      const int markers[static ECG_N_MARKERS], struct ecg_facts *facts)
{
	uint32_t leads = median->guides;
	uint32_t for_flutter = flutter_leads(excerpt, median->leads);
	CLEANUP(freep)
	struct ecg_activity *a = ecg_activity_new(excerpt, leads | for_flutter, markers);

	if (!a)
		return -ENOMEM;
	facts->of[FACT_FLUTTER] = 0;
	seek_flutter(a, for_flutter, 1, facts->of);
	// Small waves show only between the T waves.
	ecg_activity_close_t(a);
	seek_flutter(a, for_flutter, FLUTTER_DIASTOLE_TRUST, facts->of);
	ecg_activity_cancel_t(a, median, leads);
	facts->of[FACT_P_LIKENESS] = markers[ECG_MARKER_P_ONSET] < 0 ? 0 : p_likeness(a, leads);
	return is_tied(markers, ecg_p_train_assess(a, leads, facts), facts->of);
}
