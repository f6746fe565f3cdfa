// SPDX-License-Identifier: MIT
#include <math.h>

#include "chain/self-test.h"
#include "sim/simulator.h"
#include "tests/unit/support/check.h"

#define CHANNELS 8
#define SPOILT 2 // lead II

struct defect {
	float gain, offset_uv, noise_uv;
	bool deaf; // to the choice of input
};

static struct ecg_self_test_result run(double rate_hz, struct defect defect, uint64_t seed)
{
	struct ecg_simulator_config config = {"paced", seed, 3, {.rate_hz = rate_hz}};
	CLEANUP(ecg_simulator_freep) struct ecg_simulator *simulator = NULL;
	CLEANUP(ecg_self_test_freep) struct ecg_self_test *test = NULL;

	ecg_input_format_evaluation_board(&config.format);
	require(ecg_simulator_new(&config, &simulator, NULL) == 0);
	require(ecg_self_test_new(ecg_simulator_format(simulator), &test, NULL) == 0);

	// The square wave is met at any phase, and a choice takes effect a few blocks late.
	for (uint64_t late = random_bits(&seed) % 200; !ecg_self_test_result(test);
	     late -= late > 0) {
		float uv[100 * CHANNELS];
		struct ecg_input input;

		ecg_simulator_read(simulator, 1 + random_bits(&seed) % 20, &input);
		memcpy(uv, input.uv, input.n_frames * CHANNELS * sizeof(float));
		for (size_t i = SPOILT; i < input.n_frames * CHANNELS; i += CHANNELS)
			uv[i] = uv[i] * defect.gain + defect.offset_uv +
				defect.noise_uv * (float)random_normal(&seed);
		input.uv = uv;
		ecg_self_test_push(test, &input);
		if (!defect.deaf && late == 0)
			ecg_simulator_select(simulator, ecg_self_test_wants(test));
	}
	assert_int_equal(ecg_self_test_wants(test), ECG_INPUT_ELECTRODES);
	return *ecg_self_test_result(test);
}

static void a_sound_chip_passes_at_every_rate(UNUSED void **state)
{
	for (unsigned seed = 0; seed < 64; seed++) {
		struct ecg_self_test_result result =
			run(250 << seed % 8, (struct defect){1.03F}, seed);

		assert_string_equal(result.message, "passed");
		assert_true(result.passed);
		assert_near(result.channels[SPOILT].gain_error_percent, 3, 0.2);
	}
}

static void each_defect_is_named_with_its_channel(UNUSED void **state)
{
	static const struct {
		struct defect defect;
		const char *words;
	} cases[] = {
		{{1.06F}, "channel 3 (II): gain error of 6.0 %"},
		{{0}, "gain error of -100.0 %"},
		{{1, 9000}, "offset"},
		{{1, 0, 40}, "noise"},
		{{NAN}, "invalid samples"},
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct ecg_self_test_result result = run(8000, cases[i].defect, i);

		assert_false(result.passed);
		assert_int_equal(result.failed_channels, BIT(SPOILT));
		assert_non_null(strstr(result.message, cases[i].words));
	}
}

static void a_source_that_never_switches_fails(UNUSED void **state)
{
	struct ecg_self_test_result result = run(500, (struct defect){1, .deaf = true}, 1);

	assert_false(result.passed);
	assert_string_equal(result.message, "the source did not select its test signal");
}

static void a_channel_without_a_lead_is_not_judged(UNUSED void **state)
{
	const struct ecg_input_format format = {
		.rate_hz = 250,
		.n_channels = 2,
		.channels = {ecg_lead_from_id(ECG_LEAD_OTHER), ecg_lead_from_id(ECG_LEAD_I)},
	};
	CLEANUP(ecg_self_test_freep) struct ecg_self_test *test = NULL;

	require(ecg_self_test_new(&format, &test, NULL) == 0);
	for (int i = 0; !ecg_self_test_result(test); i++) {
		const enum ecg_input_select select = ecg_self_test_wants(test);
		const float level_uv = i / 125 % 2 ? 1008 : -1008;
		const float uv[] = {NAN, select == ECG_INPUT_TEST_SIGNAL ? level_uv : 0};

		ecg_self_test_push(test, &(struct ecg_input){.n_frames = 1,
							     .uv = uv,
							     .select = select,
							     .test_signal_uv = 1008});
	}
	assert_string_equal(ecg_self_test_result(test)->message, "passed");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_sound_chip_passes_at_every_rate),
		cmocka_unit_test(each_defect_is_named_with_its_channel),
		cmocka_unit_test(a_source_that_never_switches_fails),
		cmocka_unit_test(a_channel_without_a_lead_is_not_judged),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
