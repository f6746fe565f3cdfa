// SPDX-License-Identifier: MIT
// A percentage on standard error, if that is a terminal and the work takes long.
#pragma once

#include "base/util.h"

struct progress {
	const char *activity;
	bool on_terminal, shown;
	int64_t next_ns;
};

void progress_start(struct progress *progress, const char *activity);

// The callbacks of readers and writers; `userdata` is the struct progress. 1 erases the figure.
void progress_show(void *userdata, double fraction);
void progress_warn(void *userdata, const char *message);
