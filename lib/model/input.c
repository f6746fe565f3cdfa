// SPDX-License-Identifier: MIT
#include "model/input.h"

void ecg_input_format_evaluation_board(struct ecg_input_format *format)
{
	// TI SBAU181B
	static const enum ecg_lead_id order[] = {ECG_LEAD_V6, ECG_LEAD_I,  ECG_LEAD_II,
						 ECG_LEAD_V2, ECG_LEAD_V3, ECG_LEAD_V4,
						 ECG_LEAD_V5, ECG_LEAD_V1};

	format->wired = true;
	format->n_channels = ARRAY_SIZE(order);
	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		format->channels[i] = ecg_lead_from_id(order[i]);
}
