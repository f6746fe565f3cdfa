// SPDX-License-Identifier: MIT
// The rows that apply a test ECG, on an instrument that records something else.
#include "tests/unit/support/check.h"
#include "verify/instruments/simulated.h"
#include "verify/verification.h"

struct impostor {
	struct ecg_instrument instrument;
	struct ecg_simulated real;
	double scale, rate_bpm; // put in place of the stimulus's, unless 0
};

static int trial(struct ecg_instrument *instrument, const struct ecg_request *request,
		 struct ecg_trial *result, struct ecg_error *error)
{
	struct impostor *impostor = (struct impostor *)instrument;
	struct ecg_request changed = *request;

	if (impostor->scale > 0)
		changed.stimulus.scale = impostor->scale;
	if (impostor->rate_bpm > 0)
		changed.stimulus.rate_bpm = impostor->rate_bpm;
	return impostor->real.instrument.trial(&impostor->real.instrument, &changed, result, error);
}

// Runs the rows that `wanted` picks, and returns how many do not have the verdict.
static unsigned count_others(struct impostor impostor, bool (*wanted)(const struct ecg_row *),
			     size_t min_rows, enum ecg_verdict verdict)
{
	CLEANUP(ecg_verification_done) struct ecg_verification verification = {0};
	unsigned n_others = 0;
	size_t n = 0;

	impostor.real = ECG_SIMULATED_DEFAULT;
	require(ecg_simulated_prepare(&impostor.real, NULL) == 0);
	impostor.instrument = (struct ecg_instrument){.can_rig = true, .trial = trial};
	require(ecg_verification_plan(&verification, NULL) == 0);
	for (size_t i = 0; i < verification.n_results; i++)
		if (wanted(verification.results[i].row))
			verification.results[n++] = verification.results[i];
	verification.n_results = n;
	require(n >= min_rows);
	require(ecg_verification_run(&verification, &impostor.instrument, NULL, NULL) == 0);
	for (size_t i = 0; i < n; i++) {
		const struct ecg_result *result = &verification.results[i];

		if (result->verdict == verdict)
			continue;
		print_message("%s %s: %s\n", result->row->clause, result->row->title,
			      ecg_verdict_names[result->verdict]);
		n_others++;
	}
	return n_others;
}

static bool interprets(const struct ecg_row *row)
{
	return strcmp(row->title, "Interpretation") == 0 || strcmp(row->title, "Conclusion") == 0;
}

static void only_the_right_rhythm_is_an_interpretation(UNUSED void **state)
{
	assert_int_equal(count_others((struct impostor){0}, interprets, 2, ECG_VERDICT_PASS), 0);
	assert_int_equal(
		count_others((struct impostor){.rate_bpm = 120}, interprets, 2, ECG_VERDICT_FAIL),
		0);
}

// The rows of lead-off and respiration apply one too, but do not measure it.
static bool measures_an_ecg(const struct ecg_row *row)
{
	return row->stimulus.waveform == ECG_WAVEFORM_ECG &&
	       !strstr(row->title, "loose electrode") && strcmp(row->title, "Respiration") != 0;
}

static void no_row_passes_on_a_flat_line(UNUSED void **state)
{
	assert_int_equal(count_others((struct impostor){.scale = 1e-6}, measures_an_ecg, 20,
				      ECG_VERDICT_FAIL),
			 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_the_right_rhythm_is_an_interpretation),
		cmocka_unit_test(no_row_passes_on_a_flat_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
