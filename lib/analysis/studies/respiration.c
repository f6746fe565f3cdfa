// SPDX-License-Identifier: MIT
// Breaths and their rate, from the record's respiration channel or else from its ECG.
#include <math.h>

#include "analysis/studies/study.h"
#include "base/numbers.h"
#include "chain/chain.h"

#define MIN_MEASURED_S 8
#define MIN_DERIVED_S 60
#define MIN_BREATHS 3
// Chance alone makes a few regular swings in the size of the QRS.
#define MIN_DERIVED_PERCENT 40
#define CURVE_HZ 25
#define SHOWN_S 60.0

struct breathing {
	size_t n_points;
	double *curve; // at CURVE_HZ
	size_t n, capacity;
	double *time_s, *length_ms, *rate;
};

static void keep_curve(void *userdata, const struct ecg_frames *frames)
{
	struct breathing *b = userdata;

	for (size_t i = 0; i < frames->n_frames && frames->respiration; i++) {
		size_t point = (size_t)(frames->time_ns[i] * CURVE_HZ / NS_PER_S);

		if (point < b->n_points)
			b->curve[point] = frames->respiration[i];
	}
}

static void keep_breath(void *userdata, const struct ecg_event *event)
{
	struct breathing *b = userdata;

	if (event->type != ECG_EVENT_BREATH || b->n == b->capacity)
		return;
	b->time_s[b->n] = (double)event->time_ns / NS_PER_S;
	b->length_ms[b->n] = event->value[0];
	b->rate[b->n++] = event->value[1];
}

static int find_breaths(const struct ecg_record *record, struct breathing *b,
			struct ecg_study *study, struct ecg_error *error)
{
	CLEANUP(ecg_chain_freep) struct ecg_chain *chain = NULL;
	const struct ecg_chain_config config = {
		.input = ecg_record_input_format(&record->info),
		.settings = ecg_settings_default,
		.beats = !record->info.has_respiration,
		.on_frames = keep_curve,
		.on_event = keep_breath,
		.userdata = b,
	};

	b->n_points = (size_t)(ecg_record_duration_s(record) * CURVE_HZ);
	// A breath takes two of the detector's ticks at least, and those are as long as points.
	b->capacity = b->n_points / 2 + 1;
	b->curve = ecg_study_array(study, b->n_points, sizeof(double));
	b->time_s = ecg_study_array(study, b->capacity, 3 * sizeof(double));
	if (!b->curve || !b->time_s)
		return ecg_fail_memory(error);
	b->length_ms = b->time_s + b->capacity;
	b->rate = b->length_ms + b->capacity;

	int r = ecg_chain_new(&config, &chain, error);
	if (r < 0)
		return r;
	ecg_chain_feed_record(chain, record);
	return 0;
}

static int add_figures(const struct breathing *b, bool derived, double duration_s,
		       struct ecg_study *study, struct ecg_error *error)
{
	double n = 0;
	double sum_ms = 0;
	double squares = 0;
	double min_ms = INFINITY;
	double max_ms = 0;

	for (size_t i = 0; i < b->n; i++) {
		if (isnan(b->length_ms[i]))
			continue;
		n++;
		sum_ms += b->length_ms[i];
		squares += ecg_square(b->length_ms[i]);
		min_ms = fmin(min_ms, b->length_ms[i]);
		max_ms = fmax(max_ms, b->length_ms[i]);
	}

	const double covered_percent = sum_ms / 10 / duration_s;
	if (derived && (n < MIN_BREATHS || covered_percent < MIN_DERIVED_PERCENT))
		return ecg_fail(
			error, -ENODATA,
			"no respiration channel, and the ECG is too noisy or shows too "
			"little breathing: regular in %.0f %% of the record, of %d %% needed",
			covered_percent, MIN_DERIVED_PERCENT);
	if (n < MIN_BREATHS)
		return ecg_fail(error, -ENODATA,
				"too short, too noisy or flat: the respiration channel shows %.0f "
				"whole breaths, and the study needs %d",
				n, MIN_BREATHS);

	const double mean_ms = sum_ms / n;
	const double sd_ms = sqrt(fmax(squares - sum_ms * mean_ms, 0) / (n - 1));
	ECG_STUDY_ADD(study, FIGURE,
		      .figure = {{{"source", "Source"}}, {NAN, derived ? "ECG" : "channel"}});
	ecg_study_figure(study, ECG_TERM("breaths_per_minute", "Rate", "/min"), 1, 60000 / mean_ms,
			 NULL);
	ecg_study_figure(study, ECG_TERM("cycles", "Whole breaths", NULL), 0, n, NULL);
	ecg_study_figure(study, ECG_TERM("mean_cycle_ms", "Mean cycle", "ms"), 0, mean_ms, NULL);
	ecg_study_figure(study, ECG_TERM("cycle_sd_ms", "SD of cycles", "ms"), 0, sd_ms, NULL);
	ecg_study_figure(study, ECG_TERM("shortest_cycle_ms", "Shortest", "ms"), 0, min_ms, NULL);
	ecg_study_figure(study, ECG_TERM("longest_cycle_ms", "Longest", "ms"), 0, max_ms, NULL);
	ecg_study_figure(study, ECG_TERM("covered_percent", "Record covered", "%"), 0,
			 covered_percent, NULL);
	if (sd_ms > mean_ms / 2)
		ECG_STUDY_ADD(study, NOTE,
			      .text = "The cycles vary widely, as with movement or pauses: check "
				      "the curve.");
	if (derived)
		ECG_STUDY_ADD(
			study, NOTE,
			.text = "Estimated from the size of the QRS, where that swings "
				"regularly. It cannot show apnoea, and is about a beat late.");
	return 0;
}

static void add_breaths(const struct breathing *b, bool derived, struct ecg_study *study)
{
	static const struct ecg_study_column columns[] = {{{"time_s", "Time", "s"}, 3},
							  {{"length_ms", "Cycle", "ms"}, 0}};
	struct ecg_study_value *cells = ecg_study_array(study, b->n, 2 * sizeof(*cells));
	double *marks = ecg_study_array(study, b->n, sizeof(double));

	if (!cells || !marks)
		return;
	// The curve shows a minute, from a little before the first breath.
	const double from_s = fmax(floor(b->time_s[0] / 10 - 0.5) * 10, 0);
	const size_t first = (size_t)(from_s * CURVE_HZ);
	const size_t n_points = MIN(b->n_points - first, (size_t)(SHOWN_S * CURVE_HZ));
	size_t n_marks = 0;

	for (size_t i = 0; i < b->n; i++) {
		size_t point = (size_t)(b->time_s[i] * CURVE_HZ);

		cells[2 * i].number = b->time_s[i];
		cells[2 * i + 1].number = b->length_ms[i];
		if (point < first + n_points)
			marks[n_marks++] = b->curve[point];
	}
	ECG_STUDY_ADD(study, TABLE, .table = {"breaths", true, 2, columns, b->n, cells});
	ECG_STUDY_ADD(
		study, CHART,
		.chart = {"Breathing",
			  true,
			  {"Time, s"},
			  {derived ? "Change of the QRS, µV" : "In the channel's unit"},
			  {{ECG_SERIES_LINE, n_points, b->curve + first,
			    .first = from_s + 1.0 / CURVE_HZ, .step = 1.0 / CURVE_HZ},
			   {ECG_SERIES_POINTS, n_marks, marks, b->time_s, .name = "Breath"}}});
	ECG_STUDY_ADD(study, CHART,
		      .chart = {"Rate",
				true,
				{"Time, s", 0, (double)b->n_points / CURVE_HZ},
				{"Breaths a minute"},
				{{ECG_SERIES_POINTS, b->n, b->rate, b->time_s}}});
}

int ecg_study_respiration(const struct ecg_record *record,
			  UNUSED const struct ecg_study_options *options, struct ecg_study *study,
			  struct ecg_error *error)
{
	const bool derived = !record->info.has_respiration;
	const double duration_s = ecg_record_duration_s(record);
	const int min_s = derived ? MIN_DERIVED_S : MIN_MEASURED_S;
	struct breathing breathing = {0};

	if (duration_s < min_s)
		return ecg_fail(error, -ENODATA, "too short: %.0f s, and breathing %s needs %d s",
				duration_s, derived ? "from the ECG alone" : "on a channel", min_s);

	int r = find_breaths(record, &breathing, study, error);
	if (r >= 0)
		r = add_figures(&breathing, derived, duration_s, study, error);
	if (r >= 0)
		add_breaths(&breathing, derived, study);
	return r;
}
