// SPDX-License-Identifier: MIT
// Events and spans in an annotation file of the MIT format (annot(5)), named RECORD.ecgd.
#pragma once

#include "formats/notes.h"

#define WFDB_ANNOTATOR ".ecgd"
// The header's comment that says there is one; a file left by an earlier record is not read.
#define WFDB_ANNOTATIONS_NOTE ECG_NOTE_PREFIX "annotator: ecgd"

void wfdb_annotations_write(const struct ecg_encoder *encoder, FILE *file);
int wfdb_annotations_read(struct ecg_decoder *decoder, struct ecg_error *error);
