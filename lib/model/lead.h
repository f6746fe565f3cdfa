// SPDX-License-Identifier: MIT
// Leads: their names and the sums of electrodes that define them.
#pragma once

#include "base/error.h"
#include "model/electrode.h"

#define ECG_MAX_LEADS 16
#define ECG_LEAD_NAME_SIZE 16
#define ECG_N_STANDARD_LEADS 12

// Stored and published by name, never by number. The first twelve are in the standard order.
enum ecg_lead_id {
	ECG_LEAD_I,
	ECG_LEAD_II,
	ECG_LEAD_III,
	ECG_LEAD_AVR,
	ECG_LEAD_AVL,
	ECG_LEAD_AVF,
	ECG_LEAD_V1,
	ECG_LEAD_V2,
	ECG_LEAD_V3,
	ECG_LEAD_V4,
	ECG_LEAD_V5,
	ECG_LEAD_V6,
	ECG_LEAD_MINUS_AVR,
	ECG_LEAD_X,
	ECG_LEAD_Y,
	ECG_LEAD_Z,
	ECG_LEAD_NEHB_D,
	ECG_LEAD_NEHB_A,
	ECG_LEAD_NEHB_J,
	ECG_LEAD_VR,
	ECG_LEAD_VL,
	ECG_LEAD_VF,
	ECG_LEAD_V7,
	ECG_LEAD_V8,
	ECG_LEAD_V9,
	ECG_LEAD_V3R,
	ECG_LEAD_V4R,
	ECG_LEAD_V5R,
	ECG_LEAD_V6R,
	ECG_LEAD_OTHER, // known by its name alone
};

struct ecg_lead {
	enum ecg_lead_id id;
	char name[ECG_LEAD_NAME_SIZE];
	// Share of each wire, all zero where unknown. Frank's and Nehb's leads assume their own
	// placement of the wires: their weights say nothing about a recording of standard leads.
	float weights[ECG_N_ELECTRODES];
};

struct ecg_lead ecg_lead_from_id(enum ecg_lead_id id);

// The lead that a common spelling means ("avr", "Lead II", "ECG V1", "MLII", "vx",
// "MDC_ECG_LEAD_I"), or ECG_LEAD_OTHER.
enum ecg_lead_id ecg_lead_parse(const char *name);

// A known lead under its usual name, else ECG_LEAD_OTHER under this one.
struct ecg_lead ecg_lead_from_name(const char *name);

// A lead called `name` from a sum of electrodes such as "C1 - R" or "F - (L + R)/2".
// WCT stands for (R + L + F)/3. The weights must add up to zero.
int ecg_lead_from_sum(const char *name, const char *sum, struct ecg_lead *ret,
		      struct ecg_error *error);

// Mask of the electrodes with a weight in the lead.
uint32_t ecg_lead_electrodes(const struct ecg_lead *lead);

// Index of the first lead with this id, or -1.
int ecg_lead_find(const struct ecg_lead *leads, unsigned n_leads, enum ecg_lead_id id);

bool ecg_lead_is_chest(enum ecg_lead_id id);
