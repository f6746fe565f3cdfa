// SPDX-License-Identifier: MIT
#include "analysis/signal/measure.h"

#include "analysis/signal/trace.h"
#include "analysis/signal/waves.h"
#include "base/numbers.h"

#define AXIS_MIN_UV 5		// mean size of the frontal vector
#define QRS_AXIS_MIN_SHARE 0.08 // of the net area in the whole area

// The hexaxial system. An augmented lead is √3/2 as long as a bipolar one.
static const struct {
	enum ecg_lead_id id;
	double x, y;
} frontal_leads[] = {
	{ECG_LEAD_I, 1, 0},
	{ECG_LEAD_II, 0.5, 0.866},
	{ECG_LEAD_III, -0.5, 0.866},
	{ECG_LEAD_AVR, -0.75, -0.433},
	{ECG_LEAD_MINUS_AVR, 0.75, 0.433},
	{ECG_LEAD_AVL, 0.75, -0.433},
	{ECG_LEAD_AVF, 0, 0.866},
	{ECG_LEAD_X, 1, 0},
	{ECG_LEAD_Y, 0, 1},
};

void ecg_marker_places(const struct ecg_analysis *analysis, int ret[static ECG_N_MARKERS])
{
	for (unsigned i = 0; i < ECG_N_MARKERS; i++)
		ret[i] = isnan(analysis->markers_ms[i]) ? -1 : (int)lround(analysis->markers_ms[i]);
}

static void set(struct ecg_analysis *analysis, enum ecg_figure figure, double value,
		enum ecg_reason otherwise)
{
	analysis->figures[figure] = value;
	analysis->reasons[figure] = isnan(value) ? otherwise : ECG_REASON_NONE;
}

// The direction of the vector that best explains the net areas of the frontal leads.
static void measure_axis(const struct ecg_median *median, struct ecg_analysis *analysis,
			 enum ecg_figure figure, int from, int to)
{
	double xx = 0, xy = 0, yy = 0, x = 0, y = 0, whole = 0;
	int qrs_onset = (int)analysis->markers_ms[ECG_MARKER_QRS_ONSET];
	unsigned n = 0;

	for (size_t i = 0; i < ARRAY_SIZE(frontal_leads); i++) {
		const struct ecg_lead_analysis *lead =
			ecg_analysis_lead(analysis, frontal_leads[i].id);
		double a = frontal_leads[i].x, b = frontal_leads[i].y;

		if (frontal_leads[i].id == ECG_LEAD_X && n >= 2)
			break;
		if (!lead || !(median->leads & BIT(lead - analysis->leads)))
			continue;

		const float *uv = median->uv[lead - analysis->leads];
		float level = ecg_trace_level(uv, figure == ECG_FIGURE_P_AXIS ? from : qrs_onset);

		// P may ride on the end of the T wave before it.
		if (figure == ECG_FIGURE_P_AXIS)
			level = (level + uv[to]) / 2;

		double mean = ecg_mean(uv, from, to) - level;

		for (int t = from; t < to; t++)
			whole += fabsf(uv[t] - level) / (float)(to - from);
		xx += a * a;
		xy += a * b;
		yy += b * b;
		x += a * mean;
		y += b * mean;
		n++;
	}

	double determinant = xx * yy - xy * xy;

	if (determinant < 0.1) {
		set(analysis, figure, NAN, ECG_REASON_TOO_FEW_LEADS);
		return;
	}

	double left = (x * yy - y * xy) / determinant, down = (y * xx - x * xy) / determinant;
	bool clear = hypot(left, down) >= fmax(AXIS_MIN_UV, QRS_AXIS_MIN_SHARE * whole / n);

	set(analysis, figure, clear ? atan2(down, left) * 180 / M_PI : NAN,
	    ECG_REASON_INDETERMINATE);
}

static void measure_intervals(struct ecg_analysis *analysis)
{
	const double *at = analysis->markers_ms;
	double qt = at[ECG_MARKER_T_END] - at[ECG_MARKER_QRS_ONSET];
	double rr_s = analysis->figures[ECG_FIGURE_RR] / 1000;

	set(analysis, ECG_FIGURE_P, at[ECG_MARKER_P_END] - at[ECG_MARKER_P_ONSET],
	    ECG_REASON_NO_P_WAVE);
	set(analysis, ECG_FIGURE_PR, at[ECG_MARKER_QRS_ONSET] - at[ECG_MARKER_P_ONSET],
	    ECG_REASON_NO_P_WAVE);
	set(analysis, ECG_FIGURE_QRS, at[ECG_MARKER_QRS_END] - at[ECG_MARKER_QRS_ONSET],
	    ECG_REASON_NONE);
	set(analysis, ECG_FIGURE_QT, qt, ECG_REASON_NO_T_WAVE);
	set(analysis, ECG_FIGURE_QTC_BAZETT, qt / sqrt(rr_s), ECG_REASON_NO_T_WAVE);
	set(analysis, ECG_FIGURE_QTC_FRIDERICIA, qt / cbrt(rr_s), ECG_REASON_NO_T_WAVE);
	set(analysis, ECG_FIGURE_QTC_FRAMINGHAM, qt + 154 * (1 - rr_s), ECG_REASON_NO_T_WAVE);
	set(analysis, ECG_FIGURE_QTC_HODGES, qt + 1.75 * (60 / rr_s - 60), ECG_REASON_NO_T_WAVE);
}

void ecg_measure(const struct ecg_median *median, struct ecg_analysis *analysis)
{
	int at[ECG_N_MARKERS];

	ecg_marker_places(analysis, at);

	int onset = at[ECG_MARKER_QRS_ONSET], end = at[ECG_MARKER_QRS_END];

	measure_intervals(analysis);
	set(analysis, ECG_FIGURE_P_AXIS, NAN, ECG_REASON_NO_P_WAVE);
	set(analysis, ECG_FIGURE_T_AXIS, NAN, ECG_REASON_NO_T_WAVE);
	if (at[ECG_MARKER_P_ONSET] >= 0)
		measure_axis(median, analysis, ECG_FIGURE_P_AXIS, at[ECG_MARKER_P_ONSET],
			     at[ECG_MARKER_P_END]);
	measure_axis(median, analysis, ECG_FIGURE_QRS_AXIS, onset, end);
	if (at[ECG_MARKER_T_END] >= 0)
		measure_axis(median, analysis, ECG_FIGURE_T_AXIS, end, at[ECG_MARKER_T_END]);

	FOR_EACH_LEAD(l, median->leads) {
		struct ecg_lead_analysis *lead = &analysis->leads[l];
		float level = ecg_trace_level(median->uv[l], onset);

		for (int t = median->first; t <= median->last; t++)
			lead->median_uv[t] = median->uv[l][t] - level;
		lead->noise_uv = median->noise_uv[l];
		lead->reason = ECG_REASON_WAVE_ABSENT;
		ecg_waves_measure(median, l, at, lead->figures);
	}
}
