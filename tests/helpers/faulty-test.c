// SPDX-License-Identifier: MIT
// faulty-test FAULT [RECORDING]: a unit test with that fault, to show that the runners notice.
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/check.h"

// Volatile, so that the compiler neither warns of the faults nor removes them.
static volatile int one = 1;
static const char *recording_name;

static void recording(void **state)
{
	(void)state;
	assert_non_null(data_path(recording_name));
}

static void assertion(void **state)
{
	(void)state;
	assert_int_equal(one, 2);
}

static void overrun(void **state)
{
	volatile char *bytes = calloc((size_t)one, 1);

	(void)state;
	assert_non_null(bytes);
	one = bytes[one] != 0;
	free((void *)bytes);
}

static void overflow(void **state)
{
	(void)state;
	one += INT_MAX;
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(recording),
		cmocka_unit_test(assertion),
		cmocka_unit_test(overrun),
		cmocka_unit_test(overflow),
	};

	if (argc < 2)
		return 2;
	recording_name = argc > 2 ? argv[2] : ".";
	cmocka_set_test_filter(argv[1]);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
