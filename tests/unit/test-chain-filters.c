// SPDX-License-Identifier: MIT
// The standards' figures for the signal, on the chain's output. The generator drives lead II.
#include "sim/test-signal.h"
#include "tests/unit/support/chain-rig.h"

#define II ECG_LEAD_II

static const double chip_rates_hz[] = {500, 1000, 2000, 8000};

// Of a sine that lasts whole cycles from `from_s` to `to_s`.
static double gain(struct rig *rig, double hz, double from_s, double to_s)
{
	rig->generator.sine_uv = 1000;
	rig->generator.sine_hz = hz;
	rig_run(rig, to_s + 0.1);
	return rig_span(rig, rig_lead(rig, "II"), from_s, to_s).rms * M_SQRT2 / 1000;
}

static double file_gain(double rate_hz, const char *setting, const char *value, double hz)
{
	const double span_s = hz < 5 ? 1 / hz : 1;
	const double from_s = hz < 0.5 ? 40 : 0.2;
	RIG(rig, rig_file(rate_hz, "II"));

	rig_set(&rig, "highpass", "off");
	rig_set(&rig, setting, value);

	double result = gain(&rig, hz, from_s, from_s + span_s);
	if (rig_count(&rig, ECG_EVENT_PACE))
		fail_msg("%g Hz at %g Hz was taken for pulses", hz, rate_hz);
	return result;
}

static void is_flat_to_150_hz_behind_the_chip(void **state)
{
	static const double hz[] = {0.5, 10, 40, 60, 90, 120, 150};

	(void)state;
	for (size_t r = 0; r < ARRAY_SIZE(chip_rates_hz); r++) {
		for (size_t f = 0; f < ARRAY_SIZE(hz); f++) {
			RIG(rig, rig_chip(chip_rates_hz[r]));

			assert_near(gain(&rig, hz[f], 0.1, f ? 0.2 : 2.1), 1, 0.03);
		}
	}
}

static void is_flat_and_rejects_aliases_at_any_rate(void **state)
{
	static const double in_hz[] = {1024, 1200, 2048, 8000, 11025, 32000};
	static const char *const out[] = {"1000", "500", "250", "125"};
	uint64_t seed = 1;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(in_hz) * ARRAY_SIZE(out); i++) {
		const double rate_hz = in_hz[i / ARRAY_SIZE(out)];
		const char *name = out[i % ARRAY_SIZE(out)];
		const double out_hz = strtod(name, NULL);
		const double top_hz = floor(MIN(150, 0.3 * out_hz));

		assert_near(file_gain(rate_hz, "output-rate", name, top_hz), 1, 0.03);
		assert_between(file_gain(rate_hz, "output-rate", name, out_hz / 2 + 1), 0, 0.01);
		assert_between(file_gain(rate_hz, "output-rate", name,
					 random_between(&seed, out_hz / 2, rate_hz / 2)),
			       0, 0.01);
	}
}

// PS 5.3.8
static void passes_slow_and_fast_waves_within_limits(void **state)
{
	(void)state;
	assert_between(file_gain(100, "highpass", "diagnostic", 0.05), 0.7, 1.05);
	for (int hz = 170; hz < 500; hz += 80)
		assert_between(file_gain(8000, "lowpass", "off", hz), 0, 1.1);
}

// GOST 19687 4.24
static void low_passes_have_their_corners(void **state)
{
	static const double rates_hz[] = {250, 360, 500, 1000, 8000};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(rates_hz); i++) {
		const double rate_hz = rates_hz[i];
		const double at_10 = file_gain(rate_hz, "lowpass", "35", 10);

		assert_between(file_gain(rate_hz, "lowpass", "35", 35) / at_10, 0.7, 1);
		assert_between(file_gain(rate_hz, "lowpass", "35", 40) / at_10, 0, 0.7);
		assert_between(file_gain(rate_hz, "lowpass", "35", 75) / at_10, 0.4, 0.7);
		assert_near(file_gain(rate_hz, "lowpass", "75", 75), 0.71, 0.03);
		assert_near(file_gain(rate_hz, "lowpass", "75", 10), 1, 0.01);
		if (rate_hz < 300)
			continue;
		assert_between(file_gain(rate_hz, "lowpass", "150", 150), 0.7, 0.75);
		assert_near(file_gain(rate_hz, "lowpass", "150", 60), 1, 0.02);
	}
}

static struct span triangle(double rate_hz, const char *lowpass, double base_s)
{
	RIG(rig, rig_chip(rate_hz));

	rig_set(&rig, "lowpass", lowpass);
	// The chip's filter delays by a frame and a half, which only timestamps make up for.
	rig.generator = (struct generator){.triangle_uv = 1500,
					   .triangle_s = base_s,
					   .triangle_at_s = 0.2 - base_s / 2 - 1.5 / rate_hz,
					   .period_s = 1};
	rig_finish(&rig, 0.4);
	assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
	return rig_span(&rig, II, 0, 0.4);
}

// IEC 60601-2-25 table 201.107, test E
static void a_narrow_triangle_keeps_its_height_and_time(void **state)
{
	(void)state;
	for (size_t r = 0; r < ARRAY_SIZE(chip_rates_hz); r++) {
		const double rate_hz = chip_rates_hz[r];
		const double wide_uv = triangle(rate_hz, "off", 0.2).high;

		assert_between(triangle(rate_hz, "off", 0.02).high / wide_uv, 0.9, 1.02);
		assert_between(triangle(rate_hz, "150", 0.02).high / wide_uv, 0.9, 1.02);
		assert_near(triangle(rate_hz, "35", 0.02).high_at_s, 0.2, 1e-6);
	}
}

static double time_constant_s(const char *highpass, double step_uv)
{
	RIG(rig, rig_file(1000, "I II"));

	rig_set(&rig, "highpass", highpass);
	rig_run(&rig, 0.3);
	rig.generator.offset_uv = step_uv;
	rig_finish(&rig, 8);

	const struct rig_frame *frame = rig_at(&rig, 0.3);
	for (; frame->filtered_uv[II] > step_uv / M_E; frame++)
		require(frame < rig_at(&rig, 7.9) &&
			frame[1].filtered_uv[II] < frame->filtered_uv[II]);
	return seconds(frame->time_ns) - 0.3;
}

// GOST 19687, PS 5.3.7
static void time_constants(void **state)
{
	(void)state;
	assert_between(time_constant_s("diagnostic", 1000), 3.2, 7.5);
	assert_between(time_constant_s("diagnostic", 10000), 3.2, 7.5);
	assert_between(time_constant_s("drift", 1000), 0.35, 0.70);
}

// IEC 60601-2-25 201.12.4.107.1.1.2
static void an_impulse_leaves_little_behind(void **state)
{
	RIG(rig, rig_chip(8000));

	(void)state;
	rig_run(&rig, 0.2);
	rig.generator.offset_uv = 3000;
	rig_run(&rig, 0.3);
	rig.generator.offset_uv = 0;
	rig_finish(&rig, 0.7);
	assert_between(rig_span(&rig, II, 0.31, 0.7).low, -100, 0);
	assert_near((rig_at(&rig, 0.41)->filtered_uv[II] - rig_at(&rig, 0.31)->filtered_uv[II]) /
			    0.1,
		    0, 300);
}

// GOST 19687 4.15
static void a_square_wave_overshoots_little(void **state)
{
	static const char *const lowpass[] = {"off", "150", "75", "35"};
	static const char *const out[] = {"1000", "500"};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(chip_rates_hz) * 8; i++) {
		RIG(rig, rig_chip(chip_rates_hz[i / 8]));

		rig_set(&rig, "highpass", "off");
		rig_set(&rig, "lowpass", lowpass[i % 4]);
		rig_set(&rig, "output-rate", out[i / 4 % 2]);
		rig.generator = (struct generator){.square_uv = 4000, .square_hz = 9.93};
		rig_finish(&rig, 0.6);
		assert_between(rig_span(&rig, II, 0, 0.6).high, 3950, 4400);
		assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
	}
}

// PS 5.3.1, IEC 60601-2-25 201.12.4.107.2
static void an_offset_costs_no_range_or_linearity(void **state)
{
	static const double sizes_uv[] = {30, 1000, 10000};

	(void)state;
	for (size_t i = 0; i < 2 * ARRAY_SIZE(sizes_uv); i++) {
		const double peak_uv = sizes_uv[i / 2] / 2;
		RIG(rig, rig_chip(8000));

		rig.generator = (struct generator){
			.offset_uv = i % 2 ? 300000 : -300000, .sine_uv = peak_uv, .sine_hz = 10};
		rig_finish(&rig, 0.5);

		struct span span = rig_span(&rig, II, 0, 0.4);
		assert_near(span.rms * M_SQRT2 / peak_uv, 1, 0.01);
		assert_near(span.mean / peak_uv, 0, 0.05);
		assert_int_equal(span.any_flags, 0);
	}
}

// PS 5.3.3, IEC 60601-2-25 201.12.4.106, GOST 19687 2.12
static void adds_no_noise_crosstalk_or_drift(void **state)
{
	RIG(chip, rig_chip(8000));
	RIG(file, rig_file(1000, "I II"));

	(void)state;
	chip.noisy = true;
	chip.generator =
		(struct generator){.sine_uv = 2500, .sine_hz = 30, .shares[ECG_ELECTRODE_C1] = 1};
	rig_finish(&chip, 10);
	for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++) {
		struct span span = rig_span(&chip, lead, 0, 10);

		if (lead != ECG_LEAD_V1)
			assert_between(span.high - span.low, 1, 20);
	}

	file.generator = (struct generator){.offset_uv = 300000, .noise_uv = 1};
	rig_finish(&file, 90);
	assert_near(rig_span(&file, II, 80, 90).mean, 0, 0.1);
}

// IEC 60601-2-25 201.12.4.107.1.2, against the signal's own values.
static void check_calibration_ecg(const char *name)
{
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
	RIG(rig, rig_file(2000, "II"));

	require(ecg_test_signal_new(name, NULL, &signal, NULL) == 0);
	rig.generator.ecg = ecg_test_signal_source(signal);
	rig_finish(&rig, 32);
	assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);

	const struct ecg_reference *reference = ecg_test_signal_reference(signal);
	const double *wanted = reference->leads[II].figures;
	const double rr_s = reference->figures[ECG_FIGURE_RR] / 1000;
	const double onset_s = reference->first_qrs_s + floor(30 / rr_s) * rr_s;
	const double end_s = onset_s + reference->figures[ECG_FIGURE_QRS] / 1000;
	const struct span before = rig_span(&rig, 0, onset_s - 0.02, onset_s - 0.002);
	const struct span qrs = rig_span(&rig, 0, onset_s, end_s);
	const struct span st = rig_span(&rig, 0, end_s + 0.02, end_s + 0.04);
	const struct span ringing = rig_span(&rig, 0, end_s + 0.002, end_s + 0.02);

	if (wanted[ECG_WAVE_R_UV] > 0)
		assert_near((qrs.high - before.mean) / wanted[ECG_WAVE_R_UV], 1, 0.05);
	if (wanted[ECG_WAVE_S_UV] < 0)
		assert_near((qrs.low - before.mean) / wanted[ECG_WAVE_S_UV], 1, 0.05);
	assert_near(st.mean - before.mean, wanted[ECG_WAVE_ST20_UV], 25);
	assert_between(MAX(before.high - before.mean, before.mean - before.low), 0, 25);
	assert_between(MAX(ringing.high - st.mean, st.mean - ringing.low), -25, 25);
	assert_between((st.high - st.low) / 0.02, 0, 50);
}

static void calibration_ecgs_keep_their_shape(void **state)
{
	(void)state;
	for (size_t i = 0; i < ECG_N_CAL_SIGNALS; i++)
		check_calibration_ecg(ecg_test_signal_names[i]);
}

static void hum_is_down_34_db_in_time(void **state)
{
	static const double rates_hz[] = {250, 360, 500, 1000};
	uint64_t seed = 2;

	(void)state;
	for (size_t i = 0; i < 6 * ARRAY_SIZE(rates_hz); i++) {
		RIG(rig, rig_file(rates_hz[i / 6], "II"));
		double hz = (i % 2 ? 60 : 50) * (0.99 + 0.01 * (double)(i % 3));

		rig_set(&rig, "mains", i % 2 ? "60" : "50");
		rig_run(&rig, random_between(&seed, 0, 2));

		double start_s = (double)rig.n_fed / rig.config.input.rate_hz;
		assert_between(gain(&rig, hz, start_s + 1.5, start_s + 2), 0, 0.02);
		// The phase jumps too.
		assert_between(gain(&rig, hz * 0.995, start_s + 3.6, start_s + 4), 0, 0.02);
	}
}

static void hum_is_cancelled_behind_a_wrong_clock(void **state)
{
	(void)state;
	for (int sign = -1; sign <= 1; sign += 2) {
		RIG(rig, rig_chip(2000));

		rig.clock_error = 0.025 * sign;
		rig_set(&rig, "mains", "50");
		assert_between(gain(&rig, 50 - 0.5 * sign, 1.5, 2), 0, 0.02);
	}
}

// IEC 60601-2-25 201.12.4.105.3 allows 50 uV from peak to peak.
static void the_canceller_leaves_the_ecg_alone(void **state)
{
	(void)state;
	for (size_t i = 0; i < 4 * (size_t)ECG_N_ANE_SIGNALS; i++) {
		CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
		RIG(plain, rig_file(500, "I II V1 V2 V3 V4 V5 V6"));
		RIG(cleaned, rig_file(500, "I II V1 V2 V3 V4 V5 V6"));

		require(ecg_test_signal_new(ecg_test_signal_names[ECG_N_CAL_SIGNALS + i / 4], NULL,
					    &signal, NULL) == 0);
		plain.generator.ecg = cleaned.generator.ecg = ecg_test_signal_source(signal);
		cleaned.generator.sine_uv = i & 2 ? 500 : 0;
		cleaned.generator.sine_hz = i & 1 ? 60.3 : 49.6;
		rig_set(&cleaned, "mains", i & 1 ? "60" : "50");
		rig_finish(&plain, 4);
		rig_finish(&cleaned, 4);
		for (size_t k = 750; k < plain.n_frames; k++)
			for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++)
				assert_near(cleaned.frames[k].filtered_uv[lead],
					    plain.frames[k].filtered_uv[lead], 7.5);
	}
}

static void the_canceller_spares_other_frequencies(void **state)
{
	(void)state;
	assert_near(file_gain(1000, "mains", "50", 40), 1, 0.02);
	assert_near(file_gain(1000, "mains", "50", 60), 1, 0.02);
	assert_near(file_gain(1000, "mains", "60", 10), 1, 0.02);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(is_flat_to_150_hz_behind_the_chip),
		cmocka_unit_test(is_flat_and_rejects_aliases_at_any_rate),
		cmocka_unit_test(passes_slow_and_fast_waves_within_limits),
		cmocka_unit_test(low_passes_have_their_corners),
		cmocka_unit_test(a_narrow_triangle_keeps_its_height_and_time),
		cmocka_unit_test(time_constants),
		cmocka_unit_test(an_impulse_leaves_little_behind),
		cmocka_unit_test(a_square_wave_overshoots_little),
		cmocka_unit_test(an_offset_costs_no_range_or_linearity),
		cmocka_unit_test(adds_no_noise_crosstalk_or_drift),
		cmocka_unit_test(calibration_ecgs_keep_their_shape),
		cmocka_unit_test(hum_is_down_34_db_in_time),
		cmocka_unit_test(hum_is_cancelled_behind_a_wrong_clock),
		cmocka_unit_test(the_canceller_leaves_the_ecg_alone),
		cmocka_unit_test(the_canceller_spares_other_frequencies),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
