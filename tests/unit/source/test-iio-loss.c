// SPDX-License-Identifier: MIT
// When the daemon lowers the chip's rate, and how far.
#include <math.h>

#include "daemon/source/iio-loss.h"
#include "tests/unit/support/check.h"

struct trouble {
	double late_s, per_s; // a host that is this late, this often
	double until_s;
};

// The rate after a minute or the first change, and when that came.
static double run(double rate_hz, struct trouble trouble, double *ret_s)
{
	struct loss_watch watch = {0};
	const uint64_t period = (uint64_t)(rate_hz / trouble.per_s);

	for (uint64_t frame = 0; (*ret_s = (double)frame / rate_hz) < 60;) {
		const bool late = frame % period == 0 && *ret_s < trouble.until_s;
		const struct ecg_input input = {
			.n_frames = 1, .lost = late ? (uint64_t)(trouble.late_s * rate_hz) : 0};
		const double next_hz = loss_watch_add(&watch, rate_hz, &input);

		if (next_hz != rate_hz)
			return next_hz;
		frame += input.lost + 1;
	}
	return rate_hz;
}

static void the_rate_stays_where_lowering_is_not_called_for(UNUSED void **state)
{
	static const struct trouble troubles[] = {
		{0.0003, 20, 60}, // bridged
		{0.001, 50, 60},  // still bridged
		{0.003, 20, 3},	  // a passing load
		{0.003, 0.3, 60}, // now and then
		{0.25, 1, 60},	  // resets
	};
	double time_s;

	for (size_t i = 0; i < ARRAY_SIZE(troubles); i++)
		assert_near(run(8000, troubles[i], &time_s), 8000, 0);
}

static void one_step_reaches_a_rate_that_can_be_bridged(UNUSED void **state)
{
	static const double cases[][4] = {
		// rate, lateness, times a second, new rate
		{32000, 0.00105, 20, 8000},   {8000, 0.00126, 20, 2000},
		{8000, 0.0016, 1, 1000},      {8000, 0.003, 20, 500},
		{8000, 0.000125, 2000, 4000}, {7578, 0.01, 5, 7578.0 / 16},
	};
	double time_s;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_near(
			run(cases[i][0], (struct trouble){cases[i][1], cases[i][2], 60}, &time_s),
			cases[i][3], 0);
		assert_between(time_s, 4, 6);
	}
}

static void the_rate_stays_diagnostic(UNUSED void **state)
{
	double time_s;

	assert_near(run(500, (struct trouble){0.01, 5, 60}, &time_s), 500, 0);
	assert_near(run(250, (struct trouble){0.01, 5, 60}, &time_s), 250, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_rate_stays_where_lowering_is_not_called_for),
		cmocka_unit_test(one_step_reaches_a_rate_that_can_be_bridged),
		cmocka_unit_test(the_rate_stays_diagnostic),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
