// SPDX-License-Identifier: MIT
// The header of an EDF, EDF+, BDF or BDF+ file (Kemp et al., 1992; Kemp and Olivan, 2003).
#pragma once

#include "formats/decoder.h"

#define EDF_MAX_RECORD_MIB 16

struct edf_signal {
	char label[40], unit[24];
	unsigned samples; // in a data record
	size_t offset;	  // of the first, in bytes
	bool is_annotation;
	double scale; // 0 for a dummy, whose ranges are empty or unreadable
	double physical_min, digital_min;
};

struct edf_header {
	unsigned sample_size; // 2 or 3
	bool discontinuous;
	bool identity_in_notes;
	uint64_t size, n_records;
	size_t record_size;
	double record_s;
	unsigned n_signals;
	struct edf_signal signals[ECG_MAX_FILE_SIGNALS];
};

// The patient and the start go into the decoder's record. Checks that all data records are there.
int edf_header_read(struct ecg_decoder *decoder, int fd, uint64_t file_size,
		    struct edf_header *header, struct ecg_error *error);
