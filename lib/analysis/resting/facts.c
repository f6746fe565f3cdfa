// SPDX-License-Identifier: MIT
#include "analysis/resting/facts.h"

#include "analysis/signal/measure.h"
#include "base/numbers.h"
#include "base/text.h"

#define QRS_START_MS 30
#define QRS_LATE_MS 50
#define MAX_RATIO 999

static const struct {
	const char *name, *unit;
} words[ECG_N_FACTS] = {
	[FACT_AGE] = {"Age", "years"},
	[FACT_RATE] = {"Rate", "/min"},
	[FACT_P] = {"P", "ms"},
	[FACT_PR] = {"PR", "ms"},
	[FACT_QRS] = {"QRS", "ms"},
	[FACT_QTC] = {"QTc Fridericia", "ms"},
	[FACT_P_AXIS] = {"P axis", "°"},
	[FACT_QRS_AXIS] = {"QRS axis", "°"},
	[FACT_SOKOLOW_LYON] = {"S in V1 + R in V5 or V6", "µV"},
	[FACT_CORNELL] = {"R in aVL + S in V3", "µV"},
	[FACT_LIMB_VOLTAGE] = {"Largest QRS in the limb leads", "µV"},
	[FACT_CHEST_VOLTAGE] = {"Largest QRS in the chest leads", "µV"},
	[FACT_NOISE] = {"Noise in the usual lead, rms", "µV"},
	[FACT_FIBRILLATION] = {"Fibrillation found by the monitor", "s"},
	[FACT_BEATS] = {"Beats", ""},
	[FACT_BASIC_RATE] = {"Rate without ectopic beats", "/min"},
	[FACT_RR_SCATTER] = {"Usual change of RR", "%"},
	[FACT_RR_RANGE] = {"Range of RR", "%"},
	[FACT_LONGEST_RR] = {"Longest RR", "ms"},
	[FACT_VENTRICULAR_BEATS] = {"Early beats of another shape", ""},
	[FACT_VENTRICULAR_RUN] = {"Ventricular beats in a row", ""},
	[FACT_EARLY_BEATS] = {"Early beats of the usual shape", ""},
	[FACT_ALTERNATING] = {"Ectopic beats that alternate", ""},
	[FACT_PACED_BEATS] = {"Beats with a pulse at QRS", ""},
	[FACT_ATRIAL_PACED_BEATS] = {"Beats with a pulse at P", ""},
	[FACT_TIED_P] = {"P waves in the median beat", ""},
	[FACT_P_LIKENESS] = {"Likeness of P from beat to beat", "%"},
	[FACT_FLUTTER] = {"Regularity of atrial waves", "%"},
	[FACT_FLUTTER_RATE] = {"Rate of atrial waves", "/min"},
	[FACT_ATRIAL_RATE] = {"Rate of P waves", "/min"},
	[FACT_BLOCKED_P] = {"P waves without QRS", ""},
	[FACT_PR_RANGE] = {"Range of PR", "ms"},
	[FACT_P_HEIGHT] = {"P", "µV"},
	[FACT_P_TERMINAL] = {"P terminal force", "µV·ms"},
	[FACT_Q_DEPTH] = {"Q depth", "µV"},
	[FACT_Q_WIDTH] = {"Q", "ms"},
	[FACT_Q_TO_R] = {"Q/R", "%"},
	[FACT_R_HEIGHT] = {"R", "µV"},
	[FACT_R2_HEIGHT] = {"R′", "µV"},
	[FACT_R_PEAK] = {"R peak time", "ms"},
	[FACT_S_DEPTH] = {"S depth", "µV"},
	[FACT_S_WIDTH] = {"S", "ms"},
	[FACT_R_TO_S] = {"R/S", "%"},
	[FACT_QRS_NET] = {"Mean of QRS", "µV"},
	[FACT_QRS_START] = {"Level 30 ms into QRS", "µV"},
	[FACT_QRS_LATE] = {"Mean of the last 50 ms of QRS", "µV"},
	[FACT_J] = {"J", "µV"},
	[FACT_ST] = {"ST60", "µV"},
	[FACT_ST_SLOPE] = {"Rise from ST20 to ST60", "µV"},
	[FACT_T] = {"T", "µV"},
};

void ecg_fact_describe(enum ecg_fact fact, enum ecg_lead_id lead, double value,
		       struct ecg_evidence *ret)
{
	if (fact < FACT_FIRST_OF_LEAD)
		ECG_TEXT_SET(ret->name, words[fact].name);
	else
		snprintf(ret->name, sizeof(ret->name), "%s in %.4s", words[fact].name,
			 ecg_lead_from_id(lead).name);
	ECG_TEXT_SET(ret->unit, words[fact].unit);
	ret->value = value;
}

void ecg_facts_init(struct ecg_facts *facts)
{
	for (unsigned f = 0; f < ECG_N_FACTS; f++) {
		facts->of[f] = NAN;
		for (unsigned l = 0; l < ECG_N_STANDARD_LEADS; l++)
			facts->of_lead[l][f] = NAN;
	}
}

static double or_zero(double value)
{
	return isnan(value) ? 0 : value;
}

static double percent(double part, double whole)
{
	return part > 0 ? fmin(100 * part / whole, MAX_RATIO) : 0;
}

static void from_lead(const struct ecg_lead_analysis *lead, const int *at, double *of)
{
	int onset = at[ECG_MARKER_QRS_ONSET], end = at[ECG_MARKER_QRS_END];
	double w[ECG_N_WAVE_FIGURES];

	for (unsigned i = 0; i < ECG_N_WAVE_FIGURES; i++)
		w[i] = or_zero(lead->figures[i]);
	if (at[ECG_MARKER_P_ONSET] >= 0) {
		of[FACT_P_HEIGHT] = fmax(w[ECG_WAVE_P_UV], w[ECG_WAVE_P2_UV]);
		of[FACT_P_TERMINAL] = fmax(-w[ECG_WAVE_P2_UV] * w[ECG_WAVE_P2_MS], 0);
	}
	of[FACT_Q_DEPTH] = -w[ECG_WAVE_Q_UV];
	of[FACT_Q_WIDTH] = w[ECG_WAVE_Q_MS];
	of[FACT_R_HEIGHT] = fmax(w[ECG_WAVE_R_UV], w[ECG_WAVE_R2_UV]);
	of[FACT_R2_HEIGHT] = w[ECG_WAVE_R2_UV];
	of[FACT_R_PEAK] = w[ECG_WAVE_R_PEAK_MS];
	of[FACT_S_DEPTH] = -fmin(w[ECG_WAVE_S_UV], w[ECG_WAVE_S2_UV]);
	of[FACT_S_WIDTH] = fmax(w[ECG_WAVE_S_MS], w[ECG_WAVE_S2_MS]);
	of[FACT_Q_TO_R] = percent(of[FACT_Q_DEPTH], of[FACT_R_HEIGHT]);
	of[FACT_R_TO_S] = percent(of[FACT_R_HEIGHT], fmax(of[FACT_S_DEPTH], of[FACT_Q_DEPTH]));
	of[FACT_QRS_NET] = ecg_mean(lead->median_uv, onset, end);
	of[FACT_QRS_START] = lead->median_uv[MIN(onset + QRS_START_MS, end)];
	of[FACT_QRS_LATE] = ecg_mean(lead->median_uv, MAX(end - QRS_LATE_MS, onset), end);
	of[FACT_J] = lead->figures[ECG_WAVE_J_UV];
	of[FACT_ST] = lead->figures[ECG_WAVE_ST60_UV];
	of[FACT_ST_SLOPE] = lead->figures[ECG_WAVE_ST60_UV] - lead->figures[ECG_WAVE_ST20_UV];
	of[FACT_T] = w[ECG_WAVE_T_UV];
}

// Of the deepest negative wave, be it called Q or S.
static double depth(const double *of)
{
	return fmax(of[FACT_Q_DEPTH], of[FACT_S_DEPTH]);
}

// Known only if all six leads are.
static double largest_qrs(const struct ecg_facts *facts, enum ecg_lead_id first)
{
	double largest = 0;

	for (unsigned l = first; l < first + 6; l++) {
		double size = facts->of_lead[l][FACT_R_HEIGHT] + depth(facts->of_lead[l]);

		if (isnan(size))
			return NAN;
		largest = fmax(largest, size);
	}
	return largest;
}

static double usual_noise_uv(const struct ecg_analysis *analysis)
{
	double noises_uv[ECG_MAX_LEADS];
	size_t n = 0;

	for (unsigned l = 0; l < analysis->n_leads; l++)
		if (!isnan(analysis->leads[l].noise_uv))
			noises_uv[n++] = analysis->leads[l].noise_uv;
	return ecg_quantile(noises_uv, n, 0.5);
}

void ecg_facts_from_analysis(const struct ecg_analysis *analysis, struct ecg_facts *facts)
{
	static const enum ecg_figure figures[] = {
		[FACT_RATE] = ECG_FIGURE_HEART_RATE,
		[FACT_P] = ECG_FIGURE_P,
		[FACT_PR] = ECG_FIGURE_PR,
		[FACT_QRS] = ECG_FIGURE_QRS,
		[FACT_QTC] = ECG_FIGURE_QTC_FRIDERICIA,
		[FACT_P_AXIS] = ECG_FIGURE_P_AXIS,
		[FACT_QRS_AXIS] = ECG_FIGURE_QRS_AXIS,
	};
	double *of = facts->of, (*lead)[ECG_N_FACTS] = facts->of_lead;
	int at[ECG_N_MARKERS];

	// Rounded as they are printed, so that a statement never contradicts its evidence.
	of[FACT_AGE] = floor(analysis->age_years);
	for (unsigned f = FACT_RATE; f < ARRAY_SIZE(figures); f++)
		of[f] = round(analysis->figures[figures[f]]);
	of[FACT_NOISE] = round(usual_noise_uv(analysis));
	of[FACT_TIED_P] = !isnan(of[FACT_PR]);
	ecg_marker_places(analysis, at);
	for (enum ecg_lead_id id = 0; id < ECG_N_STANDARD_LEADS; id++) {
		const struct ecg_lead_analysis *measured = ecg_analysis_lead(analysis, id);

		if (measured && measured->reason == ECG_REASON_WAVE_ABSENT)
			from_lead(measured, at, lead[id]);
	}
	of[FACT_SOKOLOW_LYON] = depth(lead[ECG_LEAD_V1]) + fmax(lead[ECG_LEAD_V5][FACT_R_HEIGHT],
								lead[ECG_LEAD_V6][FACT_R_HEIGHT]);
	of[FACT_CORNELL] = lead[ECG_LEAD_AVL][FACT_R_HEIGHT] + depth(lead[ECG_LEAD_V3]);
	of[FACT_LIMB_VOLTAGE] = largest_qrs(facts, ECG_LEAD_I);
	of[FACT_CHEST_VOLTAGE] = largest_qrs(facts, ECG_LEAD_V1);
}
