// SPDX-License-Identifier: MIT
// QT dispersion: how far apart the T waves of the leads end, on the resting analysis's median beat.
#include "analysis/studies/study.h"
#include "base/numbers.h"

#define MIN_LEADS 6
#define MIN_T_UV 100 // the end of a smaller wave cannot be placed well enough
#define MIN_AFTER_J_MS 40
#define SHOWN_BEFORE_MS 100
#define SHOWN_AFTER_MS 120

enum { LEAD, QT, QTC, T_END, MOVED, LEFT_OUT, N_COLUMNS };

static const struct ecg_study_column columns[N_COLUMNS] = {
	[LEAD] = {{"lead", "Lead"}},	   [QT] = {{"qt_ms", "QT", "ms"}},
	[QTC] = {{"qtc_ms", "QTc", "ms"}}, [T_END] = {{"t_end_ms", "T end", "ms"}},
	[MOVED] = {{"marker", "Marker"}},  [LEFT_OUT] = {{"left_out", "Left out"}},
};

struct lead_end {
	double ms; // on the median beat; NaN if the lead is left out
	const char *left_out;
	bool moved;
};

static struct lead_end find_end(const struct ecg_lead_analysis *lead, double onset_ms)
{
	if (lead->reason != ECG_REASON_WAVE_ABSENT)
		return (struct lead_end){NAN, ecg_reason_terms[lead->reason].text};
	if (!(fabs(lead->figures[ECG_WAVE_T_UV]) >= MIN_T_UV))
		return (struct lead_end){NAN, "T wave too flat"};
	if (isnan(lead->figures[ECG_WAVE_QT_MS]))
		return (struct lead_end){NAN, "end of T unclear"};
	return (struct lead_end){onset_ms + lead->figures[ECG_WAVE_QT_MS]};
}

static int move_end(const struct ecg_analysis *analysis, const struct ecg_lead_marker *marker,
		    struct lead_end *ends, struct ecg_error *error)
{
	double ms = round(marker->ms);
	unsigned l = 0;

	while (l < analysis->n_leads &&
	       strcmp(analysis->leads[l].lead.name, marker->lead.name) != 0)
		l++;
	if (l == analysis->n_leads)
		return ecg_fail(error, -EINVAL, "there is no lead %s to move a marker in",
				marker->lead.name);
	if (isnan(ms)) {
		ends[l] = (struct lead_end){NAN, "by the operator"};
		return 0;
	}
	if (ms < analysis->markers_ms[ECG_MARKER_QRS_END] + MIN_AFTER_J_MS ||
	    ms >= ECG_MEDIAN_SAMPLES || isnan(analysis->leads[l].median_uv[(int)ms]))
		return ecg_fail(
			error, -EINVAL,
			"lead %s has no T wave to end at %g ms on the median beat, whose QRS "
			"ends at %g ms",
			marker->lead.name, ms, analysis->markers_ms[ECG_MARKER_QRS_END]);
	ends[l] = (struct lead_end){ms, .moved = true};
	return 0;
}

static int add_figures(const struct ecg_analysis *analysis, const struct lead_end *ends,
		       struct ecg_study *study, struct ecg_error *error)
{
	double shortest = NAN, longest = NAN,
	       root_rr = sqrt(analysis->figures[ECG_FIGURE_RR] / 1000);
	const char *last_reason = "the record has no more";
	unsigned n = 0;

	for (unsigned l = 0; l < analysis->n_leads; l++) {
		double qt = ends[l].ms - analysis->markers_ms[ECG_MARKER_QRS_ONSET];

		shortest = fmin(shortest, qt);
		longest = fmax(longest, qt);
		n += !isnan(qt);
		if (ends[l].left_out)
			last_reason = ecg_study_text(study, "%s: %s", analysis->leads[l].lead.name,
						     ends[l].left_out);
	}
	if (n < MIN_LEADS)
		return ecg_fail(
			error, -ENODATA,
			"too few leads: QT dispersion needs %d with a clear T wave, and there "
			"are %u (%s)",
			MIN_LEADS, n, last_reason);

	const struct {
		struct ecg_term term;
		double value;
	} figures[] = {
		{ecg_figure_terms[ECG_FIGURE_HEART_RATE], analysis->figures[ECG_FIGURE_HEART_RATE]},
		{ecg_figure_terms[ECG_FIGURE_QT], analysis->figures[ECG_FIGURE_QT]},
		{{"qtc_ms", "QTc Bazett", "ms"}, analysis->figures[ECG_FIGURE_QTC_BAZETT]},
		{{"leads_used", "Leads used"}, n},
		{{"shortest_qt_ms", "Shortest QT", "ms"}, shortest},
		{{"longest_qt_ms", "Longest QT", "ms"}, longest},
		{{"qt_dispersion_ms", "QT dispersion", "ms"}, longest - shortest},
		{{"qtc_dispersion_ms", "QTc dispersion", "ms"}, (longest - shortest) / root_rr},
		{{"qtc_dispersion_adjusted_ms", "QTc dispersion / √leads", "ms"},
		 (longest - shortest) / root_rr / sqrt(n)},
	};

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++)
		ecg_study_figure(study, figures[i].term, 0, figures[i].value,
				 ecg_reason_terms[ECG_REASON_NO_T_WAVE].text);
	return 0;
}

static void add_table(const struct ecg_analysis *analysis, const struct lead_end *ends,
		      struct ecg_study *study)
{
	struct ecg_study_value *cells =
		ecg_study_array(study, analysis->n_leads, N_COLUMNS * sizeof(*cells));

	if (!cells)
		return;
	for (unsigned l = 0; l < analysis->n_leads; l++) {
		struct ecg_study_value *row = &cells[l * N_COLUMNS];
		const char *how = ends[l].moved ? "moved" : "found";

		row[LEAD] = (struct ecg_study_value){NAN, analysis->leads[l].lead.name};
		row[QT].number = ends[l].ms - analysis->markers_ms[ECG_MARKER_QRS_ONSET];
		row[QTC].number = row[QT].number / sqrt(analysis->figures[ECG_FIGURE_RR] / 1000);
		row[T_END].number = ends[l].ms;
		row[MOVED] = (struct ecg_study_value){NAN, ends[l].left_out ? NULL : how};
		row[LEFT_OUT] = (struct ecg_study_value){NAN, ends[l].left_out};
	}
	ECG_STUDY_ADD(study, TABLE,
		      .table = {"leads", false, N_COLUMNS, columns, analysis->n_leads, cells});
}

static void add_complexes(const struct ecg_analysis *analysis, const struct lead_end *ends,
			  struct ecg_study *study)
{
	double onset = analysis->markers_ms[ECG_MARKER_QRS_ONSET], latest = onset;

	for (unsigned l = 0; l < analysis->n_leads; l++)
		latest = fmax(latest, ends[l].ms);

	int from = MAX((int)onset - SHOWN_BEFORE_MS, 0);
	int to = MIN((int)latest + SHOWN_AFTER_MS, ECG_MEDIAN_SAMPLES);

	for (unsigned l = 0; l < analysis->n_leads; l++) {
		if (isnan(analysis->leads[l].median_uv[ECG_MEDIAN_CENTRE]))
			continue;
		ECG_STUDY_ADD(
			study, COMPLEX,
			.complex_beat = {
				.label = analysis->leads[l].lead.name,
				.caption = ends[l].left_out ? "left out"
							    : ecg_study_text(study, "QT %.0f ms",
									     ends[l].ms - onset),
				.new_row = analysis->leads[l].lead.id == ECG_LEAD_V1,
				.uv = analysis->leads[l].median_uv + from,
				.n = to - from,
				.rate_hz = 1000,
				.n_markers = ends[l].left_out ? 2 : 3,
				.markers_ms = {onset - from,
					       analysis->markers_ms[ECG_MARKER_QRS_END] - from,
					       ends[l].ms - from},
			});
	}
}

static void add_notes(const struct ecg_analysis *analysis, struct ecg_study *study)
{
	char faults[256];

	ECG_STUDY_ADD(study, NOTE,
		      .text = ecg_study_text(study, "On the median beat of %g to %g s.",
					     analysis->start_s,
					     analysis->start_s + analysis->duration_s));
	if (ecg_analysis_faults(analysis, faults, sizeof(faults))[0])
		ECG_STUDY_ADD(study, NOTE,
			      .text = ecg_study_text(study, "The recording: %s.", faults));
	if (isnan(analysis->figures[ECG_FIGURE_PR]))
		ECG_STUDY_ADD(study, NOTE, .text = "Not sinus rhythm: read the figures with care.");
}

int ecg_study_qt(const struct ecg_record *record, const struct ecg_study_options *options,
		 struct ecg_study *study, struct ecg_error *error)
{
	// The study's items point into it.
	struct ecg_analysis *analysis = ecg_study_array(study, 1, sizeof(*analysis));
	CLEANUP(freep) struct ecg_analysis *resting = NULL;
	struct lead_end ends[ECG_MAX_LEADS] = {0};

	if (!analysis)
		return ecg_fail_memory(error);

	int r = ecg_resting_analyse(record, &options->resting, &resting, error);

	if (r < 0)
		return r;
	*analysis = *resting;
	if (isnan(analysis->figures[ECG_FIGURE_QRS]))
		return ecg_fail(error, -ENODATA, "QT cannot be measured: %s",
				ecg_reason_terms[analysis->reasons[ECG_FIGURE_QRS]].text);
	for (unsigned l = 0; l < analysis->n_leads; l++)
		ends[l] = find_end(&analysis->leads[l], analysis->markers_ms[ECG_MARKER_QRS_ONSET]);
	for (unsigned i = 0; r >= 0 && i < options->n_t_ends; i++)
		r = move_end(analysis, &options->t_ends[i], ends, error);
	if (r >= 0)
		r = add_figures(analysis, ends, study, error);
	if (r < 0)
		return r;
	add_notes(analysis, study);
	add_table(analysis, ends, study);
	add_complexes(analysis, ends, study);
	return 0;
}
