// SPDX-License-Identifier: MIT
// Real-time priority and locked memory, and then nothing more.
#pragma once

#include "base/error.h"

struct privileges {
	bool real_time, memory_locked;
};

// Call it before any thread exists, since capabilities belong to threads. It leaves the caller
// at real-time priority where it may, for the acquisition thread to inherit, and says in one line
// what it could not have. It fails only if capabilities remain.
int privileges_take_and_drop(unsigned priority, struct privileges *ret, struct ecg_error *error);

// Returns the calling thread to ordinary scheduling.
void privileges_leave_real_time(void);
