// SPDX-License-Identifier: MIT
#include <setjmp.h>
#include <stdarg.h>

#include "daemon/source/iio-clock.h"

#include <cmocka.h>

#define RATE_HZ 1000
#define BLOCK 10
#define N_BLOCKS 3000
#define START_NS (1000 * NS_PER_S)
// A chip that runs 2 % slow
#define BLOCK_NS (BLOCK * INT64_C(1020000))

// Plays blocks with up to 2 ms of delay and one pause. Returns the loss reported.
static uint64_t play(int64_t stall_ns, int64_t gap_ns)
{
	unsigned short seed[3] = {4, 5, 6};
	struct arrival_clock clock = {0};
	int64_t time_ns[BLOCK], true_ns = START_NS, now_ns = 0, before_ns = 0;
	uint64_t lost = 0;

	for (int block = 0; block < N_BLOCKS; block++) {
		int64_t delay_ns = nrand48(seed) % (2 * NS_PER_MS) + (block == 500 ? stall_ns : 0);

		true_ns += BLOCK_NS + (block == 500 ? gap_ns : 0);
		now_ns = MAX(now_ns, true_ns + delay_ns);
		lost += arrival_clock_invent(&clock, RATE_HZ, now_ns, time_ns, BLOCK);
		assert_true(time_ns[0] > before_ns);
		before_ns = time_ns[BLOCK - 1];
	}
	assert_true(llabs(before_ns - true_ns) < 3 * NS_PER_MS);
	return lost;
}

static void a_stalled_reader_loses_nothing(void **state)
{
	(void)state;
	assert_int_equal(play(NS_PER_S, 0), 0);
}

static void a_long_gap_is_estimated(void **state)
{
	(void)state;
	assert_in_range(play(0, NS_PER_S), RATE_HZ * 97 / 100, RATE_HZ * 103 / 100);
}

static void remote_times_keep_their_intervals_and_converge(void **state)
{
	unsigned short seed[3] = {7, 8, 9};
	struct arrival_clock clock = {0};
	int64_t true_ns = START_NS, before_ns = 0;

	(void)state;
	for (int block = 0; block < 4 * N_BLOCKS; block++) {
		int64_t delay_ns = block ? nrand48(seed) % NS_PER_MS : 10 * NS_PER_MS;
		int64_t time_ns = (true_ns += BLOCK_NS) - 777 * NS_PER_S;

		arrival_clock_translate(&clock, true_ns + delay_ns, &time_ns, 1);
		assert_true(!block || llabs(time_ns - before_ns - BLOCK_NS) < BLOCK_NS / 1000);
		before_ns = time_ns;
	}
	assert_true(llabs(before_ns - true_ns) < NS_PER_MS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_stalled_reader_loses_nothing),
		cmocka_unit_test(a_long_gap_is_estimated),
		cmocka_unit_test(remote_times_keep_their_intervals_and_converge),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
