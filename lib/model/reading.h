// SPDX-License-Identifier: MIT
// What whoever reads an ECG must be told about it, in the same words on paper and in files.
#pragma once

#include "model/record.h"

#define ECG_MAX_NOTICES 5
#define ECG_NOTICE_SIZE 64 // as much as a text field of DICOM or SCP-ECG holds

struct ecg_notices {
	unsigned n;
	char items[ECG_MAX_NOTICES][ECG_NOTICE_SIZE];
};

// A doubtful identity or clock, a temporary ID, damage, and that the record was amended.
struct ecg_notices ecg_record_notices(const struct ecg_record_info *info);

// The parts of a reading, in their order.
enum ecg_reading_part {
	ECG_READING_STATEMENT,
	ECG_READING_CONCLUSION, // "Abnormal ECG"
	ECG_READING_TEXT,	// one line of it
	ECG_READING_SIGNATURE,	// "Confirmed by NAME at TIME", or that it is not
};

// Valid until the function returns. `code` is empty but in some statements.
typedef void ecg_reading_fn(void *userdata, enum ecg_reading_part part, const char *text,
			    const char *code);

// Goes through the reading of a record that has one. Statements that the physician did not edit
// are those of its summary, never those of a later analysis.
void ecg_reading_walk(const struct ecg_record_info *info, ecg_reading_fn *function, void *userdata);

// For a copy that was measured or scaled anew: it is another instance, and nobody has read it.
// Returns whether a reading was dropped.
bool ecg_record_info_fork(struct ecg_record_info *info, const char *how);
