// SPDX-License-Identifier: MIT
// The attributes of a DICOM object other than its annotations and waveform.
#pragma once

#include "formats/dicom/parse.h"

// The patient, the study and the equipment.
void dicom_read_fields(struct dicom_set top, struct ecg_record_info *info);

// Whether the object has our notes.
bool dicom_is_ours(struct dicom_set top);

// Puts back the characters that dicom_escape() replaced. Returns `text`.
char *dicom_restore_reserved(char *text);
