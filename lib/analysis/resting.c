// SPDX-License-Identifier: MIT
#include "analysis/resting.h"

#include "analysis/resting/atrial.h"
#include "analysis/resting/quality.h"
#include "analysis/resting/rhythm.h"
#include "analysis/resting/swap.h"
#include "analysis/resting/window.h"
#include "analysis/rules/rules.h"
#include "analysis/signal/clean.h"
#include "analysis/signal/delineate.h"
#include "analysis/signal/measure.h"
#include "analysis/signal/shapes.h"
#include "base/numbers.h"
#include "chain/chain.h"

#define MIN_SECONDS 4
#define MIN_BEATS 3
#define CONTEXT_S 2    // given to the beat detector on either side
#define MIN_WAVE_MS 10 // between moved markers
#define MARKER_MARGIN_MS 20

struct work {
	const struct ecg_resting_options *options;
	struct ecg_excerpt *excerpt;
	struct ecg_analysis *analysis;
	struct ecg_median median;
	struct ecg_facts facts;
};

static int check_options(const struct ecg_record *record, const struct ecg_resting_options *options,
			 struct ecg_error *error)
{
	if (options->has_start &&
	    !(options->start_s >= 0 && options->start_s < ecg_record_duration_s(record)))
		return ecg_fail(error, -EINVAL, "the start, %g s, is outside the recording of %g s",
				options->start_s, ecg_record_duration_s(record));
	if (options->has_age &&
	    !(options->age_years >= 0 && options->age_years <= ECG_MAX_AGE_YEARS))
		return ecg_fail(error, -EINVAL, "the age must be from 0 to %d years",
				ECG_MAX_AGE_YEARS);
	return 0;
}

static int load_excerpt(const struct ecg_record *record, enum ecg_lead_system lead_system,
			double start_s, struct ecg_excerpt **ret, struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *slice = NULL;
	CLEANUP(ecg_record_freep) struct ecg_record *leads = NULL;
	struct ecg_settings settings = ecg_settings_default;
	double rate_hz = record->info.rate_hz;
	size_t first = (size_t)(fmax(start_s - CONTEXT_S, 0) * rate_hz);
	size_t n = (size_t)((ECG_ANALYSIS_SECONDS + 2 * CONTEXT_S) * rate_hz);

	settings.lead_system = lead_system == ECG_LEADS_CABRERA ? ECG_LEADS_STANDARD : lead_system;
	if (first || n < record->n_frames) {
		record = slice = ecg_record_slice(record, first, n);
		if (!slice)
			return ecg_fail_memory(error);
	}

	int r = ecg_chain_run(record, &settings, false, &leads, error);

	if (r < 0)
		return r;
	*ret = ecg_excerpt_new(leads, start_s - (double)first / rate_hz, ECG_ANALYSIS_SECONDS);
	return *ret ? 0 : ecg_fail_memory(error);
}

// Puts the caller's markers in place of those found.
static int move_markers(struct work *w, struct ecg_error *error)
{
	double *at = w->analysis->markers_ms, earliest = MAX(w->median.first, MARKER_MARGIN_MS);
	double latest = MIN(w->median.last, ECG_MEDIAN_SAMPLES - MARKER_MARGIN_MS);
	uint32_t moved = w->options->moved;
	bool no_p = false;

	for (unsigned m = 0; m < ECG_N_MARKERS; m++) {
		if (!(moved & BIT(m)))
			continue;
		at[m] = round(w->options->markers_ms[m]);
		no_p |= m <= ECG_MARKER_P_END && isnan(at[m]);
		if (at[m] < earliest || at[m] > latest)
			return ecg_fail(error, -EINVAL,
					"%s at %g ms is outside the median beat, %g to %g ms",
					ecg_marker_terms[m].text, at[m], earliest, latest);
	}
	if (no_p)
		at[ECG_MARKER_P_ONSET] = at[ECG_MARKER_P_END] = NAN;
	if (isnan(at[ECG_MARKER_P_ONSET]) != isnan(at[ECG_MARKER_P_END]))
		return ecg_fail(error, -EINVAL,
				"no P wave was found, so give its onset and its end");
	if (isnan(at[ECG_MARKER_QRS_ONSET]) || isnan(at[ECG_MARKER_QRS_END]))
		return ecg_fail(error, -EINVAL, "the QRS markers cannot be removed");
	for (unsigned m = 1; m < ECG_N_MARKERS; m++) {
		int gap_ms = m == ECG_MARKER_QRS_ONSET ? 0 : MIN_WAVE_MS;

		if (at[m] < at[m - 1] + gap_ms)
			return ecg_fail(error, -EINVAL, "%s at %g ms must come %safter %s at %g ms",
					ecg_marker_terms[m].text, at[m], gap_ms ? "well " : "",
					ecg_marker_terms[m - 1].text, at[m - 1]);
	}
	w->analysis->markers_moved = true;
	return 0;
}

static int find_markers(struct work *w, uint32_t leads)
{
	int at[ECG_N_MARKERS], *onset = &at[ECG_MARKER_QRS_ONSET], *end = &at[ECG_MARKER_QRS_END];

	ecg_delineate_qrs(&w->median, leads, onset, end);
	at[ECG_MARKER_T_END] = ecg_delineate_t(&w->median, leads, *onset, *end);
	if (!ecg_delineate_p(&w->median, leads, *onset, at[ECG_MARKER_T_END],
			     &at[ECG_MARKER_P_ONSET], &at[ECG_MARKER_P_END]))
		at[ECG_MARKER_P_ONSET] = at[ECG_MARKER_P_END] = -1;

	int tied = ecg_atrial_assess(w->excerpt, &w->median, at, &w->facts);

	for (unsigned m = tied > 0 ? 0 : ECG_MARKER_QRS_ONSET; m < ECG_N_MARKERS; m++)
		if (at[m] >= 0)
			w->analysis->markers_ms[m] = at[m];
	return MIN(tied, 0);
}

// Returns 0, the reason why nothing can be measured, or a negative errno.
static int measure(struct work *w, struct ecg_error *error)
{
	struct ecg_excerpt *excerpt = w->excerpt;

	if (excerpt->length_ms < 1000 * MIN_SECONDS)
		return ECG_REASON_TOO_SHORT;

	uint32_t leads = ecg_quality_check_signal(excerpt, w->analysis);

	if (!leads)
		return w->analysis->leads[0].fault;
	if (excerpt->n_beats < MIN_BEATS || excerpt->fibrillation_s >= w->analysis->duration_s / 2)
		return ECG_REASON_TOO_FEW_BEATS;
	if (excerpt->n_beats > ECG_MAX_ANALYSED_BEATS - ECG_EXCERPT_SPARE_BEATS)
		return ECG_REASON_NOISE;
	ecg_excerpt_remove_hum(excerpt);

	uint32_t guides = ecg_quality_guides(excerpt, w->analysis, leads);
	int r = ecg_shapes_sort(excerpt, guides);

	if (r < 0)
		return ecg_fail_memory(error);
	if (r < 2)
		return ECG_REASON_NOISE;
	ecg_median_make(excerpt, leads, guides, &w->median);
	w->median.leads = ecg_quality_check_beats(&w->median, w->analysis);
	if (!w->median.leads)
		return ECG_REASON_NOISE;
	if (guides & ~w->median.leads)
		w->median.guides = ecg_quality_guides(excerpt, w->analysis, w->median.leads);
	ecg_rhythm_assess(excerpt, &w->median, w->analysis, &w->facts);
	if (isnan(w->analysis->figures[ECG_FIGURE_RR]))
		return ECG_REASON_TOO_FEW_BEATS;
	if (find_markers(w, w->median.guides) < 0)
		return ecg_fail_memory(error);
	if (w->options->moved && (r = move_markers(w, error)) < 0)
		return r;
	ecg_measure(&w->median, w->analysis);
	return 0;
}

static void describe(const struct ecg_record *record, struct work *w)
{
	const struct ecg_patient *patient = &record->info.patient;
	struct ecg_analysis *analysis = w->analysis;

	analysis->duration_s = w->excerpt->length_ms / 1000.0;
	analysis->age_years =
		w->options->has_age ? w->options->age_years : ecg_record_age(&record->info);
	analysis->sex = w->options->sex ? w->options->sex : patient->sex;
	analysis->n_leads = w->excerpt->n_leads;
	for (unsigned l = 0; l < analysis->n_leads; l++)
		analysis->leads[l].lead = w->excerpt->leads[l];
}

// `failure` is why nothing could be measured, if so.
static void conclude(struct work *w, enum ecg_reason failure)
{
	struct ecg_analysis *analysis = w->analysis;

	if (failure)
		analysis->fault = failure;
	for (unsigned i = 0; failure && i < ECG_N_FIGURES; i++)
		analysis->reasons[i] = failure;
	for (unsigned l = 0; l < analysis->n_leads; l++) {
		struct ecg_lead_analysis *lead = &analysis->leads[l];

		if (!failure && !lead->reason && !lead->fault)
			lead->fault = ECG_REASON_NO_SIGNAL;
		if (!lead->reason)
			lead->reason = lead->fault ? lead->fault : failure;
	}
	ecg_quality_conclude(analysis);
	if (!failure) {
		analysis->swap = ecg_swap_suspect(analysis);
		ecg_facts_from_analysis(analysis, &w->facts);
	}
	w->facts.of[FACT_FIBRILLATION] = w->excerpt->fibrillation_s;
	ecg_rules_apply(&w->facts, analysis);
}

int ecg_resting_analyse(const struct ecg_record *record, const struct ecg_resting_options *options,
			struct ecg_analysis **ret, struct ecg_error *error)
{
	static const struct ecg_resting_options defaults;
	CLEANUP(freep) struct ecg_analysis *analysis = ecg_analysis_new();
	CLEANUP(ecg_excerpt_freep) struct ecg_excerpt *excerpt = NULL;
	CLEANUP(freep) struct work *w = calloc(1, sizeof(*w));

	if (!analysis || !w)
		return ecg_fail_memory(error);
	if (!options)
		options = &defaults;

	int r = check_options(record, options, error);

	if (r < 0)
		return r;
	analysis->start_s = options->has_start ? options->start_s : ecg_window_choose(record);
	r = load_excerpt(record, options->lead_system, analysis->start_s, &excerpt, error);
	if (r < 0)
		return r;
	w->options = options;
	w->excerpt = excerpt;
	w->analysis = analysis;
	ecg_facts_init(&w->facts);
	describe(record, w);
	r = measure(w, error);
	if (r < 0)
		return r;
	if (r > 0 && options->moved)
		return ecg_fail(error, -EINVAL, "there is no median beat to put markers on: %s",
				ecg_reason_terms[r].text);
	conclude(w, r);
	*ret = TAKE_PTR(analysis);
	return 0;
}
