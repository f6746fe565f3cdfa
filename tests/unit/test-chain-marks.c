// SPDX-License-Identifier: MIT
// Settling, overload, flat lines, the levels of hum and noise, and the calibrator.
#include "sim/body.h"
#include "tests/unit/support/chain-rig.h"

#define II ECG_LEAD_II

// GOST 19687 4.7
static void a_step_settles_by_itself(void **state)
{
	static const double steps_uv[] = {300e3, -300e3, 30e3};

	(void)state;
	for (size_t i = 0; i < 2 * ARRAY_SIZE(steps_uv); i++) {
		RIG(rig, rig_chip(2000));

		rig_set(&rig, "mains", i % 2 ? "50" : "off");
		rig.generator = (struct generator){.sine_uv = 500, .sine_hz = 10};
		rig_run(&rig, 0.52);
		rig.generator.offset_uv = steps_uv[i / 2];
		rig_finish(&rig, 2);
		for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++)
			assert_near(rig_span(&rig, lead, 1.52, 1.92).mean, 0, 150);
		assert_near(rig_span(&rig, II, 1.52, 1.92).rms * M_SQRT2, 500, 10);
		assert_int_equal(rig_span(&rig, II, 0.6, 1).all_flags, ECG_SAMPLE_SETTLING);
		assert_int_equal(rig_span(&rig, II, 1.52, 2).any_flags, 0);
		assert_int_equal(rig_count(&rig, ECG_EVENT_SETTLE), 1);
	}
}

static void a_small_step_settles_on_command(void **state)
{
	RIG(rig, rig_chip(1000));

	(void)state;
	rig_run(&rig, 0.2);
	rig.generator.offset_uv = 5000;
	rig_run(&rig, 0.5);
	ecg_chain_settle(rig.chain);
	rig_finish(&rig, 1.6);
	assert_between(rig_at(&rig, 0.45)->filtered_uv[II], 4000, 5000);
	assert_near(rig_at(&rig, 1.5)->filtered_uv[II], 0, 150);
	assert_int_equal(rig_event(&rig, ECG_EVENT_SETTLE, 0)->code, 1);
}

static void a_start_on_a_complex_settles_by_itself(void **state)
{
	(void)state;
	for (int ms = 0; ms <= 80; ms += 10) {
		RIG(rig, rig_file(1000, "II"));
		bool on_complex = ms > 0 && ms < 80;

		rig.generator = (struct generator){.triangle_uv = 2000,
						   .triangle_s = 0.08,
						   .triangle_at_s = -ms / 1000.0,
						   .period_s = 1};
		rig_finish(&rig, 2);
		assert_near(rig_at(&rig, 1.5)->filtered_uv[0], 0, 100);
		assert_int_equal(rig_count(&rig, ECG_EVENT_SETTLE), on_complex);
	}
}

// IEC 60601-2-25 201.8.5.5.1: the electrodes stay polarised for a while.
static void the_trace_is_back_5_s_after_defibrillation(void **state)
{
	(void)state;
	for (int i = 1; i <= 3; i++) {
		RIG(rig, rig_chip(1000));

		rig.generator = (struct generator){.sine_uv = 500,
						   .sine_hz = 10,
						   .decay_uv = 2e6,
						   .decay_s = 0.2 * i,
						   .decay_at_s = 0.5};
		rig_finish(&rig, 6.5);
		assert_near(rig_span(&rig, II, 5.5, 6.5).mean, 0, i < 3 ? 150 : 1000);
		assert_near(rig_span(&rig, II, 6, 6.1).rms * M_SQRT2, 500, 25);
	}
}

// IEC 60601-2-25 201.12.4.101 and 201.12.4.105.2
static void overload_shows_before_the_signal_shrinks(void **state)
{
	RIG(rig, rig_chip(1000));
	double t = 0;

	(void)state;
	rig.generator = (struct generator){.sine_uv = 500, .sine_hz = 10};
	rig_start(&rig);
	for (int i = -20; i <= 4; i++) {
		rig.generator.offset_uv =
			i < 4 ? rig.config.input.full_scale_uv[2] + i * 500.0 : 5e6;
		rig_run(&rig, t += 0.25);

		struct span span = rig_span(&rig, II, t - 0.2, t - 0.1);
		assert_true((span.any_flags & ECG_SAMPLE_OVERLOAD) || span.high - span.low > 900);
	}
	rig.generator = (struct generator){.sine_uv = 1e6, .sine_hz = 50};
	rig_run(&rig, t += 1);
	rig.generator = (struct generator){.sine_uv = 500, .sine_hz = 10};
	rig_finish(&rig, t + 1.5);
	// The chest leads follow at 5 V.
	assert_int_equal(rig_count(&rig, ECG_EVENT_OVERLOAD), 2);
	assert_true(rig_event(&rig, ECG_EVENT_OVERLOAD, 0)->mask & BIT(II));
	assert_int_equal(rig_span(&rig, ECG_LEAD_I, 0, t).any_flags & ECG_SAMPLE_INVALID, 0);
	assert_near(rig_span(&rig, II, t + 1, t + 1.4).high, 500, 150);
}

static void a_flat_line_is_marked_and_a_small_signal_is_not(void **state)
{
	RIG(rig, rig_file(500, "I II"));

	(void)state;
	rig.generator = (struct generator){.sine_uv = 15, .sine_hz = 1};
	rig_run(&rig, 3);
	rig.generator.shares[ECG_ELECTRODE_L] = 1;
	rig_finish(&rig, 4);
	assert_int_equal(rig_event(&rig, ECG_EVENT_FLAT, 0)->mask, BIT(ECG_LEAD_I));
	assert_int_equal(rig_span(&rig, ECG_LEAD_I, 2.1, 3).all_flags, ECG_SAMPLE_FLAT);
	assert_near(rig_span(&rig, ECG_LEAD_I, 2.1, 3).mean, 0, 0.01);
	assert_between(seconds(rig_event(&rig, ECG_EVENT_FLAT_END, 0)->time_ns), 3, 3.2);
	assert_int_equal(rig_span(&rig, II, 0, 4).any_flags, 0);
}

static void hum_and_noise_are_measured(void **state)
{
	(void)state;
	for (int hz = 50; hz <= 60; hz += 10) {
		struct ecg_chain_status status;
		RIG(rig, rig_file(500, "I II"));

		rig.generator = (struct generator){.sine_uv = 200 * M_SQRT2,
						   .sine_hz = hz + 0.2,
						   .noise_uv = 20,
						   .triangle_uv = 2000,
						   .triangle_s = 0.06,
						   .period_s = 0.8};
		rig_run(&rig, 2);
		ecg_chain_get_status(rig.chain, &status);
		assert_near(status.leads[II].hum_uv, 200, 20);
		assert_near(status.leads[II].noise_uv, 20, 4);
		assert_near(status.leads[ECG_LEAD_I].hum_uv, 0, 0.1);
	}
}

// GOST 19687 2.8
static void the_calibrator_gives_1_mv_in_every_lead(void **state)
{
	RIG(rig, rig_chip(8000));

	(void)state;
	rig.generator.offset_uv = 200e3;
	rig.generator.off = BIT(ECG_ELECTRODE_C2);
	rig_run(&rig, 0.3);
	ecg_front_end_select(rig.chip, ECG_INPUT_TEST_SIGNAL);
	rig_run(&rig, 2.5);
	ecg_front_end_select(rig.chip, ECG_INPUT_ELECTRODES);
	rig_finish(&rig, 3.6);
	for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++) {
		// The wave has an edge at 2.048 s.
		double step_uv = rig_at(&rig, 2.04)->filtered_uv[lead] -
				 rig_at(&rig, 2.056)->filtered_uv[lead];

		assert_near(fabs(step_uv), 1000, 10);
		assert_between(rig_span(&rig, lead, 0.31, 2.49).high, 0, 1200);
		assert_true(rig_span(&rig, lead, 0.3, 2.49).all_flags & ECG_SAMPLE_CALIBRATION);
	}
	assert_between(rig_span(&rig, II, 0, 3.5).largest_step, 0, 1200);
	assert_near(rig_at(&rig, 3.5)->filtered_uv[II], 0, 150);
	assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
}

// PS 5.2.1; the rig breathes once a second.
static void breaths_are_marked_but_not_across_a_gap(void **state)
{
	RIG(rig, rig_chip(1000));

	(void)state;
	rig.config.input.has_respiration = true;
	rig_run(&rig, 9.5);
	rig_lose(&rig, 11);
	rig_finish(&rig, 19.5);
	assert_between(rig_count(&rig, ECG_EVENT_BREATH), 10, 12);
	for (size_t i = 0; i < rig_count(&rig, ECG_EVENT_BREATH); i++) {
		const struct ecg_event *breath = rig_event(&rig, ECG_EVENT_BREATH, i);

		// Each is marked on the rise.
		assert_true(cos(2 * M_PI * seconds(breath->time_ns)) > 0.5);
		if (!isnan(breath->value[0]))
			assert_near(breath->value[0], 1000, 50);
	}
	assert_near(rig_event(&rig, ECG_EVENT_BREATH, 9)->value[1], 60, 1);
}

static uint32_t electrodes_off_after(struct rig *rig, uint16_t off, double until_s)
{
	struct ecg_chain_status status;

	rig->generator.off = off;
	rig_run(rig, until_s);
	ecg_chain_get_status(rig->chain, &status);
	return status.electrodes_off;
}

static void the_right_leg_is_named_alone(void **state)
{
	const uint16_t leg = BIT(ECG_ELECTRODE_N), c3 = BIT(ECG_ELECTRODE_C3);
	const uint16_t cable = BIT(ECG_N_ELECTRODES) - 1;
	RIG(rig, rig_chip(1000));

	(void)state;
	assert_int_equal(electrodes_off_after(&rig, 0, 0.5), 0);
	assert_int_equal(electrodes_off_after(&rig, leg, 1), leg);
	assert_int_equal(electrodes_off_after(&rig, 0, 1.5), 0);
	assert_int_equal(rig_count(&rig, ECG_EVENT_LEAD_OFF), 1);
	assert_int_equal(rig_event(&rig, ECG_EVENT_LEAD_OFF, 0)->mask, leg);
	assert_int_equal(rig_event(&rig, ECG_EVENT_LEAD_ON, 0)->mask, leg);
	for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++)
		assert_int_equal(rig_span(&rig, lead, 0.56, 1).all_flags, ECG_SAMPLE_LEAD_OFF);

	// One that was off before is not said to have come back.
	assert_int_equal(electrodes_off_after(&rig, c3, 2), c3);
	assert_int_equal(electrodes_off_after(&rig, c3 | leg, 2.5), c3 | leg);
	// A patient is wired, and the right leg forgotten; then one whose right leg comes first.
	assert_int_equal(electrodes_off_after(&rig, cable, 3), cable);
	assert_int_equal(electrodes_off_after(&rig, leg, 3.5), leg);
	assert_int_equal(electrodes_off_after(&rig, cable, 4), cable);
	assert_int_equal(electrodes_off_after(&rig, cable & ~leg, 4.5), cable & ~leg);
	assert_int_equal(rig_event(&rig, ECG_EVENT_LEAD_ON, 2)->mask, leg);
}

static void the_last_patient_is_forgotten(void **state)
{
	struct ecg_chain_status status;
	struct ecg_body body;
	RIG(rig, rig_chip(1000));

	(void)state;
	require(ecg_body_init(&body, "ventricular-tachycardia", 0, NULL) == 0);
	rig.generator.ecg = ecg_body_source(&body);
	rig.config.beats = true;
	rig_run(&rig, 15);
	ecg_chain_get_status(rig.chain, &status);
	require(status.episodes && status.heart_rate_bpm > 150);

	require(ecg_body_set_scenario(&body, "sinus", NULL) == 0);
	rig.generator.offset_uv = 5000;
	ecg_chain_forget(rig.chain);
	ecg_chain_get_status(rig.chain, &status);
	assert_true(!status.episodes && isnan(status.heart_rate_bpm));
	assert_true(isnan(status.leads[II].st_uv) && isnan(status.leads[II].noise_uv));
	assert_int_equal(rig_count(&rig, ECG_EVENT_EPISODE_END),
			 rig_count(&rig, ECG_EVENT_EPISODE_START));

	rig_run(&rig, 30);
	ecg_chain_get_status(rig.chain, &status);
	assert_between(status.heart_rate_bpm, 55, 90);
	assert_between(status.leads[II].noise_uv, 0, 20);
	assert_near(rig_span(&rig, II, 16, 18).mean, 0, 300);
	assert_int_equal(rig_span(&rig, II, 0, 29).any_flags & ECG_SAMPLE_INVALID, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_step_settles_by_itself),
		cmocka_unit_test(a_small_step_settles_on_command),
		cmocka_unit_test(a_start_on_a_complex_settles_by_itself),
		cmocka_unit_test(the_trace_is_back_5_s_after_defibrillation),
		cmocka_unit_test(overload_shows_before_the_signal_shrinks),
		cmocka_unit_test(a_flat_line_is_marked_and_a_small_signal_is_not),
		cmocka_unit_test(hum_and_noise_are_measured),
		cmocka_unit_test(the_calibrator_gives_1_mv_in_every_lead),
		cmocka_unit_test(breaths_are_marked_but_not_across_a_gap),
		cmocka_unit_test(the_right_leg_is_named_alone),
		cmocka_unit_test(the_last_patient_is_forgotten),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
