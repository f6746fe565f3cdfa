// SPDX-License-Identifier: MIT
#include "analysis/resting/p-train.h"

#include "base/numbers.h"

// In steps.
enum {
	WAVE_STEPS = 128 / ACTIVITY_STEP_MS,
	MIN_PP = 360 / ACTIVITY_STEP_MS, // faster than this is flutter or fibrillation
	MAX_PP = 1400 / ACTIVITY_STEP_MS,
	MIN_PR = 100 / ACTIVITY_STEP_MS, // from the start of the wave's window
	MAX_PR = 480 / ACTIVITY_STEP_MS,
	MAX_PR_RANGE = 140 / ACTIVITY_STEP_MS,
};

#define MIN_RR_MS 760 // has room for two P waves
#define MIN_FOLLOWED 0.7
#define MODELS 3
#define MIN_UV 6.0F // rms
#define ALIKE 0.72F
#define ON_TIME 0.14	// of the usual PP
#define MIN_ON_TIME 0.8 // share of the intervals
#define MIN_SEEN 0.55	// share of the waves that the rate implies; QRS complexes hide some
#define MAX_WAVES (ACTIVITY_MAX_STEPS / MIN_PP + 1)

struct train {
	unsigned n;
	int at[MAX_WAVES];
};

// The power in the window that starts at each step.
static void window_power(const struct ecg_activity *a, uint32_t leads, float *ret)
{
	float power[ACTIVITY_MAX_STEPS] = {0};
	double sum = 0;

	FOR_EACH_LEAD(l, leads)
		for (int i = 0; i < a->n_steps; i++)
			power[i] += a->rise[l][i] * a->rise[l][i];
	for (int i = a->n_steps - 1; i >= 0; i--) {
		sum += power[i] - (i + WAVE_STEPS < a->n_steps ? power[i + WAVE_STEPS] : 0);
		ret[i] = (float)sum;
	}
}

// The places that look like the one at `model`.
static void match(const struct ecg_activity *a, uint32_t leads, const float *power, int model,
		  struct train *ret)
{
	float cross[ACTIVITY_MAX_STEPS] = {0}, best = 0;
	int n = a->n_steps - WAVE_STEPS;

	FOR_EACH_LEAD(l, leads)
		for (int k = 0; k < WAVE_STEPS; k += 2)
			for (int i = 0; i < n; i++)
				cross[i] += 2 * a->rise[l][model + k] * a->rise[l][i + k];
	ret->n = 0;
	for (int i = 0; i < n; i++) {
		float likeness = 2 * cross[i] / (power[i] + power[model]);
		bool apart = !ret->n || i - ret->at[ret->n - 1] >= MIN_PP;

		if (likeness < ALIKE || (!apart && likeness <= best))
			continue;
		ret->n += apart;
		ret->at[ret->n - 1] = i;
		best = likeness;
	}
}

// Tries the strongest wave of each of the longest pauses, and keeps the one that recurs most.
static void find_train(const struct ecg_activity *a, uint32_t leads, struct train *ret)
{
	float power[ACTIVITY_MAX_STEPS], room[ECG_MAX_ANALYSED_BEATS];
	float least = MIN_UV * MIN_UV * WAVE_STEPS * (float)__builtin_popcount(leads);
	int from[ECG_MAX_ANALYSED_BEATS], n_pauses = (int)a->excerpt->n_beats - 1;

	window_power(a, leads, power);
	for (int b = 0; b < n_pauses; b++) {
		int to = ecg_activity_step(a, b + 1, a->markers[ECG_MARKER_QRS_ONSET]);

		from[b] = MAX(ecg_activity_step(a, b, a->markers[ECG_MARKER_T_END]), 0);
		room[b] = (float)(MIN(to, a->n_steps) - WAVE_STEPS - from[b]);
	}
	ret->n = 0;
	for (int tries = 0; tries < MODELS; tries++) {
		int b = ecg_peak(room, 0, n_pauses - 1, 1);
		struct train train;

		if (room[b] <= 0)
			break;

		int model = ecg_peak(power, from[b], from[b] + (int)room[b], 1);

		room[b] = 0;
		if (power[model] < least)
			continue;
		match(a, leads, power, model, &train);
		if (train.n > ret->n)
			*ret = train;
	}
}

// The usual interval in steps, or NaN if the waves are too few or keep no time.
static double usual_pp(const struct train *train, int n_steps)
{
	double intervals[MAX_WAVES];
	unsigned n = 0, n_on_time = 0;

	for (unsigned i = 1; i < train->n; i++)
		intervals[n++] = train->at[i] - train->at[i - 1];

	double pp = ecg_quantile(intervals, n, 0.35);

	for (unsigned i = 0; i < n; i++)
		n_on_time +=
			intervals[i] > pp / 2 && fabs(remainder(intervals[i], pp)) <= ON_TIME * pp;
	if (pp > MAX_PP || n_on_time < MIN_ON_TIME * n || train->n < MIN_SEEN * n_steps / pp)
		return NAN;
	return pp;
}

bool ecg_p_train_assess(const struct ecg_activity *a, uint32_t leads, struct ecg_facts *facts)
{
	double *of = facts->of, shortest = NAN, longest = NAN;
	unsigned n_blocked = 0, n_followed = 0, beat = 0;
	struct train train;
	int last_pr = MIN_PR;

	if (!(of[FACT_LONGEST_RR] >= MIN_RR_MS) || a->markers[ECG_MARKER_T_END] < 0)
		return false;
	find_train(a, leads, &train);

	double pp = usual_pp(&train, a->n_steps);

	for (unsigned i = 0; i < train.n; i++) {
		int qrs = 0;

		while (beat < a->excerpt->n_beats &&
		       (qrs = ecg_activity_step(a, beat, a->markers[ECG_MARKER_QRS_ONSET])) <
			       train.at[i])
			beat++;
		// Before the first beat or in a gap, the detector may have missed one.
		if (beat == 0 || beat == a->excerpt->n_beats || a->excerpt->beats[beat].after_gap)
			continue;

		int pr = qrs - train.at[i];

		if (pr >= pp + MIN_PR) {
			const struct ecg_excerpt_beat *before = &a->excerpt->beats[beat - 1];
			bool on_time =
				i > 0 && fabs(train.at[i] - train.at[i - 1] - pp) <= ON_TIME * pp;

			// After an ectopic beat the wave may just find the ventricles refractory.
			n_blocked += before[0].dominant && before[1].dominant &&
				     (before->beat_class == ECG_BEAT_NORMAL ||
				      (on_time && last_pr >= MIN_PR));
		} else if (a->excerpt->beats[beat].dominant) {
			n_followed++;
			shortest = fmin(shortest, pr);
			longest = fmax(longest, pr);
		}
		last_pr = pr;
	}
	if (!n_blocked)
		return n_followed >= MIN_FOLLOWED * (a->excerpt->n_beats - 1) &&
		       longest <= MAX_PR && longest - shortest <= MAX_PR_RANGE;
	of[FACT_BLOCKED_P] = n_blocked;
	of[FACT_ATRIAL_RATE] = 60000 / (pp * ACTIVITY_STEP_MS);
	of[FACT_PR_RANGE] = (longest - shortest) * ACTIVITY_STEP_MS;
	return false;
}
