// SPDX-License-Identifier: MIT
// The storage formats of WFDB signal files (signal(5)).
#pragma once

#include "base/util.h"

#define WFDB_DIFFERENCES 8 // the format whose samples are steps from the one before

// Samples are packed in groups.
struct wfdb_packing {
	unsigned format;
	unsigned group_samples, group_bytes;
	int32_t invalid; // the value that marks a missing sample
	void (*unpack)(const uint8_t *restrict bytes, size_t n_groups, int32_t *restrict samples);
};

// NULL for a format that is not read.
const struct wfdb_packing *wfdb_packing_find(unsigned format);

// How many whole samples a file of this size holds; its last group may be cut short.
uint64_t wfdb_samples_in(const struct wfdb_packing *packing, uint64_t n_bytes);
