// SPDX-License-Identifier: MIT
// The header file of a WFDB record (header(5)).
#pragma once

#include "formats/decoder.h"

#define WFDB_MAX_SEGMENTS 100000
#define WFDB_MAX_FRAME_SAMPLES 4096 // of all signals in one frame
#define WFDB_NAME_SIZE 256

struct wfdb_signal {
	char file[WFDB_NAME_SIZE];
	unsigned format; // 0: no samples are stored
	unsigned samples_per_frame;
	uint64_t skew, byte_offset;
	double gain; // counts in one unit
	int32_t baseline, initial;
	uint16_t checksum;
	char unit[32];
	char label[80];
};

struct wfdb_segment_entry {
	char name[WFDB_NAME_SIZE]; // "~" is a gap
	uint64_t n_frames;
};

struct wfdb_header {
	double frame_rate_hz; // 0 if not given
	uint64_t n_frames;    // 0 if not given
	unsigned n_signals, n_segments;
	struct wfdb_signal *signals; // NULL in a record of segments
	struct wfdb_segment_entry *segments;
	bool has_annotations; // ours
};

// With a decoder, the start time and what the comments say go into its record.
int wfdb_header_read(const char *path, struct ecg_decoder *decoder, struct wfdb_header *ret,
		     struct ecg_error *error);
void wfdb_header_clear(struct wfdb_header *header);
