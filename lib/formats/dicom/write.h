// SPDX-License-Identifier: MIT
// The attributes of a DICOM object that come before its annotations and waveform.
#pragma once

#include "formats/dicom/put.h"
#include "formats/encoder.h"

// PS3.5 counts characters, but archives and checkers often count bytes.
#define LONG_STRING_SIZE 65
#define SHORT_STRING_SIZE 17

struct dicom_uids {
	char study[ECG_UID_SIZE], series[ECG_UID_SIZE], instance[ECG_UID_SIZE];
};

// Groups 0008 to 0020: the study, the notes, the patient and the equipment.
int dicom_put_fields(const struct ecg_encoder *encoder, const char *class,
		     const struct dicom_uids *uids, struct ecg_error *error);
