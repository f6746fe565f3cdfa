// SPDX-License-Identifier: MIT
// cmocka, and the few things that tests of signals need beyond it.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"

// Fails on NaN too.
#define assert_between(value, low, high)                                                           \
	check_between((value), (low), (high), #value, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
	check_between((value), (double)(expected) - (tolerance), (double)(expected) + (tolerance), \
		      #value, __FILE__, __LINE__)

// Ends the test unless the condition holds, in a way that static analysis understands.
#define require(condition)                                                                         \
	do {                                                                                       \
		if (!(condition))                                                                  \
			check_failed(#condition, __FILE__, __LINE__);                              \
	} while (0)

void check_between(double value, double low, double high, const char *text, const char *file,
		   int line);
_Noreturn void check_failed(const char *text, const char *file, int line);

// Seeded random numbers: *state is the seed, and moves on.
uint64_t random_bits(uint64_t *state);
double random_between(uint64_t *state, double low, double high);
double random_normal(uint64_t *state);

// The path of a public recording under ECG_DATA, valid until the next call.
// Skips the test, saying why, if it is absent.
const char *data_path(const char *name);
