// SPDX-License-Identifier: MIT
#include "formats/lead-codes.h"

// clang-format off
static const uint8_t codes[ECG_LEAD_OTHER + 1] = {
	[ECG_LEAD_I] = 1, [ECG_LEAD_II] = 2, [ECG_LEAD_III] = 61,
	[ECG_LEAD_AVR] = 62, [ECG_LEAD_AVL] = 63, [ECG_LEAD_AVF] = 64, [ECG_LEAD_MINUS_AVR] = 65,
	[ECG_LEAD_V1] = 3, [ECG_LEAD_V2] = 4, [ECG_LEAD_V3] = 5,
	[ECG_LEAD_V4] = 6, [ECG_LEAD_V5] = 7, [ECG_LEAD_V6] = 8,
	[ECG_LEAD_V7] = 9, [ECG_LEAD_V8] = 66, [ECG_LEAD_V9] = 67,
	[ECG_LEAD_V3R] = 11, [ECG_LEAD_V4R] = 12, [ECG_LEAD_V5R] = 13, [ECG_LEAD_V6R] = 14,
	[ECG_LEAD_X] = 16, [ECG_LEAD_Y] = 17, [ECG_LEAD_Z] = 18,
	[ECG_LEAD_NEHB_D] = 70, [ECG_LEAD_NEHB_A] = 71, [ECG_LEAD_NEHB_J] = 72,
	[ECG_LEAD_VR] = 88, [ECG_LEAD_VL] = 89, [ECG_LEAD_VF] = 90,
};
// clang-format on

unsigned ecg_lead_code(enum ecg_lead_id id)
{
	return codes[MIN(id, ECG_LEAD_OTHER)];
}

const char *ecg_lead_code_label(unsigned code, char label[static ECG_LABEL_SIZE])
{
	for (int id = 0; code != 0 && id < ECG_LEAD_OTHER; id++)
		if (codes[id] == code) {
			struct ecg_lead lead = ecg_lead_from_id(id);

			return ecg_lead_label(&lead, label);
		}
	return NULL;
}
