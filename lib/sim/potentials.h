// SPDX-License-Identifier: MIT
// What a patient or a generator puts on the wires of the cable.
#pragma once

#include "model/lead.h"

// Every wire but N, which is driven.
#define ECG_N_INPUTS ECG_ELECTRODE_N

// The leads that decide all twelve: I, II and V1 to V6.
#define ECG_N_BASIC_LEADS 8

// A rectangular pacemaker pulse, and the exponential recharge tail that follows it.
struct ecg_pulse {
	double start_s, width_s;
	float uv[ECG_N_INPUTS];
	double tail_share; // of `uv`, with the opposite sign
	double tail_s;	   // time constant
};

struct ecg_potentials {
	float uv[ECG_N_INPUTS]; // without pulses, which are too short to be sampled
	uint16_t off;		// mask of electrodes that are not in contact
	float respiration;	// chest impedance about its mean, in ohms
	struct ecg_pulse pulse; // the next to begin; none if its width is 0
};

struct ecg_potential_source {
	// Fills *ret, which arrives zeroed. The time starts at 0 and never goes back.
	void (*sample)(void *userdata, double time_s, struct ecg_potentials *ret);
	void *userdata;
	double detail_hz; // straight lines between samples at this rate follow it well enough
};

// The potentials, against Wilson's terminal, that give these values of I, II and V1 to V6.
void ecg_potentials_from_leads(const float leads[static ECG_N_BASIC_LEADS],
			       float uv[static ECG_N_INPUTS]);

// Changes Frank's electrodes I, M and H so that X, Y and Z take these values.
void ecg_potentials_fit_frank(const float xyz[static 3], float uv[static ECG_N_INPUTS]);

// The lead's value at these potentials.
float ecg_potentials_lead(const struct ecg_lead *lead, const float uv[static ECG_N_INPUTS]);
