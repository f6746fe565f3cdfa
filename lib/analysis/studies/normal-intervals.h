// SPDX-License-Identifier: MIT
// Which intervals between beats are normal-to-normal.
#pragma once

#include "model/event.h"

struct ecg_interval {
	double time_s; // of the beat that ends it
	double rr_ms;
	const char *excluded; // why, or NULL
};

// One for each beat among the events but the first; `ret` has room for `n_events`.
// Returns their number.
size_t ecg_intervals_from_events(const struct ecg_event *events, size_t n_events,
				 struct ecg_interval *ret);
