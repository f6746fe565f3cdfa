// SPDX-License-Identifier: MIT
// Picks the ECG out of the signals of a file.
#pragma once

#include "formats/decoder.h"

struct ecg_signal {
	const char *label;
	const char *unit;
	unsigned samples; // in each of the file's own frames or data records
};

struct ecg_signal_choice {
	unsigned signal[ECG_MAX_LEADS]; // of each lead
	int respiration;		// -1 if there is none
};

enum ecg_select_flag {
	ECG_SELECT_ANY_VOLTAGE = 1, // a voltage is a lead unless its label says otherwise
	ECG_SELECT_ONE_RATE = 2,    // leave out leads that are slower than the fastest
	ECG_SELECT_NO_RESPIRATION = 4,
};

// Fills the leads of decoder->record and warns of what is left out. Without an ECG, the error
// lists the signals.
int ecg_signals_select(struct ecg_decoder *decoder, const struct ecg_signal *signals,
		       unsigned n_signals, unsigned flags, struct ecg_signal_choice *ret,
		       struct ecg_error *error);

// Microvolts in "mV", "uv", "microvolts" and the like; 0 if this is no unit of voltage.
double ecg_unit_parse(const char *unit);

// The same for a lead of this file, where --unit wins. The error names that option.
int ecg_signal_unit(const struct ecg_decoder *decoder, const char *label, const char *unit,
		    double *ret_uv, struct ecg_error *error);

// Indexes of the leads in the standard order, I to V6, with any others after them.
void ecg_leads_order(const struct ecg_record_info *info, unsigned order[static ECG_MAX_LEADS]);

// The label under which a lead is written: a lead known by its name alone is marked as ECG.
#define ECG_LABEL_SIZE (ECG_LEAD_NAME_SIZE + 4)
const char *ecg_lead_label(const struct ecg_lead *lead, char label[static ECG_LABEL_SIZE]);
