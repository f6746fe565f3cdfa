// SPDX-License-Identifier: MIT
// Sample flags as runs, the form in which files carry them.
#pragma once

#include "model/record.h"

struct ecg_span {
	uint64_t first, n_frames;
	uint32_t leads; // a bit for each index
	uint8_t flags;
};

struct ecg_spans {
	struct ecg_span *items;
	size_t n, capacity;
};

// Both return 0 or -ENOMEM. The caller frees `items`.
int ecg_spans_add(struct ecg_spans *spans, struct ecg_span span);
// These come sorted.
int ecg_spans_of_record(const struct ecg_record *record, struct ecg_spans *spans);

// Puts the next span last. A lead is in one span at a time: of two that overlap, the earlier.
void ecg_spans_sort(struct ecg_spans *spans);

// Sets the flags of consecutive blocks from sorted spans, and drops the spans that are used up.
void ecg_spans_apply(struct ecg_spans *spans, uint64_t first, size_t n_frames, unsigned n_leads,
		     uint8_t *flags);
