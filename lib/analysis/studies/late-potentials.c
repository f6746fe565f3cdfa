// SPDX-License-Identifier: MIT
// Ventricular late potentials, by the standard of the ESC, AHA and ACC (Breithardt et al., 1991).
#include "analysis/signal/delineate.h"
#include "analysis/signal/trace.h"
#include "analysis/studies/signal-average.h"
#include "analysis/studies/study.h"
#include "base/numbers.h"
#include "chain/chain.h"

#define MIN_RATE_HZ 480 // for a band that ends at 250 Hz, with a clock that may be slow
#define ADVISED_RATE_HZ 970
#define LONGEST_S 1800
#define MIN_BEATS 25
#define ADVISED_NOISE_UV 0.7
#define MAX_NOISE_UV 2.0

#define SMOOTH_MS 5
#define NOISE_DEVIATIONS 3
#define MIN_THRESHOLD_UV 1.0 // for a signal with no noise at all
#define PR_NOISE_MS 20
#define PR_NOISE_BEFORE_MS 35 // the QRS onset
// The limits are sought outwards from this far inside those of the unfiltered QRS, and lie before
// the first quiet stretch of this length.
#define INSIDE_MS 20
#define ONSET_QUIET_MS 5
#define END_QUIET_MS 20

#define TERMINAL_MS 40
#define LOW_AMPLITUDE_UV 40
#define MAX_FILTERED_QRS_MS 114
#define MAX_LAS_MS 38
#define MIN_RMS_UV 20
#define WIDE_QRS_MS 120

#define SHOWN_FIRST (ECG_MEDIAN_CENTRE - 150)
#define SHOWN_MS 400
#define SHOWN_UV 100

struct limits {
	int onset, end;
};

static int make_excerpt(const struct ecg_record *record, const struct ecg_study_options *options,
			struct ecg_excerpt **ret, struct ecg_error *error)
{
	const struct ecg_record_info *info = &record->info;
	CLEANUP(ecg_record_freep) struct ecg_record *leads = NULL;
	struct ecg_settings settings = ecg_settings_default;

	// Made from the standard leads' wires, X, Y and Z would be neither Frank's nor orthogonal.
	for (int id = ECG_LEAD_X;
	     options->resting.lead_system != ECG_LEADS_FRANK && id <= ECG_LEAD_Z; id++)
		if (ecg_lead_find(info->leads, info->n_leads, id) < 0)
			return ecg_fail(error, -ENODATA,
					"the record lacks Frank's leads X, Y and Z; if the wires "
					"were placed for them, give --leads frank");
	if (info->rate_hz < MIN_RATE_HZ)
		return ecg_fail(
			error, -ENODATA,
			"%g Hz is too slow for late potentials, which need 500 Hz, or better 1000",
			info->rate_hz);
	settings.lead_system = ECG_LEADS_FRANK;
	int r = ecg_chain_run(record, &settings, false, &leads, error);
	if (r < 0)
		return r;
	if (ecg_record_duration_s(leads) < 1)
		return ecg_fail(error, -ENODATA, "the record is too short");
	*ret = ecg_excerpt_new(leads, 0, fmin(ecg_record_duration_s(leads), LONGEST_S));
	return *ret ? 0 : ecg_fail_memory(error);
}

static int check_average(const struct ecg_signal_average *average, unsigned n_beats,
			 struct ecg_error *error)
{
	if (average->n_averaged < MIN_BEATS && 2 * average->n_averaged >= n_beats)
		return ecg_fail(
			error, -ENODATA,
			"the record is too short: it has %u beats to average, and %d are needed",
			average->n_averaged, MIN_BEATS);
	if (average->n_averaged < MIN_BEATS)
		return ecg_fail(error, -ENODATA,
				"only %u of %u beats can be averaged: %u are noisy or invalid, and "
				"%u ectopic, paced or unlike the others",
				average->n_averaged, n_beats, average->n_noisy, average->n_unlike);
	if (average->noise_uv > MAX_NOISE_UV)
		return ecg_fail(error, -ENODATA,
				"the record is too noisy: %.1f µV are left after %u beats, and at "
				"most %.1f may be",
				average->noise_uv, average->n_averaged, MAX_NOISE_UV);
	return 0;
}

static double mean_at(const double *uv, int first, int n)
{
	double sum = 0;

	for (int t = first; t < first + n; t++)
		sum += uv[t];
	return sum / n;
}

static double threshold_of(const double *uv, int first, int n)
{
	double mean = mean_at(uv, first, n);
	double deviation = sqrt(fmax(ecg_square(ecg_rms(uv + first, n)) - ecg_square(mean), 0));

	return fmax(mean + NOISE_DEVIATIONS * deviation, MIN_THRESHOLD_UV);
}

// The middle of the outermost 5 ms whose mean is above the threshold.
static int find_limit(const double *uv, int from, int step, int quiet_ms, double threshold_uv)
{
	int limit = from;

	for (int t = from; t > AVERAGE_FIRST + SMOOTH_MS && t < AVERAGE_END - SMOOTH_MS;
	     t += step) {
		if (mean_at(uv, t - SMOOTH_MS / 2, SMOOTH_MS) > threshold_uv)
			limit = t;
		else if (abs(t - limit) > quiet_ms && abs(t - from) > 2 * INSIDE_MS)
			break;
	}
	return limit;
}

static struct limits find_limits(const struct ecg_signal_average *average, struct limits plain)
{
	const double *uv = average->magnitude_uv;
	double after_uv = threshold_of(uv, average->noise_at, AVERAGE_NOISE_MS);
	// The atria leave more in the PR segment than the noise alone.
	double before_uv =
		threshold_of(uv, MAX(plain.onset - PR_NOISE_BEFORE_MS, AVERAGE_FIRST), PR_NOISE_MS);

	return (struct limits){
		find_limit(uv, plain.onset + INSIDE_MS / 2, -1, ONSET_QUIET_MS,
			   fmax(before_uv, after_uv)),
		find_limit(uv, plain.end - INSIDE_MS, 1, END_QUIET_MS, after_uv),
	};
}

static int move_limits(const struct ecg_resting_options *options, struct limits *limits,
		       struct ecg_error *error)
{
	double onset = options->moved & BIT(ECG_MARKER_QRS_ONSET)
			       ? options->markers_ms[ECG_MARKER_QRS_ONSET]
			       : limits->onset;
	double end = options->moved & BIT(ECG_MARKER_QRS_END)
			     ? options->markers_ms[ECG_MARKER_QRS_END]
			     : limits->end;

	if (!(onset >= AVERAGE_FIRST && end < AVERAGE_END && end - onset >= TERMINAL_MS))
		return ecg_fail(error, options->moved ? -EINVAL : -ENODATA,
				"the filtered QRS, from %g to %g ms, must last %d ms and lie "
				"between %d and %d ms",
				onset, end, TERMINAL_MS, AVERAGE_FIRST, AVERAGE_END - 1);
	*limits = (struct limits){(int)lround(onset), (int)lround(end)};
	return 0;
}

static void add_figures(const struct ecg_signal_average *average, struct limits plain,
			struct limits filtered, struct ecg_study *study)
{
	const double *uv = average->magnitude_uv;
	double rms_uv = ecg_rms(uv + filtered.end - TERMINAL_MS, TERMINAL_MS);
	int plain_ms = plain.end - plain.onset, filtered_ms = filtered.end - filtered.onset,
	    low_ms = 0;

	while (low_ms < filtered_ms && uv[filtered.end - low_ms] < LOW_AMPLITUDE_UV)
		low_ms++;

	int n_met =
		(filtered_ms > MAX_FILTERED_QRS_MS) + (low_ms > MAX_LAS_MS) + (rms_uv < MIN_RMS_UV);
	const char *doubt = plain_ms >= WIDE_QRS_MS
				    ? "the criteria do not hold for a QRS of 120 ms or more"
			    : average->noise_uv > ADVISED_NOISE_UV && n_met < 2
				    ? "noise over 0.7 µV may hide them"
				    : NULL;
	const struct ecg_study_figure verdict = {
		{ECG_TERM("late_potentials", "Late potentials", "")},
		{doubt ? NAN : n_met >= 2},
		true,
		doubt};

	ECG_STUDY_ADD(study, HEADING, .text = "Filtered QRS, 40 to 250 Hz");
	ecg_study_figure(study, ECG_TERM("filtered_qrs_ms", "Duration", "ms"), 0, filtered_ms,
			 NULL);
	ecg_study_figure(study, ECG_TERM("las40_ms", "LAS40", "ms"), 0, low_ms, NULL);
	ecg_study_figure(study, ECG_TERM("rms40_uv", "RMS40", "µV"), 1, rms_uv, NULL);
	ecg_study_figure(study, ECG_TERM("criteria_met", "Criteria met, of 3", ""), 0, n_met, NULL);
	ECG_STUDY_ADD(study, FIGURE, .figure = verdict);
	ecg_study_figure(study, ECG_TERM("qrs_onset_ms", "Onset", "ms"), 0, filtered.onset, NULL);
	ecg_study_figure(study, ECG_TERM("qrs_end_ms", "End", "ms"), 0, filtered.end, NULL);
	ECG_STUDY_ADD(study, HEADING, .text = "Averaging");
	ecg_study_figure(study, ECG_TERM("qrs_ms", "Unfiltered QRS", "ms"), 0, plain_ms, NULL);
	ecg_study_figure(study, ECG_TERM("noise_uv", "Noise", "µV"), 2, average->noise_uv, NULL);
	ecg_study_figure(study, ECG_TERM("beats_averaged", "Beats averaged", ""), 0,
			 average->n_averaged, NULL);
	ecg_study_figure(study, ECG_TERM("beats_unlike", "Ectopic or unlike", ""), 0,
			 average->n_unlike, NULL);
	ecg_study_figure(study, ECG_TERM("beats_noisy", "Noisy or invalid", ""), 0,
			 average->n_noisy, NULL);
	ECG_STUDY_ADD(study, NOTE,
		      .text = "Late potentials are present if two of these hold: duration over 114 "
			      "ms, LAS40 over 38 ms, RMS40 under 20 µV.");
}

static struct ecg_chart make_chart(const char *title, struct limits limits)
{
	return (struct ecg_chart){
		.title = title,
		.x = {"Time, ms", SHOWN_FIRST, SHOWN_FIRST + SHOWN_MS},
		.y = {"µV"},
		.n_guides = 2,
		.guides = {{true, limits.onset, "Onset"}, {true, limits.end, "End"}},
	};
}

static struct ecg_chart_series make_series(const double *uv, const char *name)
{
	return (struct ecg_chart_series){ECG_SERIES_LINE, SHOWN_MS, uv, NULL, SHOWN_FIRST, 1, name};
}

// `average` lives as long as the study.
static void add_charts(const struct ecg_signal_average *average, struct limits plain,
		       struct limits filtered, struct ecg_study *study)
{
	static const char *const names[AVERAGE_LEADS] = {"X", "Y", "Z"};
	double(*levelled)[SHOWN_MS] = ecg_study_array(study, AVERAGE_LEADS, sizeof(*levelled));
	struct ecg_chart leads = make_chart("Averaged leads", plain);
	struct ecg_chart passed = make_chart("Filtered leads", filtered);
	struct ecg_chart vector = make_chart("Vector magnitude", filtered);

	for (unsigned lead = 0; levelled && lead < AVERAGE_LEADS; lead++) {
		const float *uv = average->beat.uv[lead];
		float level_uv = ecg_trace_level(uv, plain.onset);

		for (int t = 0; t < SHOWN_MS; t++)
			levelled[lead][t] = uv[SHOWN_FIRST + t] - level_uv;
		leads.series[lead] = make_series(levelled[lead], names[lead]);
		passed.series[lead] =
			make_series(average->filtered_uv[lead] + SHOWN_FIRST, names[lead]);
	}
	vector.wide = true;
	vector.y.max = SHOWN_UV;
	vector.series[0] = make_series(average->magnitude_uv + SHOWN_FIRST, NULL);
	vector.guides[vector.n_guides++] =
		(struct ecg_chart_guide){false, LOW_AMPLITUDE_UV, "40 µV"};
	ECG_STUDY_ADD(study, CHART, .chart = leads);
	ECG_STUDY_ADD(study, CHART, .chart = passed);
	ECG_STUDY_ADD(study, CHART, .chart = vector);
}

int ecg_study_late_potentials(const struct ecg_record *record,
			      const struct ecg_study_options *options, struct ecg_study *study,
			      struct ecg_error *error)
{
	struct ecg_signal_average *average = ecg_study_array(study, 1, sizeof(*average));
	CLEANUP(ecg_excerpt_freep) struct ecg_excerpt *excerpt = NULL;
	struct limits plain;
	int r = make_excerpt(record, options, &excerpt, error);

	if (r < 0)
		return r;
	if (!average || ecg_signal_average(excerpt, average) < 0)
		return ecg_fail_memory(error);
	r = check_average(average, excerpt->n_beats, error);
	if (r < 0)
		return r;
	ecg_delineate_qrs(&average->beat, average->beat.leads, &plain.onset, &plain.end);

	struct limits filtered = find_limits(average, plain);
	r = move_limits(&options->resting, &filtered, error);
	if (r < 0)
		return r;
	add_figures(average, plain, filtered, study);
	if (options->resting.moved & (BIT(ECG_MARKER_QRS_ONSET) | BIT(ECG_MARKER_QRS_END)))
		ECG_STUDY_ADD(study, NOTE,
			      .text = "The limits of the filtered QRS were set by hand.");
	if (average->noise_uv > ADVISED_NOISE_UV)
		ECG_STUDY_ADD(
			study, NOTE,
			.text = "The noise is over the 0.7 µV that is advised; record for longer.");
	if (record->info.rate_hz < ADVISED_RATE_HZ)
		ECG_STUDY_ADD(study, NOTE,
			      .text = "The rate is under the 1000 Hz that is advised.");
	add_charts(average, plain, filtered, study);
	return 0;
}
