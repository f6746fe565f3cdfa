// SPDX-License-Identifier: MIT
// The rows that only a bench runs, on an instrument whose hardware is a formula.
#include "tests/unit/support/check.h"
#include "verify/verification.h"

#define RATE_HZ 1000

struct bench {
	struct ecg_instrument instrument;
	double megohms, rejection_db, clock_error;
	bool dead;
};

static int trial(struct ecg_instrument *instrument, const struct ecg_request *request,
		 struct ecg_trial *result, UNUSED struct ecg_error *error)
{
	const struct bench *bench = (struct bench *)instrument;
	const struct ecg_stimulus *stimulus = &request->stimulus;
	struct ecg_frame_format format = {RATE_HZ, ECG_N_STANDARD_LEADS};
	bool common = stimulus->waveform == ECG_WAVEFORM_NONE;
	double divider = stimulus->fixture ? bench->megohms / (bench->megohms + SERIES_MEGOHMS) : 1;
	double peak_uv = common ? 10e6 * M_SQRT2 / pow(10, bench->rejection_db / 20)
				: 500 * stimulus->mv * divider;

	for (unsigned lead = 0; lead < format.n_leads; lead++)
		format.leads[lead] = ecg_lead_from_id(lead);
	ecg_trial_aim(result, request, 0);
	for (int64_t i = 0; i < (int64_t)(request->seconds * RATE_HZ); i++) {
		double phase = 2 * M_PI * (common ? 50 : stimulus->hz) * (double)i / RATE_HZ;
		int64_t time_ns =
			llround((double)i * NS_PER_S / RATE_HZ * (1 + bench->clock_error));
		float uv[ECG_MAX_LEADS];

		for (unsigned lead = 0; lead < format.n_leads; lead++)
			uv[lead] = (float)(!bench->dead * peak_uv * sin(phase) *
					   ecg_stimulus_gain(stimulus, lead));
		require(ecg_trial_add_frames(
				result, &(struct ecg_frames){&format, 1, &time_ns, uv, uv}) == 0);
	}
	return 0;
}

// Of the Intecard-3 figures.
static double reading(struct bench bench, const char *clause, enum ecg_verdict expected)
{
	CLEANUP(ecg_verification_done)
	struct ecg_verification verification = {.selection.clauses = clause};

	for (unsigned i = 0; ecg_standards[i].key; i++)
		if (strcmp(ecg_standards[i].key, "ic") == 0)
			verification.selection.standards = BIT(i);
	bench.instrument =
		(struct ecg_instrument){.on_bench = true, .can_rig = true, .trial = trial};
	require(ecg_verification_plan(&verification, NULL) == 0 && verification.n_results == 1);
	require(ecg_verification_run(&verification, &bench.instrument, NULL, NULL) == 0);
	assert_int_equal(verification.results[0].verdict, expected);
	return ecg_result_worst(&verification.results[0])->value;
}

// GOST 19687 4.6 divides by the loss, so it reads the fixture's own impedance as well.
static void input_impedance(UNUSED void **state)
{
	assert_near(reading((struct bench){.megohms = 10}, "9", ECG_VERDICT_PASS),
		    10 + SERIES_MEGOHMS, 0.01);
	assert_near(reading((struct bench){.megohms = 3}, "9", ECG_VERDICT_FAIL),
		    3 + SERIES_MEGOHMS, 0.01);
	assert_true(
		isnan(reading((struct bench){.megohms = 10, .dead = true}, "9", ECG_VERDICT_FAIL)));
}

static void common_mode_rejection(UNUSED void **state)
{
	assert_near(reading((struct bench){.rejection_db = 100}, "10", ECG_VERDICT_PASS), 100, 0.1);
	assert_near(reading((struct bench){.rejection_db = 85}, "10", ECG_VERDICT_FAIL), 85, 0.1);
}

static void sampling_interval(UNUSED void **state)
{
	assert_near(reading((struct bench){.clock_error = 8e-6}, "15", ECG_VERDICT_PASS), 8, 0.1);
	assert_near(reading((struct bench){.clock_error = -20e-6}, "15", ECG_VERDICT_FAIL), -20,
		    0.1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(input_impedance),
		cmocka_unit_test(common_mode_rejection),
		cmocka_unit_test(sampling_interval),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
