// SPDX-License-Identifier: MIT
#include "model/analysis.h"

#include <math.h>

#include "base/text.h"

const struct ecg_term ecg_reason_terms[ECG_N_REASONS] = {
	[ECG_REASON_NONE] = {"none", ""},
	[ECG_REASON_TOO_SHORT] = {"too_short", "recording too short"},
	[ECG_REASON_NO_SIGNAL] = {"no_signal", "signal missing"},
	[ECG_REASON_FLAT] = {"flat", "flat"},
	[ECG_REASON_CLIPPED] = {"clipped", "clipped"},
	[ECG_REASON_NOISE] = {"noise", "noisy"},
	[ECG_REASON_DRIFT] = {"drift", "baseline unsteady"},
	[ECG_REASON_CALIBRATION] = {"calibration", "test signal, not a patient"},
	[ECG_REASON_TOO_FEW_BEATS] = {"too_few_beats", "too few beats"},
	[ECG_REASON_TOO_FEW_LEADS] = {"too_few_leads", "too few leads"},
	[ECG_REASON_NO_P_WAVE] = {"no_p_wave", "no P wave tied to the QRS complex"},
	[ECG_REASON_NO_T_WAVE] = {"no_t_wave", "T wave too flat to find its end"},
	[ECG_REASON_WAVE_ABSENT] = {"wave_absent", "wave absent"},
	[ECG_REASON_INDETERMINATE] = {"indeterminate", "indeterminate"},
};

const struct ecg_term ecg_marker_terms[ECG_N_MARKERS] = {
	[ECG_MARKER_P_ONSET] = {"p_onset_ms", "P onset", "ms"},
	[ECG_MARKER_P_END] = {"p_end_ms", "P end", "ms"},
	[ECG_MARKER_QRS_ONSET] = {"qrs_onset_ms", "QRS onset", "ms"},
	[ECG_MARKER_QRS_END] = {"qrs_end_ms", "QRS end", "ms"},
	[ECG_MARKER_T_END] = {"t_end_ms", "T end", "ms"},
};

const struct ecg_term ecg_figure_terms[ECG_N_FIGURES] = {
	[ECG_FIGURE_HEART_RATE] = {"heart_rate_bpm", "Rate", "/min"},
	[ECG_FIGURE_RR] = {"rr_ms", "RR", "ms"},
	[ECG_FIGURE_P] = {"p_ms", "P", "ms"},
	[ECG_FIGURE_PR] = {"pr_ms", "PR", "ms"},
	[ECG_FIGURE_QRS] = {"qrs_ms", "QRS", "ms"},
	[ECG_FIGURE_QT] = {"qt_ms", "QT", "ms"},
	[ECG_FIGURE_QTC_BAZETT] = {"qtc_bazett_ms", "QTc Bazett", "ms"},
	[ECG_FIGURE_QTC_FRIDERICIA] = {"qtc_fridericia_ms", "QTc Fridericia", "ms"},
	[ECG_FIGURE_QTC_FRAMINGHAM] = {"qtc_framingham_ms", "QTc Framingham", "ms"},
	[ECG_FIGURE_QTC_HODGES] = {"qtc_hodges_ms", "QTc Hodges", "ms"},
	[ECG_FIGURE_P_AXIS] = {"p_axis_deg", "P axis", "°"},
	[ECG_FIGURE_QRS_AXIS] = {"qrs_axis_deg", "QRS axis", "°"},
	[ECG_FIGURE_T_AXIS] = {"t_axis_deg", "T axis", "°"},
};

const struct ecg_term ecg_wave_terms[ECG_N_WAVE_FIGURES] = {
	[ECG_WAVE_P_UV] = {"p_uv", "P", "µV"},
	[ECG_WAVE_P2_UV] = {"p2_uv", "P′", "µV"},
	[ECG_WAVE_Q_UV] = {"q_uv", "Q", "µV"},
	[ECG_WAVE_R_UV] = {"r_uv", "R", "µV"},
	[ECG_WAVE_S_UV] = {"s_uv", "S", "µV"},
	[ECG_WAVE_R2_UV] = {"r2_uv", "R′", "µV"},
	[ECG_WAVE_S2_UV] = {"s2_uv", "S′", "µV"},
	[ECG_WAVE_J_UV] = {"j_uv", "J", "µV"},
	[ECG_WAVE_ST20_UV] = {"st20_uv", "ST20", "µV"},
	[ECG_WAVE_ST40_UV] = {"st40_uv", "ST40", "µV"},
	[ECG_WAVE_ST60_UV] = {"st60_uv", "ST60", "µV"},
	[ECG_WAVE_ST80_UV] = {"st80_uv", "ST80", "µV"},
	[ECG_WAVE_T_UV] = {"t_uv", "T", "µV"},
	[ECG_WAVE_T2_UV] = {"t2_uv", "T′", "µV"},
	[ECG_WAVE_P_MS] = {"p_ms", "P", "ms"},
	[ECG_WAVE_P2_MS] = {"p2_ms", "P′", "ms"},
	[ECG_WAVE_Q_MS] = {"q_ms", "Q", "ms"},
	[ECG_WAVE_R_MS] = {"r_ms", "R", "ms"},
	[ECG_WAVE_S_MS] = {"s_ms", "S", "ms"},
	[ECG_WAVE_R2_MS] = {"r2_ms", "R′", "ms"},
	[ECG_WAVE_S2_MS] = {"s2_ms", "S′", "ms"},
	[ECG_WAVE_QRS_MS] = {"qrs_ms", "QRS", "ms"},
	[ECG_WAVE_T_MS] = {"t_ms", "T", "ms"},
	[ECG_WAVE_R_PEAK_MS] = {"r_peak_ms", "R peak", "ms"},
	[ECG_WAVE_QT_MS] = {"qt_ms", "QT", "ms"},
};

const struct ecg_term ecg_class_terms[ECG_N_CLASSES] = {
	[ECG_CLASS_NONE] = {"none", "No conclusion"},
	[ECG_CLASS_NORMAL] = {"normal", "Normal ECG"},
	[ECG_CLASS_BORDERLINE] = {"borderline", "Borderline ECG"},
	[ECG_CLASS_ABNORMAL] = {"abnormal", "Abnormal ECG"},
};

const struct ecg_term ecg_swap_terms[ECG_N_SWAPS] = {
	[ECG_SWAP_NONE] = {"none", ""},
	[ECG_SWAP_R_L] = {"R-L", "arm electrodes may be swapped"},
	[ECG_SWAP_R_F] = {"R-F", "right arm and left leg electrodes may be swapped"},
	[ECG_SWAP_R_N] = {"R-N", "right arm and right leg electrodes may be swapped"},
};

struct ecg_analysis *ecg_analysis_new(void)
{
	struct ecg_analysis *analysis = calloc(1, sizeof(*analysis));

	if (!analysis)
		return NULL;
	analysis->age_years = NAN;
	for (unsigned i = 0; i < ECG_N_MARKERS; i++)
		analysis->markers_ms[i] = NAN;
	for (unsigned i = 0; i < ECG_N_FIGURES; i++)
		analysis->figures[i] = NAN;
	for (unsigned l = 0; l < ECG_MAX_LEADS; l++) {
		struct ecg_lead_analysis *lead = &analysis->leads[l];

		lead->noise_uv = NAN;
		for (unsigned i = 0; i < ECG_N_WAVE_FIGURES; i++)
			lead->figures[i] = NAN;
		for (unsigned i = 0; i < ECG_MEDIAN_SAMPLES; i++)
			lead->median_uv[i] = NAN;
	}
	return analysis;
}

const struct ecg_lead_analysis *ecg_analysis_lead(const struct ecg_analysis *analysis,
						  enum ecg_lead_id id)
{
	for (unsigned l = 0; l < analysis->n_leads; l++)
		if (analysis->leads[l].lead.id == id)
			return &analysis->leads[l];
	return NULL;
}

void ecg_analysis_summarise(const struct ecg_analysis *analysis, struct ecg_summary *ret)
{
	const double *figures = analysis->figures;
	unsigned n = MIN(analysis->n_statements, ECG_MAX_STATEMENTS - 1);

	*ret = (struct ecg_summary){
		.present = true,
		.heart_rate_bpm = figures[ECG_FIGURE_HEART_RATE],
		.rr_ms = figures[ECG_FIGURE_RR],
		.p_ms = figures[ECG_FIGURE_P],
		.pr_ms = figures[ECG_FIGURE_PR],
		.qrs_ms = figures[ECG_FIGURE_QRS],
		.qt_ms = figures[ECG_FIGURE_QT],
		.qtc_ms = figures[ECG_FIGURE_QTC_BAZETT],
		.p_axis_deg = figures[ECG_FIGURE_P_AXIS],
		.qrs_axis_deg = figures[ECG_FIGURE_QRS_AXIS],
		.t_axis_deg = figures[ECG_FIGURE_T_AXIS],
		.n_statements = n + 1,
	};
	for (unsigned i = 0; i < n; i++) {
		ECG_TEXT_SET(ret->statements[i].code, analysis->statements[i].code);
		ECG_TEXT_SET(ret->statements[i].text, analysis->statements[i].text);
	}
	ECG_TEXT_SET(ret->statements[n].code, "SUMMARY");
	snprintf(ret->statements[n].text, sizeof(ret->statements[n].text), "%s (unconfirmed)",
		 ecg_class_terms[analysis->summary].text);
}

const char *ecg_analysis_faults(const struct ecg_analysis *analysis, char *text, size_t size)
{
	text[0] = '\0';
	for (enum ecg_reason reason = ECG_REASON_NONE + 1; reason < ECG_N_REASONS; reason++) {
		unsigned n = 0;

		for (unsigned l = 0; l < analysis->n_leads; l++)
			if (analysis->leads[l].fault == reason)
				ecg_text_add(text, size, n++ ? ", " : "; ", "%s",
					     analysis->leads[l].lead.name);
		if (n || analysis->fault == reason)
			ecg_text_add(text, size, n ? ": " : "; ", "%s",
				     ecg_reason_terms[reason].text);
	}
	if (analysis->swap)
		ecg_text_add(text, size, "; ", "%s", ecg_swap_terms[analysis->swap].text);
	return text;
}

const char *ecg_statement_evidence(const struct ecg_statement *statement, char *text, size_t size)
{
	text[0] = '\0';
	for (unsigned i = 0; i < statement->n_evidence; i++) {
		const struct ecg_evidence *item = &statement->evidence[i];
		bool joined = !item->unit[0] || item->unit[0] == '/' || !strcmp(item->unit, "°");

		ecg_text_add(text, size, ", ", "%s %ld%s%s", item->name, lround(item->value),
			     joined ? "" : " ", item->unit);
	}
	return text;
}
