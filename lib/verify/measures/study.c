// SPDX-License-Identifier: MIT
#include "analysis/studies/study.h"
#include "base/text.h"
#include "verify/measures/beat-ruler.h"
#include "verify/measures/measures.h"

#define ABOUT(value, tolerance, unit) BETWEEN((value) - (tolerance), (value) + (tolerance), unit)

// NULL if there is none. A study that refuses the signal fails the row.
static struct ecg_study *run_study(struct ecg_check *check, const char *name,
				   struct ecg_study_options options)
{
	struct ecg_study *study = NULL;

	options.resting.lead_system = check->request.settings.lead_system;

	int r = ecg_study_run(name, check->trial->unfiltered, &options, &study, &check->error);

	if (r != -ENODATA)
		return ecg_check_ok(check, r) ? study : NULL;
	ecg_check_report(check, "result of the study", NULL, NAN, AT_LEAST(1, ""));
	ECG_TEXT_SET(check->result->remark, check->error.message);
	return NULL;
}

static void report_figure(struct ecg_check *check, const struct ecg_study *study, const char *key,
			  const char *quantity, struct ecg_limit limit)
{
	ecg_check_report(check, quantity, NULL, ecg_study_number(study, key), limit);
}

// Reports every value in a table's column, less `expected`.
static void report_column(struct ecg_check *check, const struct ecg_study *study,
			  const char *table_key, const char *key, const char *quantity,
			  double expected, struct ecg_limit limit)
{
	bool found = false;

	for (const struct ecg_study_item *item = study->first; item; item = item->next) {
		const struct ecg_study_table *table = &item->table;

		if (item->kind != ECG_STUDY_TABLE || strcmp(table->key, table_key) != 0)
			continue;
		for (size_t i = 0; i < table->n_rows * table->n_columns; i++) {
			if (strcmp(table->columns[i % table->n_columns].term.key, key) != 0)
				continue;
			ecg_check_report(check, quantity,
					 table->cells[i - i % table->n_columns].text,
					 table->cells[i].number - expected, limit);
			found = true;
		}
	}
	if (!found)
		ecg_check_report(check, quantity, NULL, NAN, limit);
}

void ecg_measure_variability(struct ecg_check *check)
{
	CLEANUP(ecg_study_freep)
	struct ecg_study *study = run_study(check, "hrv", (struct ecg_study_options){0});

	if (!study)
		return;
	report_figure(check, study, "heart_rate_bpm", "rate", ABOUT(60, 2, "/min"));
	report_figure(check, study, "mean_rr_ms", "mean RR", ABOUT(1000, 70, "ms"));
	report_figure(check, study, "sdnn_ms", "SD of RR", ABOUT(27.6, 4, "ms"));
	report_figure(check, study, "range_ms", "range", ABOUT(78, 6, "ms"));
	report_figure(check, study, "mode_ms", "mode", ABOUT(976, 70, "ms"));
	report_figure(check, study, "mode_amplitude_percent", "mode amplitude", ABOUT(50, 2, "%"));
	report_figure(check, study, "stress_index", "stress index", ABOUT(320, 48, ""));
}

void ecg_measure_exercise(struct ecg_check *check)
{
	struct ecg_study_options options = {.has_st_point = true, .st_point_ms = 80};
	CLEANUP(ecg_study_freep) struct ecg_study *study = run_study(check, "exercise", options);

	if (!study)
		return;
	report_column(check, study, "stages", "heart_rate_bpm", "rate", 0, ABOUT(45, 1, "/min"));
	report_column(check, study, "stages", "qrs_ms", "QRS", 0, ABOUT(104, 6, "ms"));
	FOR_DRIVEN_LEADS(check, lead) {
		char key[ECG_LEAD_NAME_SIZE + 8];

		snprintf(key, sizeof(key), "st_%s_uv", ecg_check_lead_name(check, lead));
		report_column(check, study, "stage_j", key, "ST at J", 0, WITHIN(25, "µV"));
		report_column(check, study, "stage_st", key, "error of ST 80 ms after J",
			      -116 * ecg_check_gain(check, lead), WITHIN(25, "µV"));
	}
}

void ecg_measure_late_potentials(struct ecg_check *check)
{
	CLEANUP(ecg_study_freep)
	struct ecg_study *study =
		run_study(check, "late-potentials", (struct ecg_study_options){0});

	if (!study)
		return;
	report_figure(check, study, "filtered_qrs_ms", "filtered QRS", ABOUT(101.6, 6, "ms"));
	report_figure(check, study, "qrs_ms", "unfiltered QRS", ABOUT(101.6, 6, "ms"));
}

void ecg_measure_qt(struct ecg_check *check)
{
	CLEANUP(ecg_study_freep)
	struct ecg_study *study = run_study(check, "qt", (struct ecg_study_options){0});
	CLEANUP(freep) struct ecg_analysis *resting = NULL;

	if (!study || !ecg_check_ok(check, ecg_resting_analyse(check->trial->unfiltered, NULL,
							       &resting, &check->error)))
		return;
	for (unsigned i = 0; i < 2; i++) {
		double qt_ms = ecg_study_number(study, i ? "longest_qt_ms" : "shortest_qt_ms");
		double excess_ms = qt_ms - resting->figures[ECG_FIGURE_QT];

		ecg_check_report(check, "QT of a lead", NULL, qt_ms, ABOUT(516, 35, "ms"));
		ecg_check_report(check, "its difference from the resting analysis", NULL, excess_ms,
				 WITHIN(12, "ms"));
	}
}

void ecg_measure_breaths(struct ecg_check *check)
{
	const struct ecg_record *record = check->trial->unfiltered;
	unsigned n = 0;

	for (size_t i = 0; i < record->n_events; i++)
		if (record->events[i].type == ECG_EVENT_BREATH) {
			ecg_check_report(check, "length of a breath", NULL,
					 record->events[i].value[0], check->row->limit);
			n++;
		}
	// The last ones may not have been reported yet.
	ecg_check_report(check, "breaths marked", NULL, n,
			 AT_LEAST(floor(ecg_record_duration_s(record)) - 3, ""));
}
