// SPDX-License-Identifier: MIT
// Paces a job that is repeated until the store has taken it.
#pragma once

#include "base/clock.h"

#define RETRY_EVERY_NS (2 * NS_PER_S)

struct retry {
	bool wanted;
	unsigned n_running;
	int64_t not_before_ns;
};

static inline bool retry_is_due(const struct retry *retry)
{
	return retry->wanted && retry->n_running == 0 &&
	       ecg_now_ns(CLOCK_MONOTONIC) >= retry->not_before_ns;
}

static inline void retry_begin(struct retry *retry)
{
	retry->n_running++;
}

static inline void retry_end(struct retry *retry, bool again)
{
	retry->n_running--;
	retry->wanted = again;
	retry->not_before_ns = ecg_now_ns(CLOCK_MONOTONIC) + RETRY_EVERY_NS;
}
