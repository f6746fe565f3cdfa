// SPDX-License-Identifier: MIT
// What a procedure applies to the cable: as data, in words for an operator, and as potentials.
#pragma once

#include "sim/test-signal.h"

#define WIRE(name) BIT(ECG_ELECTRODE_##name)
#define CHEST_WIRES (WIRE(C1) | WIRE(C2) | WIRE(C3) | WIRE(C4) | WIRE(C5) | WIRE(C6))
#define ALL_WIRES (WIRE(R) | WIRE(L) | WIRE(F) | CHEST_WIRES)

enum ecg_waveform {
	ECG_WAVEFORM_NONE,
	ECG_WAVEFORM_SINE,
	ECG_WAVEFORM_SQUARE,
	ECG_WAVEFORM_TRIANGLE,
	ECG_WAVEFORM_PULSE,	     // rectangular, of width_ms
	ECG_WAVEFORM_SPIKE,	     // triangular, on a base of width_ms
	ECG_WAVEFORM_DIFFERENTIATED, // a square wave through a time constant of width_ms
	ECG_WAVEFORM_ECG,
	ECG_WAVEFORM_CALIBRATOR, // the instrument's own
};

// An upset begins this long after the stimulus.
#define ECG_UPSET_AT_S 4.0
// A pacemaker pulse of the same rate comes this long before a spike or an ECG's P wave.
#define ECG_PACE_AHEAD_S 0.04

// All zeros joins every wire to N.
struct ecg_stimulus {
	enum ecg_waveform waveform;
	double mv; // peak to peak
	double hz, width_ms;
	// These wires get the signal, against all others and N. 0: it is the same in leads I, II
	// and V1 to V6, as a patient simulator gives it.
	uint16_t wires;

	const char *ecg; // one of ecg_test_signal_names
	double scale, rate_bpm;

	// The offset and the upset are on `wires`, or else on R.
	double offset_mv;
	bool common_offset; // on every wire against N instead
	struct {
		double mv, seconds; // for good if `seconds` is 0
		double hz;	    // 0: direct
		double residue_mv;  // left behind, to fade like an electrode's polarisation
	} upset;
	struct {
		double mv, ms, per_minute;
	} pace;

	uint16_t open;	     // wires that are not connected
	const char *fixture; // what it takes beyond potentials on the wires
};

#define ECG_STIMULUS_TEXT_SIZE 400

// Both return `text`.
const char *ecg_stimulus_describe(const struct ecg_stimulus *stimulus,
				  char text[static ECG_STIMULUS_TEXT_SIZE]);
const char *ecg_wires_describe(unsigned wires, char text[static 32]);

// The share of the signal that the lead should show.
double ecg_stimulus_gain(const struct ecg_stimulus *stimulus, enum ecg_lead_id lead);

struct ecg_generator {
	struct ecg_stimulus stimulus;
	struct ecg_test_signal *ecg; // NULL for other waveforms
	float pattern[ECG_N_INPUTS];
};

int ecg_generator_init(struct ecg_generator *generator, const struct ecg_stimulus *stimulus,
		       struct ecg_error *error);
void ecg_generator_done(struct ecg_generator *generator);
struct ecg_potential_source ecg_generator_source(struct ecg_generator *generator);
