// SPDX-License-Identifier: MIT
// The test ECGs against their reference values, and those against the sources' tables.
#include <math.h>

#include "sim/test-signal.h"
#include "tests/unit/support/check.h"
#include "verify/ruler.h"

#define RATE_HZ 4000

struct made {
	struct ecg_reference reference;
	struct ecg_record *record;
};

static void made_done(struct made *made)
{
	ecg_record_free(made->record);
}

static void make(const char *name, struct ecg_test_signal_options options, double seconds,
		 struct made *ret)
{
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;

	require(ecg_test_signal_new(name, &options, &signal, NULL) == 0);
	require(ecg_test_signal_record(signal, RATE_HZ, seconds, &ret->record, NULL) == 0);
	ret->reference = *ecg_test_signal_reference(signal);
}

// In ms from the first QRS onset.
static struct ecg_levels levels(const struct made *made, unsigned lead, double from_ms,
				double to_ms)
{
	double onset_s = made->reference.first_qrs_s;

	return ecg_ruler_levels((struct ecg_lane){made->record, lead}, onset_s + from_ms / 1000,
				onset_s + to_ms / 1000);
}

static double peak_uv(const struct made *made, unsigned lead, double from_ms, double to_ms,
		      double sign)
{
	struct ecg_levels found = levels(made, lead, from_ms, to_ms);

	return sign > 0 ? found.high : found.low;
}

static void check_lead(const struct made *made, unsigned lead)
{
	const double *global = made->reference.figures,
		     *figures = made->reference.leads[lead].figures;
	double pr_ms = global[ECG_FIGURE_PR], j_ms = global[ECG_FIGURE_QRS],
	       qt_ms = global[ECG_FIGURE_QT];
	double ms = 0;

	assert_near(peak_uv(made, lead, -pr_ms, 0, figures[ECG_WAVE_P_UV]), figures[ECG_WAVE_P_UV],
		    1);
	for (unsigned wave = 0; wave < 3; wave++) {
		double uv = figures[ECG_WAVE_Q_UV + wave],
		       length_ms = figures[ECG_WAVE_Q_MS + wave];

		if (!(length_ms > 0))
			continue;
		assert_near(peak_uv(made, lead, ms, ms + length_ms, uv), uv, 1 + fabs(uv) / 200);
		// It stays on its side of the baseline until its end, or the J point's level.
		assert_between(peak_uv(made, lead, ms + 0.5, ms + length_ms - 0.5, -uv) / uv,
			       -fabs(figures[ECG_WAVE_J_UV] / uv), 0.25);
		ms += length_ms;
	}
	for (unsigned i = 1; i < 5; i++)
		assert_near(levels(made, lead, j_ms + 20 * i - 0.3, j_ms + 20 * i + 0.3).mean,
			    figures[ECG_WAVE_J_UV + i], 2);
	assert_near(peak_uv(made, lead, j_ms + 80, qt_ms, figures[ECG_WAVE_T_UV]),
		    figures[ECG_WAVE_T_UV], 1);

	// Nothing lies outside the global limits, and T lasts up to its own.
	const double quiet_ms[][2] = {
		{-pr_ms - 90, -pr_ms},
		{global[ECG_FIGURE_P] - pr_ms, 0},
		{qt_ms, qt_ms + 25},
	};

	for (size_t i = 0; i < ARRAY_SIZE(quiet_ms); i++) {
		struct ecg_levels quiet = levels(made, lead, quiet_ms[i][0], quiet_ms[i][1]);

		assert_near(ecg_further(quiet.low, quiet.high), 0, 5); // table HH.5's coarsest step
	}
	assert_between(levels(made, lead, qt_ms - 11, qt_ms - 9).mean / figures[ECG_WAVE_T_UV],
		       0.005, 0.4);
}

static void every_shape_has_the_reference_values(UNUSED void **state)
{
	for (const char *const *name = ecg_test_signal_names; *name; name++)
		for (unsigned shape = 0; shape < ECG_N_SHAPES; shape++) {
			CLEANUP(made_done) struct made made = {0};

			make(*name, (struct ecg_test_signal_options){shape}, 1, &made);
			for (unsigned lead = 0; lead < made.reference.n_leads; lead++)
				if (!made.reference.leads[lead].derived)
					check_lead(&made, lead);
		}
}

// IEC 60601-2-25 annex HH. These cells are not among those that the signal is built from.
static void derived_leads_agree_with_the_standard(UNUSED void **state)
{
	static const struct {
		enum ecg_lead_id lead;
		enum ecg_wave_figure figure;
		double value;
	} cells[] = {
		{ECG_LEAD_III, ECG_WAVE_R_UV, 397},   {ECG_LEAD_III, ECG_WAVE_T_UV, 71},
		{ECG_LEAD_AVR, ECG_WAVE_S_UV, -1003}, {ECG_LEAD_AVR, ECG_WAVE_R2_UV, 204},
		{ECG_LEAD_AVR, ECG_WAVE_P_UV, -98},   {ECG_LEAD_AVR, ECG_WAVE_ST80_UV, -22},
		{ECG_LEAD_AVL, ECG_WAVE_R_UV, 252},   {ECG_LEAD_AVF, ECG_WAVE_Q_UV, -54},
		{ECG_LEAD_AVF, ECG_WAVE_R_UV, 775},   {ECG_LEAD_AVF, ECG_WAVE_S_UV, -122},
		{ECG_LEAD_AVF, ECG_WAVE_R_MS, 54},    {ECG_LEAD_AVF, ECG_WAVE_S_MS, 28},
	};
	CLEANUP(made_done) struct made made = {0};

	make("ANE20000", (struct ecg_test_signal_options){0}, 1, &made);
	for (size_t i = 0; i < ARRAY_SIZE(cells); i++)
		assert_near(made.reference.leads[cells[i].lead].figures[cells[i].figure],
			    cells[i].value, 1 + 0.03 * fabs(cells[i].value));
}

// Poly-Spectrum tables 7.1 and 7.4.
static void the_generators_ecg_has_its_saddles(UNUSED void **state)
{
	CLEANUP(made_done) struct made made = {0};

	make("ps-ecg", (struct ecg_test_signal_options){0}, 1, &made);
	assert_near(made.reference.leads[ECG_LEAD_AVR].peak_to_peak_uv, 2000, 1);
	assert_near(made.reference.leads[ECG_LEAD_AVL].peak_to_peak_uv, 1000, 1);
	assert_near(levels(&made, ECG_LEAD_V3, -120, -77).low, 196, 1);
	assert_near(levels(&made, ECG_LEAD_V3, 42.4, 43).high, 1606, 3);
	assert_near(levels(&made, ECG_LEAD_V3, 43, 74).low, 716, 1);
	assert_near(levels(&made, ECG_LEAD_V3, 73.7, 74.3).high, 1068, 2);
}

// Poly-Spectrum 5.2.5.1.
static void the_variability_signal_has_its_figures(UNUSED void **state)
{
	CLEANUP(made_done) struct made made = {0};
	double low_ms = INFINITY, high_ms = 0, squares = 0;
	unsigned n_short = 0;
	struct ecg_cycles beats;

	make("PS-HRV", (struct ecg_test_signal_options){0}, 20.9, &made);
	ecg_cycles_find((struct ecg_lane){made.record, 0}, 1, 0, &beats);
	assert_int_equal(beats.n, 21);
	for (unsigned i = 1; i < beats.n; i++) {
		double rr_ms = 1000 * (beats.times_s[i] - beats.times_s[i - 1]);

		low_ms = fmin(low_ms, rr_ms);
		high_ms = fmax(high_ms, rr_ms);
		squares += pow(rr_ms - 1000, 2);
		n_short += rr_ms < 1000;
	}
	assert_near(high_ms - low_ms, 78, 0.2);
	assert_near(sqrt(squares / 20), 27.6, 0.1);
	assert_int_equal(n_short, 10);
}

static void rate_and_scale_can_be_chosen(UNUSED void **state)
{
	uint64_t seed = 3;

	for (unsigned i = 0; i < 20; i++) {
		struct ecg_test_signal_options options = {
			.scale = random_between(&seed, 0.1, 5),
			.rate_bpm = random_between(&seed, 30, 300),
		};
		CLEANUP(made_done) struct made made = {0};
		struct ecg_cycles beats;

		make("PS-RATE", options, 5, &made);
		ecg_cycles_find((struct ecg_lane){made.record, 0}, 1, 0, &beats);
		assert_near(60 / ecg_cycles_period_s(&beats), options.rate_bpm, 0.01);
		assert_near(levels(&made, 0, 0, made.reference.figures[ECG_FIGURE_QRS]).high /
				    options.scale,
			    1650, 5);
	}
	assert_int_equal(ecg_test_signal_new("CAL99999", NULL, NULL, NULL), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_shape_has_the_reference_values),
		cmocka_unit_test(derived_leads_agree_with_the_standard),
		cmocka_unit_test(the_generators_ecg_has_its_saddles),
		cmocka_unit_test(the_variability_signal_has_its_figures),
		cmocka_unit_test(rate_and_scale_can_be_chosen),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
