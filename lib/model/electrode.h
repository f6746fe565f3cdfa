// SPDX-License-Identifier: MIT
// The ten wires of the patient cable (IEC 60601-2-25 table 201.102).
#pragma once

#include "base/util.h"

// The numbers are bit positions in electrode masks, and part of the ring's layout.
enum ecg_electrode {
	ECG_ELECTRODE_R,
	ECG_ELECTRODE_L,
	ECG_ELECTRODE_F,
	ECG_ELECTRODE_C1,
	ECG_ELECTRODE_C2,
	ECG_ELECTRODE_C3,
	ECG_ELECTRODE_C4,
	ECG_ELECTRODE_C5,
	ECG_ELECTRODE_C6,
	ECG_ELECTRODE_N, // driven, so part of no lead
	ECG_N_ELECTRODES,
};

enum ecg_labels {
	ECG_LABELS_IEC,
	ECG_LABELS_AHA,
};
extern const char *const ecg_labels_names[];

const char *ecg_electrode_name(enum ecg_electrode electrode, enum ecg_labels labels);

// The identifying colour as 0xRRGGBB. Chest wires also carry white (IEC) or brown (AHA).
uint32_t ecg_electrode_colour(enum ecg_electrode electrode, enum ecg_labels labels);

// An IEC or AHA name in any letter case. Returns the electrode or -EINVAL.
int ecg_electrode_parse(const char *name);
