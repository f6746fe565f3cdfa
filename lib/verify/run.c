// SPDX-License-Identifier: MIT
#include <time.h>

#include "base/text.h"
#include "verify/check.h"

// Whether `clause` is the first `length` bytes of `wanted`, or a subclause of it.
static bool is_under(const char *clause, const char *wanted, size_t length)
{
	return strncmp(clause, wanted, length) == 0 && (!clause[length] || clause[length] == '.');
}

static const char *next_clause(const char *list)
{
	return strchr(list, ',') ? strchr(list, ',') + 1 : NULL;
}

static bool is_selected(const struct ecg_row_selection *selection,
			const struct ecg_standard *standard, const struct ecg_row *row)
{
	if (selection->standards && !(selection->standards & BIT(standard - ecg_standards)))
		return false;
	if (selection->periodic && !row->periodic)
		return false;
	for (const char *wanted = selection->clauses; wanted; wanted = next_clause(wanted))
		if (is_under(row->clause, wanted, strcspn(wanted, ",")))
			return true;
	return !selection->clauses;
}

static int check_selection(const struct ecg_verification *verification, struct ecg_error *error)
{
	const struct ecg_row_selection *selection = &verification->selection;

	for (unsigned i = 0; selection->periodic && ecg_standards[i].key; i++)
		if (selection->standards & BIT(i) && !ecg_standards[i].has_periodic)
			return ecg_fail(error, -EINVAL, "%s has no periodic subset",
					ecg_standards[i].title);
	for (const char *wanted = selection->clauses; wanted; wanted = next_clause(wanted)) {
		size_t length = strcspn(wanted, ","), i = 0;

		while (i < verification->n_results &&
		       !is_under(verification->results[i].row->clause, wanted, length))
			i++;
		if (i == verification->n_results)
			return ecg_fail(error, -EINVAL, "no selected row has the clause \"%.*s\"",
					(int)length, wanted);
	}
	return 0;
}

int ecg_verification_plan(struct ecg_verification *verification, struct ecg_error *error)
{
	size_t capacity = 0;

	for (const struct ecg_standard *standard = ecg_standards; standard->key; standard++)
		for (size_t i = 0; i < ARRAY_SIZE(standard->tables) && standard->tables[i]; i++)
			for (const struct ecg_row *row = standard->tables[i]; row->clause; row++) {
				if (!is_selected(&verification->selection, standard, row))
					continue;
				if (ecg_grow(&verification->results, &capacity,
					     verification->n_results + 1,
					     sizeof(*verification->results)) < 0)
					return ecg_fail_memory(error);
				verification->results[verification->n_results++] =
					(struct ecg_result){standard, row, ECG_VERDICT_NOT_RUN};
			}
	verification->counts[ECG_VERDICT_NOT_RUN] = verification->n_results;
	return check_selection(verification, error);
}

void ecg_verification_done(struct ecg_verification *verification)
{
	for (size_t i = 0; i < verification->n_results; i++)
		free(verification->results[i].readings);
	free(TAKE_PTR(verification->results));
	verification->n_results = 0;
}

static void measure_once(struct ecg_check *check, unsigned first, unsigned second)
{
	const struct ecg_row *row = check->row;
	struct ecg_request *request = &check->request;
	struct ecg_error *error = &check->error;

	if (!ecg_check_ok(check, ecg_row_request(row, request, error)) ||
	    !ecg_check_ok(check, ecg_sweep_apply(&row->sweeps[0], first, request, check->labels[0],
						 error)) ||
	    !ecg_check_ok(check, ecg_sweep_apply(&row->sweeps[1], second, request, check->labels[1],
						 error)))
		return;
	check->trial = row->own_trials ? NULL : ecg_check_trial(check, request);
	if (check->status == 0)
		row->measure(check);
}

static enum ecg_verdict run_row(struct ecg_check *check)
{
	const struct ecg_row *row = check->row;

	if (row->kind == ECG_ROW_INSPECTION)
		return ECG_VERDICT_NEEDS_INSPECTION;
	if (row->kind == ECG_ROW_BENCH && !(row->measure && check->instrument->on_bench))
		return ECG_VERDICT_NEEDS_BENCH;
	if ((row->sweeps[0].kind == ECG_SWEEP_OPEN || row->stimulus.fixture) &&
	    !check->instrument->can_rig)
		return ECG_VERDICT_NEEDS_BENCH;
	if (!row->measure)
		return ECG_VERDICT_NOT_RUN;
	if (row->paper && !check->verification->measure_ink) {
		ECG_TEXT_SET(check->result->remark, "This build does not draw.");
		return ECG_VERDICT_NOT_RUN;
	}

	for (unsigned first = 0; first < MAX(row->sweeps[0].n, 1); first++)
		for (unsigned second = 0; second < MAX(row->sweeps[1].n, 1); second++)
			measure_once(check, first, second);

	const struct ecg_reading *worst = ecg_result_worst(check->result);

	if (check->status < 0)
		ECG_TEXT_SET(check->result->remark, check->error.message);
	// A failure stands even if the rest of the row was skipped.
	if (worst && !ecg_reading_passes(worst))
		return ECG_VERDICT_FAIL;
	if (check->status < 0)
		return ECG_VERDICT_NOT_RUN;
	return worst ? ECG_VERDICT_PASS : ECG_VERDICT_FAIL;
}

int ecg_verification_run(struct ecg_verification *verification, struct ecg_instrument *instrument,
			 ecg_result_fn *on_result, struct ecg_error *error)
{
	CLEANUP(freep) struct ecg_check *check = calloc(1, sizeof(*check));
	int r = 0;

	if (!check)
		return ecg_fail_memory(error);
	check->instrument = instrument;
	check->verification = verification;
	verification->instrument = instrument->identity;
	verification->date = ecg_datetime_from_unix(time(NULL) * NS_PER_S);

	for (size_t i = 0; i < verification->n_results && r == 0; i++) {
		struct ecg_result *result = &verification->results[i];

		check->result = result;
		check->row = result->row;
		check->status = 0;
		result->verdict = run_row(check);
		verification->counts[ECG_VERDICT_NOT_RUN]--;
		verification->counts[result->verdict]++;
		if (on_result)
			on_result(verification, result);
		if (check->status < 0 && check->status != -ECANCELED)
			r = ecg_fail(error, check->status, "%s %s: %s", result->standard->key,
				     result->row->clause, check->error.message);
	}
	for (unsigned i = 0; i < ECG_KEPT_TRIALS; i++)
		ecg_trial_done(&check->kept[i].trial);
	return r;
}
