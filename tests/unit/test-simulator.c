// SPDX-License-Identifier: MIT
// The chip's figures are those of TI's datasheet, SBAS459.
#include <math.h>

#include "sim/front-end.h"
#include "sim/simulator.h"
#include "tests/unit/support/check.h"

#define CHANNELS 8
enum { V6, I, II, V2, V3, V4, V5, V1 }; // the evaluation board's order

struct wave {
	double hz, uv;
	struct ecg_pulse pulse;
};

static void sample_wave(void *userdata, double time_s, struct ecg_potentials *ret)
{
	const struct wave *wave = userdata;

	ret->uv[ECG_ELECTRODE_L] = (float)(wave->uv * cos(2 * M_PI * wave->hz * time_s));
	if (time_s <= wave->pulse.start_s)
		ret->pulse = wave->pulse;
}

static struct ecg_front_end *front_end_for(struct wave *wave, double rate_hz, unsigned gain,
					   bool noiseless)
{
	struct ecg_front_end_config config = {
		{sample_wave, wave, 8000},
		{.rate_hz = rate_hz},
		gain,
		.noiseless = noiseless,
	};
	struct ecg_front_end *front_end = NULL;

	ecg_input_format_evaluation_board(&config.format);
	require(ecg_front_end_new(&config, &front_end, NULL) == 0);
	return front_end;
}

struct moments {
	double sum, mean, sd, high;
};

static struct moments moments_of(struct ecg_front_end *front_end, unsigned channel, unsigned n)
{
	double sum = 0, squares = 0, high = -INFINITY;

	for (unsigned i = 0; i < n; i++) {
		struct ecg_input input;

		ecg_front_end_read(front_end, 1, &input);
		sum += input.uv[channel];
		squares += (double)input.uv[channel] * input.uv[channel];
		high = fmax(high, input.uv[channel]);
	}
	return (struct moments){sum, sum / n, sqrt(fabs(squares / n - sum * sum / n / n)), high};
}

static struct ecg_simulator *simulator_for(const char *scenario, double rate_hz)
{
	struct ecg_simulator_config config = {
		scenario, 7, 3, {.rate_hz = rate_hz, .has_respiration = true}};
	struct ecg_simulator *simulator = NULL;

	ecg_input_format_evaluation_board(&config.format);
	require(ecg_simulator_new(&config, &simulator, NULL) == 0);
	return simulator;
}

static void the_filter_is_3_db_down_at_the_datasheets_frequency(UNUSED void **state)
{
	static const double rates_hz[] = {250, 500, 1000, 2000, 4000};

	for (size_t i = 0; i < ARRAY_SIZE(rates_hz); i++) {
		struct wave wave = {0.262 * rates_hz[i], 1000};
		CLEANUP(ecg_front_end_freep)
		struct ecg_front_end *chip = front_end_for(&wave, rates_hz[i], 6, true);

		assert_near(moments_of(chip, I, 4000).sd * M_SQRT2, 1000 / M_SQRT2, 7);
	}
}

static void noise_follows_gain_and_rate(UNUSED void **state)
{
	static const struct {
		double rate_hz;
		unsigned gain;
		double rms_uv;
	} cases[] = {{500, 1, 2.1}, {2000, 12, 0.9}, {8000, 6, 2.6}, {32000, 3, 112}};
	struct wave silence = {0};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		CLEANUP(ecg_front_end_freep)
		struct ecg_front_end *chip =
			front_end_for(&silence, cases[i].rate_hz, cases[i].gain, false);

		assert_near(moments_of(chip, V3, 20000).sd / cases[i].rms_uv, 1, 0.05);
	}
}

static void channels_follow_the_wiring_and_clip(UNUSED void **state)
{
	struct wave wave = {0, 900e3};
	CLEANUP(ecg_front_end_freep)
	struct ecg_front_end *chip = front_end_for(&wave, 8000, 6, true);

	assert_near(moments_of(chip, I, 4).mean, 2.4e6 / 6, 0);
	assert_near(moments_of(chip, II, 4).mean, 0, 0);
	assert_near(moments_of(chip, V1, 4).mean, -300e3, 1);
}

static void a_pulse_keeps_its_area_at_any_phase_and_rate(UNUSED void **state)
{
	uint64_t seed = 1;

	for (unsigned i = 0; i < 200; i++) {
		double rate_hz = 500 << random_bits(&seed) % 7;
		struct wave wave = {.pulse = {random_between(&seed, 0.01, 0.02),
					      random_between(&seed, 0.0001, 0.002),
					      {[ECG_ELECTRODE_F] = 10000}}};
		CLEANUP(ecg_front_end_freep)
		struct ecg_front_end *chip = front_end_for(&wave, rate_hz, 3, true);

		assert_near(moments_of(chip, II, (unsigned)(0.04 * rate_hz)).sum / rate_hz,
			    10000 * wave.pulse.width_s, 1e-4);
	}
}

static void the_test_signal_and_the_short_replace_the_wires(UNUSED void **state)
{
	struct wave wave = {10, 5000};
	CLEANUP(ecg_front_end_freep)
	struct ecg_front_end *chip = front_end_for(&wave, 1000, 6, true);

	ecg_front_end_select(chip, ECG_INPUT_TEST_SIGNAL);
	moments_of(chip, I, 6);
	assert_near(moments_of(chip, I, 506).mean, 1000, 0.01); // 0.977 Hz turns after 512 frames
	moments_of(chip, I, 6);
	assert_near(moments_of(chip, V4, 506).mean, -1000, 0.01);
	ecg_front_end_select(chip, ECG_INPUT_SHORTED);
	assert_near(moments_of(chip, I, 100).sd, 0, 0);
}

static void every_scenario_is_the_same_however_it_is_read(UNUSED void **state)
{
	uint64_t seed = 2;

	for (const char *const *name = ecg_simulator_scenarios; *name; name++) {
		CLEANUP(ecg_simulator_freep)
		struct ecg_simulator *singly = simulator_for(*name, 2000);
		CLEANUP(ecg_simulator_freep)
		struct ecg_simulator *in_blocks = simulator_for(*name, 2000);
		struct ecg_input block, frame;

		for (size_t n = 0; n < 8000; n += block.n_frames) {
			ecg_simulator_read(in_blocks, 1 + random_bits(&seed) % 700, &block);
			for (size_t i = 0; i < block.n_frames; i++) {
				ecg_simulator_read(singly, 1, &frame);
				assert_memory_equal(frame.uv, block.uv + i * CHANNELS,
						    CHANNELS * sizeof(float));
				assert_between(frame.uv[V2], -800e3, 800e3);
				assert_between(frame.respiration[0], -0.51, 0.51);
			}
		}
	}
}

// Counts the R waves of lead II in the next minute.
static unsigned beats_in_a_minute(struct ecg_simulator *simulator, float resting_uv)
{
	unsigned n = 0, since = 1000;

	for (unsigned i = 0; i < 60000; i++, since++) {
		struct ecg_input frame;

		ecg_simulator_read(simulator, 1, &frame);
		if (frame.uv[II] - resting_uv > 700) {
			n += since > 150;
			since = 0;
		}
	}
	return n;
}

static void rhythms_change_while_it_runs(UNUSED void **state)
{
	CLEANUP(ecg_simulator_freep) struct ecg_simulator *simulator = simulator_for(NULL, 1000);
	struct ecg_error error;
	struct ecg_input first;

	ecg_simulator_read(simulator, 1, &first);

	float resting_uv = first.uv[II];

	assert_between(beats_in_a_minute(simulator, resting_uv), 70, 74);
	assert_int_equal(ecg_simulator_set_scenario(simulator, "ventricular-tachycardia", NULL), 0);
	assert_between(beats_in_a_minute(simulator, resting_uv), 166, 171);
	assert_int_equal(ecg_simulator_set_scenario(simulator, "asystole", NULL), 0);
	assert_between(beats_in_a_minute(simulator, resting_uv), 0, 2);
	assert_int_equal(ecg_simulator_set_scenario(simulator, "polka", &error), -EINVAL);
	assert_non_null(strstr(error.message, "polka"));
	assert_int_equal(ecg_simulator_set_scenario(simulator, "exercise", NULL), 0);
	for (unsigned minute = 0; minute < 8; minute++)
		beats_in_a_minute(simulator, resting_uv);
	assert_between(beats_in_a_minute(simulator, resting_uv), 155, 170);
}

static void an_open_wire_is_reported_and_saturates_its_channel(UNUSED void **state)
{
	CLEANUP(ecg_simulator_freep)
	struct ecg_simulator *simulator = simulator_for("lead-off", 500);
	struct ecg_input frame;

	ecg_simulator_read(simulator, 1, &frame);
	assert_int_equal(frame.electrodes_off[0], 0);
	for (unsigned i = 0; i < 2500; i++)
		ecg_simulator_read(simulator, 1, &frame);
	assert_int_equal(frame.electrodes_off[0], BIT(ECG_ELECTRODE_C3));
	assert_near(frame.uv[V3], ecg_simulator_format(simulator)->full_scale_uv[V3], 0);
	assert_between(frame.uv[V4], -20e3, 20e3);
}

static void a_wrong_configuration_is_named(UNUSED void **state)
{
	struct ecg_simulator_config config = {.gain = 5, .format.rate_hz = 8000};
	struct ecg_simulator *simulator = NULL;
	struct ecg_error error;

	ecg_input_format_evaluation_board(&config.format);
	assert_int_equal(ecg_simulator_new(&config, &simulator, &error), -EINVAL);
	assert_non_null(strstr(error.message, "gain of 5"));
	config.gain = 6;
	config.format.rate_hz = NAN;
	assert_int_equal(ecg_simulator_new(&config, &simulator, &error), -EINVAL);
	assert_null(simulator);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_filter_is_3_db_down_at_the_datasheets_frequency),
		cmocka_unit_test(noise_follows_gain_and_rate),
		cmocka_unit_test(channels_follow_the_wiring_and_clip),
		cmocka_unit_test(a_pulse_keeps_its_area_at_any_phase_and_rate),
		cmocka_unit_test(the_test_signal_and_the_short_replace_the_wires),
		cmocka_unit_test(every_scenario_is_the_same_however_it_is_read),
		cmocka_unit_test(rhythms_change_while_it_runs),
		cmocka_unit_test(an_open_wire_is_reported_and_saturates_its_channel),
		cmocka_unit_test(a_wrong_configuration_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
