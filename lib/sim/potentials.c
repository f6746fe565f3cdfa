// SPDX-License-Identifier: MIT
#include "sim/potentials.h"

void ecg_potentials_from_leads(const float leads[static ECG_N_BASIC_LEADS],
			       float uv[static ECG_N_INPUTS])
{
	float right_arm = -(leads[0] + leads[1]) / 3;

	uv[ECG_ELECTRODE_R] = right_arm;
	uv[ECG_ELECTRODE_L] = right_arm + leads[0];
	uv[ECG_ELECTRODE_F] = right_arm + leads[1];
	for (unsigned i = 0; i < 6; i++)
		uv[ECG_ELECTRODE_C1 + i] = leads[2 + i];
}

float ecg_potentials_lead(const struct ecg_lead *lead, const float uv[static ECG_N_INPUTS])
{
	float sum = 0;

	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
		sum += lead->weights[wire] * uv[wire];
	return sum;
}

void ecg_potentials_fit_frank(const float xyz[static 3], float uv[static ECG_N_INPUTS])
{
	// In this order no electrode is part of a lead already fitted.
	static const struct {
		enum ecg_lead_id lead;
		enum ecg_electrode wire;
	} steps[] = {
		{ECG_LEAD_X, ECG_ELECTRODE_C1},
		{ECG_LEAD_Z, ECG_ELECTRODE_C5},
		{ECG_LEAD_Y, ECG_ELECTRODE_C6},
	};

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		struct ecg_lead lead = ecg_lead_from_id(steps[i].lead);
		float missing = xyz[lead.id - ECG_LEAD_X] - ecg_potentials_lead(&lead, uv);

		uv[steps[i].wire] += missing / lead.weights[steps[i].wire];
	}
}
