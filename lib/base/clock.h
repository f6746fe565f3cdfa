// SPDX-License-Identifier: MIT
#pragma once

#include <time.h>

#include "base/util.h"

static inline int64_t ecg_now_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static inline struct timespec ecg_timespec(int64_t ns)
{
	return (struct timespec){.tv_sec = ns / NS_PER_S, .tv_nsec = ns % NS_PER_S};
}

// Whether a clock that shows this time is plainly wrong, as one that lost its battery.
bool ecg_clock_is_before_build(int64_t unix_ns);
