// SPDX-License-Identifier: MIT
#include "base/clock.h"

#define S_PER_DAY 86400

// For a build without mk/base.mk, as by a checker: 2025-01-01.
#ifndef BUILD_DAY
#define BUILD_DAY 20089
#endif

// BUILD_DAY counts days from the Unix epoch. One more is allowed for a clock set to local time.
bool ecg_clock_is_before_build(int64_t unix_ns)
{
	return unix_ns / NS_PER_S / S_PER_DAY < BUILD_DAY - 1;
}
