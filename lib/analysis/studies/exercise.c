// SPDX-License-Identifier: MIT
// The exercise test: trends of rate, ST, load and pressure, and a summary.
#include <math.h>

#include "analysis/studies/exercise.h"
#include "analysis/studies/study.h"
#include "chain/chain.h"

#define MIN_S 20
#define STEP_S 10
#define FIRST_S 5
#define LIKE_REST_S 60 // of a record without stages
#define CLEAR_CHANGE_UV 25
#define CAUTION_UNKNOWN_PERCENT 20
#define CHARTED_LEADS 3 // in each of the ST charts
#define ISCHAEMIC_UV (-100.0)

struct trends {
	size_t n;
	double *minutes, *rate_bpm;
	double *st_uv; // [lead][time]
	double known_percent;
};

struct extreme {
	double uv, time_s;
	unsigned lead;
};

static void exercise_done(struct ecg_exercise *exercise)
{
	ecg_record_free(exercise->leads);
	ecg_st_trend_done(&exercise->st);
}

static bool follow(const struct ecg_exercise *exercise, struct trends *t)
{
	unsigned n_leads = exercise->leads->info.n_leads;
	double n_known = 0;

	t->n = (size_t)(ecg_record_duration_s(exercise->leads) / STEP_S);
	t->minutes = ecg_study_array(exercise->study, t->n, (2 + n_leads) * sizeof(double));
	if (!t->minutes)
		return false;
	t->rate_bpm = t->minutes + t->n;
	t->st_uv = t->rate_bpm + t->n;
	for (size_t i = 0; i < t->n; i++) {
		double time_s = FIRST_S + STEP_S * (double)i;

		t->minutes[i] = time_s / 60;
		t->rate_bpm[i] = ecg_exercise_rate_bpm(exercise, time_s);
		for (unsigned l = 0; l < n_leads; l++) {
			t->st_uv[l * t->n + i] =
				ecg_st_trend_uv(&exercise->st, l, ECG_ST_AT_POINT, time_s);
			n_known += !isnan(t->st_uv[l * t->n + i]);
		}
	}
	t->known_percent = 100 * n_known / (double)(t->n * n_leads);
	return true;
}

// The first or last stage of this phase, or NULL.
static const struct ecg_stage *find_phase(const struct ecg_exercise *exercise, unsigned phase,
					  bool last)
{
	const struct ecg_stage *found = NULL;

	for (size_t i = 0; i < exercise->n_stages && (last || !found); i++)
		if (exercise->stages[i].load && exercise->stages[i].load->code == phase)
			found = &exercise->stages[i];
	return found;
}

// The middle of the rest, or else the record's beginning.
static double resting_s(const struct ecg_exercise *exercise)
{
	const struct ecg_stage *rest = find_phase(exercise, ECG_PHASE_REST, false);

	return rest ? (rest->start_s + rest->end_s) / 2 : FIRST_S;
}

// The greatest change from rest with this sign. aVR, which mirrors the others, is left out.
static struct extreme find_extreme(const struct ecg_exercise *exercise, const struct trends *t,
				   double sign)
{
	const struct ecg_record_info *info = &exercise->leads->info;
	const struct ecg_stage *rest = find_phase(exercise, ECG_PHASE_REST, false);
	double rest_end_s = rest ? rest->end_s : LIKE_REST_S, unreferenced_uv = 0;
	struct extreme found = {NAN, NAN};

	for (unsigned l = 0; l < info->n_leads; l++) {
		double from_uv =
			ecg_st_trend_uv(&exercise->st, l, ECG_ST_AT_POINT, resting_s(exercise));
		bool from_rest = true;

		for (size_t i = 0; info->leads[l].id != ECG_LEAD_AVR && i < t->n; i++) {
			if (isnan(from_uv)) {
				from_uv = t->st_uv[l * t->n + i];
				from_rest = 60 * t->minutes[i] <= rest_end_s;
			}

			double uv = sign * (t->st_uv[l * t->n + i] - from_uv);

			if (!from_rest)
				unreferenced_uv = fmax(unreferenced_uv, uv);
			else if (!isnan(uv) && !(fmax(uv, 0) <= found.uv))
				found = (struct extreme){fmax(uv, 0), 60 * t->minutes[i], l};
		}
	}
	// A lead with no level at rest moved further, so what was found is not the extreme.
	return unreferenced_uv > found.uv + CLEAR_CHANGE_UV ? (struct extreme){NAN, NAN} : found;
}

static void add_extreme(const struct ecg_exercise *exercise, struct extreme extreme,
			const char *what)
{
	bool has_place = extreme.uv >= 0.5; // shown as more than 0
	const char *reason =
		isnan(extreme.uv) ? "a lead's level at rest is uncertain" : "none was seen";
	struct ecg_study *study = exercise->study;
	const char *lead =
		ecg_study_text(study, "%s", exercise->leads->info.leads[extreme.lead].name);

	ecg_study_figure(study,
			 ECG_TERM(ecg_study_text(study, "st_%s_uv", what),
				  ecg_study_text(study, "ST %s from rest", what), "µV"),
			 0, extreme.uv, reason);
	ECG_STUDY_ADD(study, FIGURE,
		      .figure = {{{ecg_study_text(study, "st_%s_lead", what),
				   ecg_study_text(study, "Lead of %s", what)}},
				 {NAN, has_place ? lead : NULL},
				 .reason = reason});
	ecg_study_figure(study,
			 ECG_TERM(ecg_study_text(study, "st_%s_s", what),
				  ecg_study_text(study, "Time of %s", what), "s"),
			 0, has_place ? extreme.time_s : NAN, reason);
}

static void add_summary(const struct ecg_exercise *exercise, const struct trends *t,
			double age_years)
{
	static const char no_beats[] = "no beats were found",
			  no_stages[] = "the record has no such stage";
	static const char not_entered[] = "none was entered";
	const struct ecg_stage *first = find_phase(exercise, ECG_PHASE_EXERCISE, false);
	const struct ecg_stage *last = find_phase(exercise, ECG_PHASE_EXERCISE, true);
	const struct ecg_record *record = exercise->record, *leads = exercise->leads;
	struct ecg_study *study = exercise->study;
	double peak_bpm = NAN, load_w = NAN, systolic_mmhg = NAN, product = NAN, n_ventricular = 0;
	double end_s = last ? last->end_s : NAN;

	for (size_t i = 0; i < t->n; i++)
		peak_bpm = fmax(peak_bpm, t->rate_bpm[i]);
	for (size_t i = 0; i < record->n_events; i++) {
		const struct ecg_event *event = &record->events[i];

		if (event->type == ECG_EVENT_STAGE)
			load_w = fmax(load_w, event->value[0]);
		if (event->type != ECG_EVENT_PRESSURE)
			continue;
		systolic_mmhg = fmax(systolic_mmhg, event->value[0]);
		product =
			fmax(product,
			     event->value[0] * ecg_exercise_rate_bpm(exercise, ecg_event_s(event)));
	}
	for (size_t i = 0; i < leads->n_events; i++)
		n_ventricular += leads->events[i].type == ECG_EVENT_BEAT &&
				 leads->events[i].code == ECG_BEAT_VENTRICULAR;

	const struct {
		struct ecg_term term;
		double value;
		const char *reason;
	} figures[] = {
		{{"exercise_s", "Exercise", "s"}, first ? end_s - first->start_s : NAN, no_stages},
		{{"peak_load_w", "Peak load", "W"}, load_w, not_entered},
		{{"rest_heart_rate_bpm", "Rate at rest", "/min"},
		 ecg_exercise_rate_bpm(exercise, resting_s(exercise)),
		 no_beats},
		{{"peak_heart_rate_bpm", "Peak rate", "/min"}, peak_bpm, no_beats},
		// Fox, Naughton and Haskell, 1971.
		{{"predicted_percent", "Of 220 less age", "%"},
		 100 * peak_bpm / (220 - age_years),
		 "the age is unknown"},
		{{"recovery_bpm", "Fall in 1 min", "/min"},
		 ecg_exercise_rate_bpm(exercise, end_s) -
			 ecg_exercise_rate_bpm(exercise, end_s + 60),
		 "needs a minute of recovery"},
		{{"peak_systolic_mmhg", "Peak systolic", "mmHg"}, systolic_mmhg, not_entered},
		{{"double_product", "Rate × systolic"}, product, not_entered},
		{{"ventricular_beats", "Ventricular beats"}, n_ventricular},
		{{"st_point_ms", "ST point after J", "ms"}, exercise->point_ms},
	};

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++)
		ecg_study_figure(study, figures[i].term, 0, figures[i].value, figures[i].reason);
}

static void add_trend_table(const struct ecg_exercise *exercise, const struct trends *t)
{
	unsigned n_columns = 2 + exercise->leads->info.n_leads;
	struct ecg_study_column *columns = ecg_exercise_st_columns(exercise, 2);
	struct ecg_study_value *cells =
		ecg_study_array(exercise->study, t->n, n_columns * sizeof(*cells));

	if (!columns || !cells)
		return;
	columns[0].term = ECG_TERM("time_s", "Time", "s");
	columns[1] = (struct ecg_study_column){{"heart_rate_bpm", "Rate", "/min"}, 1};
	for (size_t i = 0; i < t->n; i++) {
		cells[i * n_columns].number = 60 * t->minutes[i];
		cells[i * n_columns + 1].number = t->rate_bpm[i];
		for (unsigned l = 0; l + 2 < n_columns; l++)
			cells[i * n_columns + 2 + l].number = t->st_uv[l * t->n + i];
	}
	ECG_STUDY_ADD(exercise->study, TABLE,
		      .table = {"trend", true, n_columns, columns, t->n, cells});
}

// One value of the record's events of one type. It is empty if none is known.
static struct ecg_chart_series event_series(const struct ecg_exercise *exercise, unsigned type,
					    unsigned value, const char *name)
{
	const struct ecg_record *record = exercise->record;
	double *x = ecg_study_array(exercise->study, record->n_events + 1, 2 * sizeof(*x));
	double *y = x ? x + record->n_events + 1 : NULL;
	bool is_load = type == ECG_EVENT_STAGE, known = false;
	size_t n = 0;

	for (size_t i = 0; x && i < record->n_events; i++)
		if (record->events[i].type == type) {
			x[n] = ecg_event_s(&record->events[i]) / 60;
			y[n] = record->events[i].value[value];
			known |= !isnan(y[n++]);
		}
	if (known && is_load) { // the last load holds to the end
		x[n] = ecg_record_duration_s(record) / 60;
		y[n] = y[n - 1];
		n++;
	}
	return (struct ecg_chart_series){is_load ? ECG_SERIES_STEPS : ECG_SERIES_POINTS,
					 known ? n : 0, y, x, .name = name};
}

static void add_charts(const struct ecg_exercise *exercise, const struct trends *t)
{
	const struct ecg_record_info *info = &exercise->leads->info;
	const struct ecg_axis time = {"Time, min", 0, ecg_record_duration_s(exercise->leads) / 60};
	const struct ecg_chart treadmill = {
		"Treadmill",
		true,
		time,
		{0},
		{event_series(exercise, ECG_EVENT_STAGE, 1, "Speed, km/h"),
		 event_series(exercise, ECG_EVENT_STAGE, 2, "Grade, %")},
	};
	struct ecg_study *study = exercise->study;
	struct ecg_axis level = {"µV", 2 * ISCHAEMIC_UV, -2 * ISCHAEMIC_UV};

	ECG_STUDY_ADD(
		study, CHART,
		.chart = {"Rate, pressure and load",
			  true,
			  time,
			  {0},
			  {{ECG_SERIES_LINE, t->n, t->rate_bpm, t->minutes, .name = "Rate, /min"},
			   event_series(exercise, ECG_EVENT_PRESSURE, 0, "Systolic, mmHg"),
			   event_series(exercise, ECG_EVENT_PRESSURE, 1, "Diastolic"),
			   event_series(exercise, ECG_EVENT_STAGE, 0, "Load, W")}});
	if (treadmill.series[0].n + treadmill.series[1].n > 0)
		ECG_STUDY_ADD(study, CHART, .chart = treadmill);

	// One scale for all leads, never so fine that noise looks like a change.
	for (size_t i = 0; i < t->n * info->n_leads; i++) {
		level.min = fmin(level.min, 100 * floor(t->st_uv[i] / 100));
		level.max = fmax(level.max, 100 * ceil(t->st_uv[i] / 100));
	}
	for (unsigned first = 0; first < info->n_leads; first += CHARTED_LEADS) {
		struct ecg_chart chart = {"ST level", false,	     time,
					  level,      .n_guides = 1, {{false, ISCHAEMIC_UV}}};

		for (unsigned l = first; l < MIN(first + CHARTED_LEADS, info->n_leads); l++)
			chart.series[l - first] = (struct ecg_chart_series){
				ECG_SERIES_LINE, t->n, t->st_uv + l * t->n, t->minutes,
				.name = ecg_study_text(study, "%s", info->leads[l].name)};
		ECG_STUDY_ADD(study, CHART, .chart = chart);
	}
}

int ecg_study_exercise(const struct ecg_record *record, const struct ecg_study_options *options,
		       struct ecg_study *study, struct ecg_error *error)
{
	const struct ecg_record_info *info = &record->info;
	CLEANUP(exercise_done) struct ecg_exercise exercise = {study, record};
	struct ecg_settings settings = ecg_settings_default;
	struct trends trends = {0};

	if (ecg_record_duration_s(record) < MIN_S)
		return ecg_fail(error, -ENODATA,
				"too short: %.0f s, and an exercise test needs %d s",
				floor(ecg_record_duration_s(record)), MIN_S);
	exercise.point_ms = options->has_st_point
				    ? options->st_point_ms
				    : (info->has_settings ? info->settings : settings).st_point_ms;
	settings.lead_system = options->resting.lead_system;

	int r = ecg_chain_run(record, &settings, false, &exercise.leads, error);

	if (r < 0)
		return r;
	if (ecg_st_trend_measure(exercise.leads, exercise.point_ms, &exercise.st) < 0 ||
	    ecg_exercise_find_stages(&exercise) < 0 || !follow(&exercise, &trends))
		return ecg_fail_memory(error);
	if (exercise.st.n_beats == 0)
		return ecg_fail(error, -ENODATA, "no usable lead has beats of one shape");
	if (trends.known_percent == 0)
		return ecg_fail(error, -ENODATA, "too noisy: the ST level is uncertain throughout");

	struct extreme depression = find_extreme(&exercise, &trends, -1);

	add_summary(&exercise, &trends,
		    options->resting.has_age ? options->resting.age_years : ecg_record_age(info));
	add_extreme(&exercise, depression, "depression");
	add_extreme(&exercise, find_extreme(&exercise, &trends, 1), "elevation");
	if (100 - trends.known_percent > CAUTION_UNKNOWN_PERCENT)
		ECG_STUDY_ADD(
			study, NOTE,
			.text = ecg_study_text(study,
					       "Noise or loose electrodes hide %.0f %% of the ST "
					       "levels, so the extremes may be missed.",
					       100 - trends.known_percent));
	add_trend_table(&exercise, &trends);
	add_charts(&exercise, &trends);
	return ecg_exercise_add_stages(&exercise, depression.lead) < 0 ? ecg_fail_memory(error) : 0;
}
