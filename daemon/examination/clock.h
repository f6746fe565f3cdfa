// SPDX-License-Identifier: MIT
// Whether the wall clock is plainly wrong: before the build, or before the last record.
#pragma once

#include "daemon/examination/retry.h"
#include "daemon/records/worker.h"

struct clock_check {
	struct worker *worker;
	struct ecg_datetime last_record; // of those whose clock was not in doubt; year 0: none
	struct retry reading;
	const char *error; // "" while the clock may be right
};

// Before the worker has started.
void clock_check_init(struct clock_check *check, struct worker *worker);
// `recorded` says that a record has begun since the last call.
void clock_check_update(struct clock_check *check, bool recorded);
