// SPDX-License-Identifier: MIT
// The real signal chain behind the model of the chip, run faster than real time.
#pragma once

#include "verify/instruments/instrument.h"

// Defects to put in, which show that the procedures can fail.
enum ecg_fault {
	ECG_FAULT_GAIN,		 // 6 % high
	ECG_FAULT_TIME_CONSTANT, // 3.0 s
	ECG_FAULT_SWAP,		 // of the second and third channels
	ECG_FAULT_CROSSTALK,	 // 3 % of each channel in the next
	ECG_FAULT_NOISE,	 // 40 µV peak to peak
	ECG_FAULT_CLOCK,	 // 3 % fast, with no timestamps to correct it by
	ECG_FAULT_PACE,		 // pulses are left in
};
extern const char *const ecg_fault_names[];

enum ecg_wiring { ECG_WIRING_WILSON, ECG_WIRING_RIGHT_ARM };
extern const char *const ecg_wiring_names[];

struct ecg_simulated {
	struct ecg_instrument instrument;
	double rate_hz;
	unsigned gain;
	enum ecg_wiring wiring;
	uint32_t faults; // bits of enum ecg_fault
};

// The daemon's defaults.
#define ECG_SIMULATED_DEFAULT ((struct ecg_simulated){.rate_hz = 8000, .gain = 3})

// Fills in the instrument from the other members.
int ecg_simulated_prepare(struct ecg_simulated *simulated, struct ecg_error *error);
