// SPDX-License-Identifier: MIT
// The samples of an ordinary WFDB record, or of one segment of a longer one.
#pragma once

#include "formats/wfdb/header.h"

#define WFDB_MAX_COLUMNS (ECG_MAX_LEADS + 1)

// What is wanted of a segment: the leads, and after them the respiration if there is any.
struct wfdb_columns {
	unsigned n;
	int signal[WFDB_MAX_COLUMNS]; // index in the segment's header; -1 where it is absent
	unsigned ratio;		      // our frames in one of the file's
};

struct wfdb_segment;

// Checks that the files hold header->n_frames, or takes the length from them if that is 0.
int wfdb_segment_open(const struct ecg_decoder *decoder, const struct wfdb_header *header,
		      const struct wfdb_columns *columns, struct wfdb_segment **ret,
		      struct ecg_error *error);
void wfdb_segment_free(struct wfdb_segment *segment);
DEFINE_CLEANUP(struct wfdb_segment *, wfdb_segment_free)

// In the file's frames.
uint64_t wfdb_segment_length(const struct wfdb_segment *segment);

// block->first counts from the start of the segment.
int wfdb_segment_read(struct wfdb_segment *segment, const struct ecg_block *block,
		      struct ecg_error *error);
