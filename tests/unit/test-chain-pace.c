// SPDX-License-Identifier: MIT
// Pacemaker pulses, through the model of the chip. The generator drives lead II.
#include "sim/test-signal.h"
#include "tests/unit/support/chain-rig.h"

#define II ECG_LEAD_II

static void check_pulses(const struct rig *rig, size_t n, double tolerance_s)
{
	const struct generator *g = &rig->generator;

	assert_int_equal(rig_count(rig, ECG_EVENT_PACE), n);
	for (size_t i = 0; i < n; i++)
		assert_near(seconds(rig_event(rig, ECG_EVENT_PACE, i)->time_ns),
			    g->pulse_at_s + (double)i * g->period_s, tolerance_s);
}

static void pulses_are_measured_and_leave_nothing(void **state)
{
	static const double rates_hz[] = {8000, 8000, 16000, 32000};
	uint64_t seed = 3;

	(void)state;
	for (int i = 0; i < 200; i++) {
		RIG(rig, rig_chip(rates_hz[i % 4]));
		struct generator *g = &rig.generator;

		g->pulse_uv = exp(random_between(&seed, log(2e3), log(250e3))) * (i & 4 ? -1 : 1);
		g->pulse_s = exp(random_between(&seed, log(1e-4), log(2e-3)));
		g->pulse_at_s = random_between(&seed, 0.05, 0.06);
		g->period_s = 1;
		g->offset_uv = random_between(&seed, -300e3, 300e3);
		rig_finish(&rig, 0.08);
		check_pulses(&rig, 1, 0.0003);

		const struct ecg_event *event = rig_event(&rig, ECG_EVENT_PACE, 0);
		assert_near(event->value[0], g->pulse_s * 1000, 0.05);
		assert_near(event->value[1] / g->pulse_uv, 1, 0.1);
		assert_int_equal(event->mask, 0xfff & ~BIT(ECG_LEAD_I));

		struct span span = rig_span(&rig, II, 0, 0.08);
		assert_between(span.high - span.low, 0, 20);
		assert_int_equal(span.any_flags, ECG_SAMPLE_PACE);
		assert_int_equal(rig_span(&rig, ECG_LEAD_I, 0, 0.08).any_flags, 0);
	}
}

static void a_pulse_is_measured_behind_its_ringing(void **state)
{
	static const float pulse_uv[] = {-100,	 100,	 -300,	 400,	 -800,	 1100,
					 -1800,	 2900,	 -4400,	 104000, 136000, 128000,
					 130000, 132000, 125000, 141000, 73000,	 -11000,
					 5800,	 -3500,	 2200,	 -1500,	 800,	 -600};
	static float uv[1600];
	RIG(rig, rig_file(8000, "II"));

	(void)state;
	memcpy(uv + 791, pulse_uv, sizeof(pulse_uv));
	rig_push(&rig, &(struct ecg_input){.n_frames = ARRAY_SIZE(uv), .uv = uv});
	assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 1);
	assert_near(seconds(rig.events[0].time_ns), 0.1, 0.000125);
	assert_near(rig.events[0].value[1], 130000, 5000);
}

static void a_clipped_pulse_is_not_an_overload(void **state)
{
	RIG(rig, rig_chip(8000));

	(void)state;
	rig.generator = (struct generator){.offset_uv = 300e3,
					   .pulse_uv = 700e3,
					   .pulse_s = 0.002,
					   .pulse_at_s = 0.1,
					   .period_s = 0.2};
	rig_finish(&rig, 0.6);
	check_pulses(&rig, 3, 0.0005);
	assert_int_equal(rig_span(&rig, II, 0, 0.6).any_flags, ECG_SAMPLE_PACE);
	assert_int_equal(rig.n_events, 3);
}

static void pulses_10_ms_apart_are_told_apart(void **state)
{
	(void)state;
	for (int i = 0; i < 8; i++) {
		RIG(rig, rig_chip(8000));

		rig.generator = (struct generator){.pulse_uv = i & 1 ? -2e3 : 500e3,
						   .pulse_s = i & 2 ? 0.0001 : 0.002,
						   .tail_uv = i & 4 ? 500 : 0,
						   .tail_s = 0.01,
						   .pulse_at_s = 0.10003,
						   .period_s = 0.01};
		rig_finish(&rig, 0.139);
		check_pulses(&rig, 4, 0.0005);
	}
}

// IEC 60601-2-25 201.12.4.109 and PS 5.2.2
static void a_sine_stays_readable(void **state)
{
	static const double pulses[][2] = {
		{2e3, 1e-4}, {-2e3, 2e-3}, {250e3, 2e-3}, {-350e3, 1e-3}};
	RIG(plain, rig_chip(8000));

	(void)state;
	plain.generator = (struct generator){.sine_uv = 500, .sine_hz = 40};
	rig_finish(&plain, 4);
	for (size_t i = 0; i < ARRAY_SIZE(pulses); i++) {
		RIG(rig, rig_chip(8000));

		rig.generator = plain.generator;
		rig.generator.pulse_uv = pulses[i][0];
		rig.generator.pulse_s = pulses[i][1];
		rig.generator.pulse_at_s = 0.1;
		rig.generator.period_s = 0.6036; // so that they fall all over the sine
		rig_finish(&rig, 4);
		check_pulses(&rig, 7, 0.0005);
		for (size_t k = 0; k < rig.n_frames; k++)
			assert_near(rig.frames[k].filtered_uv[II], plain.frames[k].filtered_uv[II],
				    50);
	}
}

// IEC 60601-2-27 201.12.1.101.13 for the tails, PS 5.2.2 for the triangle
static void tails_are_taken_out(void **state)
{
	static const double tails_s[] = {0.004, 0.01, 0.03, 0.1};
	static const double pulses[][2] = {{2e3, 500}, {-20e3, 2000}, {700e3, 2000}};

	(void)state;
	for (size_t i = 0; i < 4 * ARRAY_SIZE(tails_s) * ARRAY_SIZE(pulses); i++) {
		const bool captured = i & 1;
		RIG(rig, rig_chip(8000));

		rig.noisy = true;
		rig.generator = (struct generator){.pulse_uv = pulses[i / 16][0],
						   .tail_uv = pulses[i / 16][1],
						   .tail_s = tails_s[i / 4 % 4],
						   .pulse_s = i & 2 ? 0.0001 : 0.002,
						   .pulse_at_s = 0.1,
						   .triangle_uv = captured ? 2000 : 0,
						   .triangle_s = 0.1,
						   .triangle_at_s = 0.14,
						   .period_s = 1};
		rig_finish(&rig, 0.5);
		check_pulses(&rig, 1, 0.0005);

		// What is left is too small for a QRS (IEC 60601-2-27 201.12.1.101.15).
		struct span span = rig_span(&rig, II, 0, 0.5);
		assert_between(span.low, -150, 0);
		assert_near(span.high, rig.generator.triangle_uv, 150);
		if (captured)
			assert_near(span.high_at_s, 0.19, 0.002);
	}
}

// What was taken out is the difference from a run without detection.
static void whatever_is_taken_out_is_marked(void **state)
{
	uint64_t seed = 6;

	(void)state;
	for (int i = 0; i < 40; i++) {
		RIG(rig, rig_chip(i % 2 ? 8000 : 16000));
		RIG(raw, rig);
		size_t n_taken = 0;

		raw.generator = rig.generator = (struct generator){
			.pulse_uv = random_between(&seed, 5e3, 20e3) * (i & 2 ? -1 : 1),
			.pulse_s = random_between(&seed, 1e-4, 2e-3),
			.tail_uv = random_between(&seed, 1000, 2000),
			.tail_s = random_between(&seed, 0.01, 0.1),
			.pulse_at_s = 0.1,
			.period_s = 1,
		};
		rig_set(&raw, "pace-detection", "off");
		rig_finish(&raw, 0.5);
		rig_finish(&rig, 0.5);
		assert_true(rig_at(&rig, 0.1)->flags[II] & ECG_SAMPLE_PACE);
		// The resampler spreads the pulse itself over 5 ms on each side.
		for (size_t k = 108; k < rig.n_frames; k++) {
			for (unsigned lead = ECG_LEAD_I; lead <= II; lead++) {
				const float taken_uv = fabsf(raw.frames[k].unfiltered_uv[lead] -
							     rig.frames[k].unfiltered_uv[lead]);
				const bool marked = rig.frames[k].flags[lead] & ECG_SAMPLE_PACE;

				assert_true(marked ? taken_uv > 80 : taken_uv < 110);
				n_taken += marked;
			}
		}
		assert_true(n_taken > 10);
		assert_int_equal(rig_span(&rig, II, 0, 0.098).any_flags, 0);
		assert_int_equal(rig_span(&raw, II, 0, 0.5).any_flags & ECG_SAMPLE_PACE, 0);
	}
}

static void pulses_are_found_at_slow_rates(void **state)
{
	(void)state;
	for (int rate_hz = 500; rate_hz <= 4000; rate_hz *= 2) {
		for (int i = 0; i < 4; i++) {
			RIG(rig, rig_chip(rate_hz));

			rig.noisy = true;
			rig.generator = (struct generator){.pulse_uv = i & 1 ? -100e3 : 3e3,
							   .pulse_s = i & 2 ? 0.0005 : 0.002,
							   .pulse_at_s = 0.5,
							   .period_s = 0.1003};
			rig_finish(&rig, 1.29);
			check_pulses(&rig, 8, 2.0 / rate_hz);
			assert_between(rig_span(&rig, II, 0, 1.29).rms, 0, 10);
		}
	}
}

static void nothing_else_is_a_pulse(void **state)
{
	static const double rates_hz[] = {500, 1000, 2000, 4000, 8000, 32000};
	static const struct generator generators[] = {
		{.square_uv = 500, .square_hz = 10.1},
		{.square_uv = 10000, .square_hz = 40.1},
		{.square_uv = 300000, .square_hz = 2},
		{.sine_uv = 5000, .sine_hz = 150},
		{.sine_uv = 500, .sine_hz = 240},
		{.sine_uv = 1500, .sine_hz = 490},
		{.sine_uv = 500000, .sine_hz = 60},
		{.triangle_uv = 5000, .triangle_s = 0.02, .triangle_at_s = 0.1, .period_s = 0.1003},
		{.noise_uv = 30},
		{.noise_uv = 300},
	};

	(void)state;
	for (size_t r = 0; r < ARRAY_SIZE(rates_hz); r++) {
		for (size_t i = 0; i < ARRAY_SIZE(generators); i++) {
			RIG(rig, rig_file(rates_hz[r], "I II V1 V2 V3 V4 V5 V6"));

			rig_run(&rig, 0.3);
			rig.generator = generators[i];
			rig_run(&rig, 1.003);
			rig.generator = (struct generator){0};
			rig_finish(&rig, 1.1);
			if (rig_count(&rig, ECG_EVENT_PACE) > 0)
				fail_msg("signal %zu at %g Hz, %g s", i, rates_hz[r],
					 seconds(rig_event(&rig, ECG_EVENT_PACE, 0)->time_ns));
		}
	}
}

static void the_narrowest_qrs_is_not_a_pulse(void **state)
{
	(void)state;
	for (int i = 0; i < 5 * ECG_N_SHAPES; i++) {
		const struct ecg_test_signal_options options = {.shape = i % ECG_N_SHAPES,
								.rate_bpm = 61.3};
		CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
		RIG(rig, rig_file(500 << (i / ECG_N_SHAPES), "II V1"));

		require(ecg_test_signal_new("CAL20500", &options, &signal, NULL) == 0);
		rig.generator.ecg = ecg_test_signal_source(signal);
		rig_finish(&rig, 4);
		assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
	}
}

static void detection_can_be_turned_off(void **state)
{
	RIG(rig, rig_chip(8000));

	(void)state;
	rig.generator = (struct generator){
		.pulse_uv = 2e3, .pulse_s = 0.0005, .pulse_at_s = 0.1, .period_s = 0.6};
	rig_run(&rig, 1);
	rig_set(&rig, "pace-detection", "off");
	rig_finish(&rig, 1.5);
	check_pulses(&rig, 2, 0.0005);
	// Left in, it shows at 0.2 mV or more (IEC 60601-2-25 201.12.4.109).
	assert_between(rig_span(&rig, II, 1.2, 1.4).high, 200, 2000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(pulses_are_measured_and_leave_nothing),
		cmocka_unit_test(a_pulse_is_measured_behind_its_ringing),
		cmocka_unit_test(a_clipped_pulse_is_not_an_overload),
		cmocka_unit_test(pulses_10_ms_apart_are_told_apart),
		cmocka_unit_test(a_sine_stays_readable),
		cmocka_unit_test(tails_are_taken_out),
		cmocka_unit_test(whatever_is_taken_out_is_marked),
		cmocka_unit_test(pulses_are_found_at_slow_rates),
		cmocka_unit_test(nothing_else_is_a_pulse),
		cmocka_unit_test(the_narrowest_qrs_is_not_a_pulse),
		cmocka_unit_test(detection_can_be_turned_off),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
