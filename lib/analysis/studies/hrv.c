// SPDX-License-Identifier: MIT
// Heart-rate variability, as the Task Force of the ESC and NASPE (1996) and Baevsky define it.
#include <math.h>

#include "analysis/studies/normal-intervals.h"
#include "analysis/studies/rr-spectrum.h"
#include "analysis/studies/study.h"
#include "base/numbers.h"
#include "chain/chain.h"

#define MIN_S 30
#define MIN_INTERVALS 15
#define MAX_EXCLUDED_PERCENT 50
#define CAUTION_EXCLUDED_PERCENT 10
#define BIN_MS 50.0
#define N_BINS 200

static const struct {
	struct ecg_term term;
	double low_hz, high_hz;
	double min_s;
	const char *reason;
} bands[] = {
	{{"vlf_ms2", "VLF", "ms²"}, 0.003, 0.04, 256, "needs 256 s without a break"},
	{{"lf_ms2", "LF", "ms²"}, 0.04, 0.15, 110, "needs about 2 min without a break"},
	{{"hf_ms2", "HF", "ms²"}, 0.15, 0.4, 60, "needs 1 min without a break"},
};

struct series {
	size_t n_all, n, n_pairs;
	struct ecg_interval *all;
	double *time_s, *rr_ms; // of the normal intervals
	double *before, *after; // those of them that follow one another
};

static double mean_of(const double *x, size_t n)
{
	double sum = 0;

	for (size_t i = 0; i < n; i++)
		sum += x[i];
	return sum / (double)n;
}

// The sample standard deviation of a + sign × b.
static double deviation_of(const double *a, const double *b, double sign, size_t n)
{
	double mean = mean_of(a, n) + sign * mean_of(b, n);
	double sum = 0;

	for (size_t i = 0; i < n; i++)
		sum += ecg_square(a[i] + sign * b[i] - mean);
	return sqrt(sum / ((double)n - 1));
}

static bool gather(struct series *s, const struct ecg_event *events, size_t n_events,
		   struct ecg_study *study)
{
	s->all = ecg_study_array(study, n_events, sizeof(*s->all));
	s->time_s = ecg_study_array(study, n_events, 4 * sizeof(double));
	if (!s->all || !s->time_s)
		return false;
	s->rr_ms = s->time_s + n_events;
	s->before = s->rr_ms + n_events;
	s->after = s->before + n_events;

	s->n_all = ecg_intervals_from_events(events, n_events, s->all);
	for (size_t i = 0; i < s->n_all; i++) {
		if (s->all[i].excluded)
			continue;
		s->time_s[s->n] = s->all[i].time_s;
		s->rr_ms[s->n++] = s->all[i].rr_ms;
		if (i > 0 && !s->all[i - 1].excluded) {
			s->before[s->n_pairs] = s->all[i - 1].rr_ms;
			s->after[s->n_pairs++] = s->all[i].rr_ms;
		}
	}
	return true;
}

static void add_time_domain(const struct series *s, struct ecg_study *study)
{
	double mean_ms = mean_of(s->rr_ms, s->n);
	double pairs = (double)s->n_pairs;
	double squares = 0;
	double large = 0;

	for (size_t i = 0; i < s->n_pairs; i++) {
		squares += ecg_square(s->after[i] - s->before[i]);
		large += fabs(s->after[i] - s->before[i]) > 50;
	}
	ecg_study_figure(study, ECG_TERM("heart_rate_bpm", "Rate", "/min"), 1, 60000 / mean_ms,
			 NULL);
	ecg_study_figure(study, ECG_TERM("mean_rr_ms", "Mean NN", "ms"), 1, mean_ms, NULL);
	ecg_study_figure(study, ECG_TERM("sdnn_ms", "SDNN", "ms"), 2,
			 deviation_of(s->rr_ms, s->rr_ms, 0, s->n), NULL);
	ecg_study_figure(study, ECG_TERM("rmssd_ms", "RMSSD", "ms"), 2, sqrt(squares / pairs),
			 NULL);
	ecg_study_figure(study, ECG_TERM("pnn50_percent", "pNN50", "%"), 2, 100 * large / pairs,
			 NULL);
	ecg_study_figure(study, ECG_TERM("sd1_ms", "Poincaré SD1", "ms"), 2,
			 deviation_of(s->after, s->before, -1, s->n_pairs) / M_SQRT2, NULL);
	ecg_study_figure(study, ECG_TERM("sd2_ms", "Poincaré SD2", "ms"), 2,
			 deviation_of(s->after, s->before, 1, s->n_pairs) / M_SQRT2, NULL);
}

static size_t bin_of(double rr_ms)
{
	return (size_t)fmin(rr_ms / BIN_MS, N_BINS - 1);
}

// Returns the histogram, in per cent.
static struct ecg_chart_series add_baevsky(const struct series *s, double *shares,
					   struct ecg_study *study)
{
	double min_ms = INFINITY;
	double max_ms = 0;
	size_t mode = 0;

	for (size_t i = 0; i < s->n; i++) {
		min_ms = fmin(min_ms, s->rr_ms[i]);
		max_ms = fmax(max_ms, s->rr_ms[i]);
		shares[bin_of(s->rr_ms[i])] += 100 / (double)s->n;
	}
	for (size_t bin = 0; bin < N_BINS; bin++)
		mode = shares[bin] > shares[mode] ? bin : mode;

	double mode_ms = ((double)mode + 0.5) * BIN_MS;
	double range_ms = max_ms - min_ms;
	ecg_study_figure(study, ECG_TERM("mode_ms", "Mode", "ms"), 0, mode_ms, NULL);
	ecg_study_figure(study, ECG_TERM("mode_amplitude_percent", "Mode amplitude", "%"), 1,
			 shares[mode], NULL);
	ecg_study_figure(study, ECG_TERM("range_ms", "Range", "ms"), 1, range_ms, NULL);
	// Beats are timed to about a millisecond, and below that the index would measure the error.
	ecg_study_figure(study, ECG_TERM("stress_index", "Stress index", NULL), 1,
			 range_ms < 1 ? NAN : shares[mode] / (2 * mode_ms / 1000 * range_ms / 1000),
			 "the intervals do not vary");

	size_t first = bin_of(min_ms);
	return (struct ecg_chart_series){ECG_SERIES_BARS, bin_of(max_ms) - first + 1,
					 shares + first, .first = ((double)first + 0.5) * BIN_MS,
					 .step = BIN_MS};
}

static void add_bands(const struct ecg_rr_spectrum *spectrum, struct ecg_study *study)
{
	double power[ARRAY_SIZE(bands)];

	for (size_t b = 0; b < ARRAY_SIZE(bands); b++) {
		power[b] = spectrum->segment_s < bands[b].min_s
				   ? NAN
				   : ecg_rr_band(spectrum, bands[b].low_hz, bands[b].high_hz);
		ecg_study_figure(study, bands[b].term, 1, power[b], bands[b].reason);
	}
	ecg_study_figure(study, ECG_TERM("lf_hf", "LF/HF", NULL), 2,
			 power[2] >= 0.05 ? power[1] / power[2] : NAN, "needs both bands");
}

static void add_intervals(const struct series *s, struct ecg_study *study)
{
	static const struct ecg_study_column columns[] = {{{"time_s", "Time", "s"}, 4},
							  {{"rr_ms", "RR", "ms"}, 2},
							  {{"excluded", "Excluded"}}};
	struct ecg_study_value *cells = ecg_study_array(study, s->n_all, 3 * sizeof(*cells));
	double *x = ecg_study_array(study, s->n_all, 3 * sizeof(double));

	if (!cells || !x)
		return;
	double *normal = x + s->n_all;
	double *excluded = normal + s->n_all;
	for (size_t i = 0; i < s->n_all; i++) {
		const struct ecg_interval *interval = &s->all[i];

		cells[3 * i].number = interval->time_s;
		cells[3 * i + 1].number = interval->rr_ms;
		cells[3 * i + 2] = (struct ecg_study_value){NAN, interval->excluded};
		x[i] = interval->time_s - s->all[0].time_s;
		normal[i] = interval->excluded ? NAN : interval->rr_ms;
		// A gap's length would flatten the rest.
		excluded[i] = interval->excluded && interval->rr_ms < 2 * s->rr_ms[0]
				      ? interval->rr_ms
				      : NAN;
	}
	ECG_STUDY_ADD(study, TABLE, .table = {"intervals", true, 3, columns, s->n_all, cells});
	ECG_STUDY_ADD(study, CHART,
		      .chart = {"Rhythmogram",
				true,
				{"Time, s"},
				{"RR, ms"},
				{{ECG_SERIES_LINE, s->n_all, normal, x, .name = "Normal"},
				 {ECG_SERIES_POINTS, s->n < s->n_all ? s->n_all : 0, excluded, x,
				  .name = "Excluded"}}});
}

static void add_charts(const struct series *s, struct ecg_chart_series histogram,
		       const struct ecg_rr_spectrum *spectrum, struct ecg_study *study)
{
	double from_ms = histogram.first - 1.5 * BIN_MS;
	double to_ms = from_ms + ((double)histogram.n + 2) * BIN_MS;

	ECG_STUDY_ADD(
		study, CHART,
		.chart = {
			"Histogram", false, {"NN, ms", from_ms, to_ms}, {"Share, %"}, {histogram}});
	ECG_STUDY_ADD(study, CHART,
		      .chart = {"Scattergram",
				false,
				{"NN, ms", from_ms, to_ms},
				{"Next NN, ms", from_ms, to_ms},
				{{ECG_SERIES_POINTS, s->n_pairs, s->after, s->before}}});
	if (spectrum->n > 0)
		ECG_STUDY_ADD(study, CHART,
			      .chart = {"Spectrum",
					true,
					{"Frequency, Hz", 0, 0.5},
					{"ms²/Hz"},
					{{ECG_SERIES_AREA, spectrum->n, spectrum->density,
					  .step = spectrum->step_hz}},
					3,
					{{true, bands[1].low_hz, "LF"},
					 {true, bands[2].low_hz, "HF"},
					 {true, bands[2].high_hz}}});
}

// The commonest reason, by a majority vote (Boyer and Moore).
static const char *main_reason(const struct series *s)
{
	const char *reason = "";
	size_t lead = 0;

	for (size_t i = 0; i < s->n_all; i++) {
		if (!s->all[i].excluded)
			continue;
		reason = lead == 0 ? s->all[i].excluded : reason;
		lead += strcmp(reason, s->all[i].excluded) == 0 ? 1 : -1;
	}
	return reason;
}

int ecg_study_hrv_of_events(const struct ecg_event *events, size_t n_events,
			    struct ecg_study *study, struct ecg_error *error)
{
	struct ecg_rr_spectrum *spectrum = ecg_study_array(study, 1, sizeof(*spectrum));
	double *shares = ecg_study_array(study, N_BINS, sizeof(double));
	struct series s = {0};

	if (!spectrum || !shares || !gather(&s, events, n_events, study) ||
	    ecg_rr_spectrum(s.time_s, s.rr_ms, s.n, spectrum) < 0)
		return ecg_fail_memory(error);

	double normal_s = s.n ? mean_of(s.rr_ms, s.n) * (double)s.n / 1000 : 0;
	double excluded_percent = s.n_all ? 100 * (double)(s.n_all - s.n) / (double)s.n_all : 0;
	if (excluded_percent > MAX_EXCLUDED_PERCENT)
		return ecg_fail(error, -ENODATA,
				"too noisy or not sinus rhythm: %.0f %% of the intervals are not "
				"normal (%s)",
				excluded_percent, main_reason(&s));
	if (normal_s < MIN_S || s.n_pairs < MIN_INTERVALS)
		return ecg_fail(error, -ENODATA,
				"too short: %.0f s of normal intervals, and variability needs %d s",
				normal_s, MIN_S);

	ecg_study_figure(study, ECG_TERM("normal_intervals", "Normal intervals", NULL), 0,
			 (double)s.n, NULL);
	ecg_study_figure(study, ECG_TERM("excluded_percent", "Excluded", "%"), 1, excluded_percent,
			 NULL);
	add_time_domain(&s, study);
	struct ecg_chart_series histogram = add_baevsky(&s, shares, study);
	add_bands(spectrum, study);
	if (excluded_percent > CAUTION_EXCLUDED_PERCENT)
		ECG_STUDY_ADD(
			study, NOTE,
			.text = ecg_study_text(
				study,
				"Many intervals are excluded (%s): read the figures with care.",
				main_reason(&s)));
	add_intervals(&s, study);
	add_charts(&s, histogram, spectrum, study);
	return 0;
}

int ecg_study_hrv(const struct ecg_record *record, UNUSED const struct ecg_study_options *options,
		  struct ecg_study *study, struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *run = NULL;
	int r = ecg_chain_run(record, &ecg_settings_default, false, &run, error);

	return r < 0 ? r : ecg_study_hrv_of_events(run->events, run->n_events, study, error);
}
