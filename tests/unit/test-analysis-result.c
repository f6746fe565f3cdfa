// SPDX-License-Identifier: MIT
// What holds for every resting analysis, whatever the signal: its rules, its reasons, its JSON.
#include "tests/unit/support/check.h"

#include <math.h>

#include "analysis/resting.h"
#include "analysis/rules/rules.h"
#include "formats/json/analysis.h"
#include "sim/test-signal.h"

static bool has_wording(const char *code)
{
	for (const struct ecg_wording *wording = ecg_wordings; wording->code; wording++)
		if (!strcmp(wording->code, code))
			return true;
	return false;
}

static void rules_name_only_statements_that_exist(UNUSED void **state)
{
	for (const struct ecg_rule *rule = ecg_rules; rule->code; rule++) {
		CLEANUP(freep) char *codes = strdup(rule->unless ? rule->unless : "");
		char *rest = NULL;

		require(codes);
		assert_true(has_wording(rule->code));
		for (char *code = strtok_r(codes, " ", &rest); code;
		     code = strtok_r(NULL, " ", &rest))
			assert_true(has_wording(code));
		for (size_t i = 0; i < ECG_MAX_EVIDENCE && rule->conditions[i].fact; i++) {
			const struct ecg_condition *c = &rule->conditions[i];

			assert_int_equal(c->leads != 0, c->fact >= FACT_FIRST_OF_LEAD);
			assert_true((int)c->n <= __builtin_popcount(c->leads) && c->low <= c->high);
		}
	}
}

// A test ECG with noise, stretches lost, stuck or thrown off, and cut short.
static struct ecg_record *damaged_record(uint64_t *seed)
{
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
	const struct ecg_test_signal_options options = {
		.scale = exp(random_between(seed, -3, 1.5)),
		.rate_bpm = random_between(seed, 20, 320),
	};
	double rate_hz = exp(random_between(seed, log(100), log(1500)));
	double noise_uv = exp(random_between(seed, 0, 5.5));
	struct ecg_record *record = NULL;

	require(ecg_test_signal_new(ecg_test_signal_names[random_bits(seed) % 21], &options,
				    &signal, NULL) == 0);
	require(ecg_test_signal_record(signal, rate_hz, random_between(seed, 1, 14), &record,
				       NULL) == 0);

	size_t n_leads = record->info.n_leads, n = record->n_frames * n_leads;

	require(n >= 3);
	for (size_t i = 0; i < n; i++)
		record->uv[i] += (float)(noise_uv * random_between(seed, -1, 1));
	for (uint64_t harms = random_bits(seed) % 5; harms; harms--) {
		const float values[] = {NAN, 0, 3e5F};
		float value = values[random_bits(seed) % ARRAY_SIZE(values)];
		size_t step = random_bits(seed) % 2 ? 1 : n_leads, from = random_bits(seed) % n;
		size_t to = from + random_bits(seed) % n / 3;

		for (size_t i = from; i < MIN(to, n); i += step) {
			record->uv[i] = value;
			record->flags[i] = isnan(value) ? ECG_SAMPLE_LOST : 0;
		}
	}
	return record;
}

static void check_consistent(const struct ecg_analysis *analysis)
{
	double last_ms = 0;

	assert_int_equal(analysis->acceptable, analysis->fault == ECG_REASON_NONE);
	assert_true(analysis->acceptable || analysis->summary != ECG_CLASS_NORMAL);
	for (unsigned i = 0; i < ECG_N_FIGURES; i++)
		assert_int_equal(!isfinite(analysis->figures[i]), analysis->reasons[i] != 0);
	for (unsigned m = 0; m < ECG_N_MARKERS; m++) {
		assert_false(analysis->markers_ms[m] < last_ms);
		last_ms = fmax(last_ms, analysis->markers_ms[m]);
	}
	for (unsigned l = 0; l < analysis->n_leads; l++)
		assert_int_not_equal(analysis->leads[l].reason, ECG_REASON_NONE);
}

static void check_json_returns(const struct ecg_analysis *analysis, unsigned flags)
{
	CLEANUP(freep) char *text = ecg_analysis_to_json(analysis, flags);
	CLEANUP(freep) struct ecg_analysis *back = NULL;

	require(text && ecg_analysis_from_json(text, &back, NULL) == 0);

	CLEANUP(freep) char *again = ecg_analysis_to_json(back, flags);

	require(again);
	assert_string_equal(text, again);
}

static void damaged_records_give_figures_or_reasons(UNUSED void **state)
{
	unsigned n_measured = 0, n = 200;
	uint64_t seed = 6;

	for (unsigned i = 0; i < n; i++) {
		CLEANUP(ecg_record_freep) struct ecg_record *record = damaged_record(&seed);
		CLEANUP(freep) struct ecg_analysis *analysis = NULL;

		require(ecg_resting_analyse(record, NULL, &analysis, NULL) == 0);
		check_consistent(analysis);
		check_json_returns(analysis, i % 20 ? 0 : ECG_ANALYSIS_JSON_MEDIANS);
		n_measured += !isnan(analysis->figures[ECG_FIGURE_QRS]);
	}
	assert_in_range(n_measured, n / 5, n - n / 5);
}

static void markers_anywhere_are_measured_or_refused(UNUSED void **state)
{
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	unsigned n_measured = 0, n = 100;
	uint64_t seed = 7;

	require(ecg_test_signal_new("ANE20001", NULL, &signal, NULL) == 0);
	require(ecg_test_signal_record(signal, 250, 10, &record, NULL) == 0);
	for (unsigned i = 0; i < n; i++) {
		struct ecg_resting_options options = {.moved = BIT(ECG_N_MARKERS) - 1};
		CLEANUP(freep) struct ecg_analysis *analysis = NULL;
		double *at = options.markers_ms, ms = -50;

		for (unsigned m = 0; m < ECG_N_MARKERS; m++)
			at[m] = ms += round(random_between(&seed, -20, 500));

		int r = ecg_resting_analyse(record, &options, &analysis, NULL);

		if (r == -EINVAL)
			continue;
		require(r == 0);
		check_consistent(analysis);
		assert_near(analysis->figures[ECG_FIGURE_QT],
			    at[ECG_MARKER_T_END] - at[ECG_MARKER_QRS_ONSET], 0);
		n_measured++;
	}
	assert_in_range(n_measured, n / 5, n - n / 5);
}

static void other_json_is_refused_or_read_as_unknown(UNUSED void **state)
{
	CLEANUP(freep) struct ecg_analysis *analysis = NULL;
	struct ecg_error error;

	assert_int_equal(ecg_analysis_from_json("{\"leads\":", &analysis, &error), -EBADMSG);
	assert_non_null(strstr(error.message, "not JSON"));
	assert_int_equal(ecg_analysis_from_json("[1]", &analysis, &error), -EBADMSG);
	require(ecg_analysis_from_json(
			"{\"qt_ms\":\"x\",\"pr_ms\":160,\"new\":1,\"statements\":[7],"
			"\"leads\":{\"V1\":3}}",
			&analysis, &error) == 0);
	assert_true(isnan(analysis->figures[ECG_FIGURE_QT]));
	assert_near(analysis->figures[ECG_FIGURE_PR], 160, 0);
	assert_non_null(ecg_analysis_lead(analysis, ECG_LEAD_V1));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rules_name_only_statements_that_exist),
		cmocka_unit_test(damaged_records_give_figures_or_reasons),
		cmocka_unit_test(markers_anywhere_are_measured_or_refused),
		cmocka_unit_test(other_json_is_refused_or_read_as_unknown),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
