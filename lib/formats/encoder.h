// SPDX-License-Identifier: MIT
// What the writer of one format provides, and what it may rely on.
#pragma once

#include "base/draft.h"
#include "formats/spans.h"
#include "formats/writer.h"

// Stands for this software in DICOM and HL7; made from a UUID (ITU-T X.667).
#define ECG_OID "2.25.119764054829501316677722020816907977234"

struct ecg_encoder {
	const struct ecg_record *record; // has leads and frames
	const char *path;
	struct ecg_write_options options;
	struct ecg_spans spans;
	struct ecg_draft output; // committed if the writer succeeds
};

typedef int ecg_write_fn(struct ecg_encoder *encoder, struct ecg_error *error);
ecg_write_fn ecg_write_wfdb, ecg_write_edf, ecg_write_bdf, ecg_write_csv;
ecg_write_fn ecg_write_dicom, ecg_write_scp, ecg_write_aecg;

// ecg_draft_open(), unless that would replace part of the source.
int ecg_encoder_open(const struct ecg_encoder *encoder, struct ecg_draft *output, const char *path,
		     struct ecg_error *error);

void ecg_encoder_warn(const struct ecg_encoder *encoder, const char *format, ...) PRINTF_LIKE(2, 3);

// Cheap enough to call for every frame.
void ecg_encoder_progress(const struct ecg_encoder *encoder, size_t done, size_t total);

// Whether any sample is invalid.
bool ecg_encoder_has_invalid(const struct ecg_encoder *encoder);

// Words that say to a reader that this is no patient's ECG, or NULL if it is one.
const char *ecg_origin_notice(enum ecg_origin origin);

// When the record started, or else now, with a warning: for formats that insist on a time.
struct ecg_datetime ecg_encoder_start(const struct ecg_encoder *encoder);

// The record's lasting UID, or a new one if that is empty.
int ecg_encoder_uid(const char *lasting, char uid[static ECG_UID_SIZE], struct ecg_error *error);
