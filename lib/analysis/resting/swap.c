// SPDX-License-Identifier: MIT
// Swapped limb electrodes leave the chest leads as they were, so each way of undoing a swap is
// scored by how well leads I and II then agree with them.
#include "analysis/resting/swap.h"

#include "analysis/signal/measure.h"
#include "base/numbers.h"

#define EARLY_QRS_MS 40
#define SMALL_UV 5.0 // a wave this small says little
// By this much, in log odds, a swap has to beat the leads as they are. A very wide complex, such
// as a paced one, may point anywhere.
#define MARGIN 1.6
#define WIDE_MARGIN 3.0
#define WIDE_MS 150

#define N_SCORED (ECG_SWAP_R_F + 1)
#define LEGS_UV 80 // peak to peak
#define LEGS_SHARE 0.25F

enum part { PART_P, PART_EARLY_QRS, PART_QRS, PART_T };

// Weights of the correlations with leads I and II, from a logistic regression on public
// recordings (docs/analysis.md).
static const struct term {
	enum part part;
	bool right; // against V1, otherwise against V6
	double weights[2];
} terms[] = {
	{PART_P, false, {1.1, 0.8}},	   {PART_EARLY_QRS, false, {1.0, 0}},
	{PART_EARLY_QRS, true, {-1.6, 0}}, {PART_QRS, false, {1.2, 1.2}},
	{PART_T, false, {1.3, 0.2}},
};

// The true leads I and II as sums of the recorded ones.
static const double undo[N_SCORED][2][2] = {
	[ECG_SWAP_NONE] = {{1, 0}, {0, 1}},
	[ECG_SWAP_R_L] = {{-1, 0}, {-1, 1}},
	[ECG_SWAP_R_F] = {{1, -1}, {0, -1}},
};

static const float *median_of(const struct ecg_analysis *analysis, enum ecg_lead_id id)
{
	const struct ecg_lead_analysis *lead = ecg_analysis_lead(analysis, id);

	return lead && !isnan(lead->median_uv[ECG_MEDIAN_CENTRE]) ? lead->median_uv : NULL;
}

// `leads` are I, II and the chest lead.
static void score_term(const struct term *term, const float *const leads[static 3], const int *at,
		       double scores[static N_SCORED])
{
	int onset = at[ECG_MARKER_QRS_ONSET], end = at[ECG_MARKER_QRS_END];
	const int ranges[][2] = {
		[PART_P] = {at[ECG_MARKER_P_ONSET], at[ECG_MARKER_P_END]},
		[PART_EARLY_QRS] = {onset, MIN(onset + EARLY_QRS_MS, end)},
		[PART_QRS] = {onset, end},
		[PART_T] = {end, at[ECG_MARKER_T_END]},
	};
	int from = ranges[term->part][0], to = ranges[term->part][1], n = to - from;
	double limb_power = 0, chest_power = 0, products[2] = {0};

	for (int t = from; t < to; t++) {
		double x[3];

		for (int i = 0; i < 3; i++) {
			const float *uv = leads[i];

			x[i] = uv[t];
			if (term->part == PART_P)
				x[i] -= uv[from] + (uv[to] - uv[from]) * (double)(t - from) / n;
		}
		limb_power += (x[0] * x[0] + x[1] * x[1] + ecg_square(x[1] - x[0])) / (3 * n);
		chest_power += x[2] * x[2] / n;
		products[0] += x[0] * x[2] / n;
		products[1] += x[1] * x[2] / n;
	}

	double scale =
		sqrt((limb_power + SMALL_UV * SMALL_UV) * (chest_power + SMALL_UV * SMALL_UV));

	for (unsigned swap = 0; swap < N_SCORED; swap++)
		for (int i = 0; i < 2; i++)
			scores[swap] +=
				term->weights[i] / scale *
				(undo[swap][i][0] * products[0] + undo[swap][i][1] * products[1]);
}

static float size_uv(const float *uv, int from, int to)
{
	return uv[ecg_peak(uv, from, to, 1)] - uv[ecg_peak(uv, from, to, -1)];
}

// With R on the right leg, lead II lies between the legs, where there is next to no signal.
static bool between_legs(const float *one, const float *two, const int *at)
{
	int from = at[ECG_MARKER_QRS_ONSET], to = at[ECG_MARKER_QRS_END];

	return size_uv(two, from, to) < fminf(LEGS_UV, LEGS_SHARE * size_uv(one, from, to));
}

enum ecg_swap ecg_swap_suspect(const struct ecg_analysis *analysis)
{
	const float *left = median_of(analysis, ECG_LEAD_V6),
		    *right = median_of(analysis, ECG_LEAD_V1);
	const float *leads[] = {median_of(analysis, ECG_LEAD_I), median_of(analysis, ECG_LEAD_II),
				NULL};
	double scores[N_SCORED] = {0};
	int at[ECG_N_MARKERS];

	if (!left)
		left = median_of(analysis, ECG_LEAD_V5);
	if (!leads[0] || !leads[1] || !left)
		return ECG_SWAP_NONE;
	ecg_marker_places(analysis, at);
	if (between_legs(leads[0], leads[1], at))
		return ECG_SWAP_R_N;
	for (size_t i = 0; i < ARRAY_SIZE(terms); i++) {
		leads[2] = terms[i].right ? right : left;
		if (leads[2])
			score_term(&terms[i], leads, at, scores);
	}

	enum ecg_swap best =
		scores[ECG_SWAP_R_F] > scores[ECG_SWAP_R_L] ? ECG_SWAP_R_F : ECG_SWAP_R_L;

	double margin = analysis->figures[ECG_FIGURE_QRS] >= WIDE_MS ? WIDE_MARGIN : MARGIN;

	return scores[best] > scores[ECG_SWAP_NONE] + margin ? best : ECG_SWAP_NONE;
}
