// SPDX-License-Identifier: MIT
// The numbers that SCP-ECG gives to leads. ISO/IEEE 11073-10101, and so DICOM, use the same.
#pragma once

#include "formats/signals.h"

// 0 for a lead without one.
unsigned ecg_lead_code(enum ecg_lead_id id);

// NULL for a number that we do not know.
const char *ecg_lead_code_label(unsigned code, char label[static ECG_LABEL_SIZE]);
