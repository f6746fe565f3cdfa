// SPDX-License-Identifier: MIT
// The resting analysis on the test ECGs of IEC 60601-2-25 annex HH and of the Poly-Spectrum
// procedure. Every single figure has to keep the limit that the standard sets for the mean.
#include "tests/unit/support/check.h"

#include <math.h>

#include "analysis/resting.h"
#include "sim/test-signal.h"

static const double rates_hz[] = {500, 1000};

static struct ecg_analysis *analyse(struct ecg_test_signal *signal, double rate_hz)
{
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	struct ecg_analysis *analysis = NULL;

	require(ecg_test_signal_record(signal, rate_hz, 10, &record, NULL) == 0);
	require(ecg_resting_analyse(record, NULL, &analysis, NULL) == 0);
	return analysis;
}

static unsigned is_off(const char *where, const char *lead, const struct ecg_term *term, double got,
		       double expected, double limit)
{
	if (isnan(expected) || fabs(got - expected) <= limit)
		return 0;
	print_error("%s %s %s: %g, not %g ± %g\n", where, lead, term->key, got, expected, limit);
	return 1;
}

// 201.12.1.101.2 and table 201.104
static unsigned count_lead_errors(const char *where, const struct ecg_lead_analysis *lead,
				  const struct ecg_reference_lead *reference)
{
	unsigned n = 0;

	for (unsigned i = 0; i <= ECG_WAVE_S_MS; i++) {
		double expected = reference->figures[i], got = lead->figures[i];
		double limit = fabs(expected) <= 500 ? 25 : fmax(40, 0.05 * fabs(expected));

		// A split wave is one wave in the reference; split_waves() checks its parts.
		if ((i == ECG_WAVE_P2_UV || i == ECG_WAVE_R2_UV) && expected == 0)
			continue;
		if (i >= ECG_WAVE_P_MS)
			limit = i >= ECG_WAVE_Q_MS ? 6 : 10;
		n += is_off(where, lead->lead.name, &ecg_wave_terms[i], isnan(got) ? 0 : got,
			    expected, limit);
	}
	return n;
}

static unsigned count_errors(const char *name, enum ecg_wave_shape shape, double rate_hz)
{
	static const double limits[] = {
		[ECG_FIGURE_HEART_RATE] = 1, [ECG_FIGURE_RR] = 2,  [ECG_FIGURE_P] = 10,
		[ECG_FIGURE_PR] = 10,	     [ECG_FIGURE_QRS] = 6, [ECG_FIGURE_QT] = 12,
	};
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
	const struct ecg_test_signal_options options = {.shape = shape};
	unsigned n = 0;
	char where[64];

	require(ecg_test_signal_new(name, &options, &signal, NULL) == 0);

	const struct ecg_reference *reference = ecg_test_signal_reference(signal);
	CLEANUP(freep) struct ecg_analysis *analysis = analyse(signal, rate_hz);

	snprintf(where, sizeof(where), "%s %s %g/s", name, ecg_wave_shape_names[shape], rate_hz);
	assert_true(analysis->acceptable);
	assert_int_equal(analysis->swap, ECG_SWAP_NONE);
	for (unsigned i = 0; i < ARRAY_SIZE(limits); i++)
		n += is_off(where, "", &ecg_figure_terms[i], analysis->figures[i],
			    reference->figures[i], limits[i]);
	for (unsigned l = 0; l < reference->n_leads; l++) {
		const struct ecg_lead_analysis *lead =
			ecg_analysis_lead(analysis, reference->leads[l].id);

		require(lead);
		if (!reference->leads[l].derived)
			n += count_lead_errors(where, lead, &reference->leads[l]);
	}
	return n;
}

static void check_signals(const char *const *names, unsigned n_names)
{
	unsigned n = 0;

	for (unsigned i = 0; i < n_names; i++)
		for (enum ecg_wave_shape shape = 0; shape < ECG_N_SHAPES; shape++)
			for (size_t r = 0; r < ARRAY_SIZE(rates_hz); r++)
				n += count_errors(names[i], shape, rates_hz[r]);
	assert_int_equal(n, 0);
}

static void calibration_ecgs(UNUSED void **state)
{
	check_signals(ecg_test_signal_names, ECG_N_CAL_SIGNALS);
}

static void analytical_ecgs(UNUSED void **state)
{
	check_signals(ecg_test_signal_names + ECG_N_CAL_SIGNALS, ECG_N_ANE_SIGNALS);
}

static void generator_signals(UNUSED void **state)
{
	static const char *const names[] = {"PS-ECG", "PS-FRANK", "PS-ST1",
					    "PS-ST2", "PS-ST3",	  "PS-ST4"};

	check_signals(names, ARRAY_SIZE(names));
}

// PS tables 7.1 and 7.2
static void split_waves(UNUSED void **state)
{
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;

	require(ecg_test_signal_new("PS-ECG", NULL, &signal, NULL) == 0);

	CLEANUP(freep) struct ecg_analysis *analysis = analyse(signal, 500);

	assert_near(analysis->leads[ECG_LEAD_II].figures[ECG_WAVE_P2_UV], 234, 25);
	assert_near(analysis->leads[ECG_LEAD_II].figures[ECG_WAVE_R2_UV], 1068, 53);
	assert_near(analysis->leads[ECG_LEAD_AVR].figures[ECG_WAVE_S2_UV], -1068, 53);
}

// DSTU 10.3.10 and PS 5.3.4
static void rates_from_30_to_300(UNUSED void **state)
{
	for (unsigned bpm = 30; bpm <= 300; bpm += 15) {
		CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
		const struct ecg_test_signal_options options = {.rate_bpm = bpm};

		require(ecg_test_signal_new("PS-RATE", &options, &signal, NULL) == 0);

		CLEANUP(freep) struct ecg_analysis *analysis = analyse(signal, 500);

		assert_near(analysis->figures[ECG_FIGURE_HEART_RATE], bpm, 1);
		assert_near(analysis->figures[ECG_FIGURE_RR], 60000.0 / bpm, 2);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(calibration_ecgs),	cmocka_unit_test(analytical_ecgs),
		cmocka_unit_test(generator_signals),	cmocka_unit_test(split_waves),
		cmocka_unit_test(rates_from_30_to_300),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
