// SPDX-License-Identifier: MIT
// Test ECGs with known measurements: CAL-like and ANE-like signals built to the tables of
// IEC 60601-2-25 annex HH (they are not the CTS atlas), and the Poly-Spectrum generator's.
#pragma once

#include "model/analysis.h"
#include "sim/potentials.h"

// Ends with NULL. The first ECG_N_CAL_SIGNALS are CAL-like and the next ECG_N_ANE_SIGNALS ANE-like.
extern const char *const ecg_test_signal_names[];
#define ECG_N_CAL_SIGNALS 16
#define ECG_N_ANE_SIGNALS 3

// Every shape has the same timing and amplitudes.
enum ecg_wave_shape {
	ECG_SHAPE_STANDARD, // as the source describes it
	ECG_SHAPE_TRIANGLE,
	ECG_SHAPE_SINE,	  // half sines: every wave starts with a corner
	ECG_SHAPE_SMOOTH, // no wave does
	ECG_SHAPE_SKEWED, // standard, with early QRS peaks and late P and T peaks
	ECG_N_SHAPES,
};
extern const char *const ecg_wave_shape_names[];

// All zeros, or a NULL pointer, gives the signal as tabulated.
struct ecg_test_signal_options {
	enum ecg_wave_shape shape;
	double scale;	 // of every amplitude
	double rate_bpm; // a beat that does not fit is compressed
};

// What an analysis should find. An absent wave is 0; what the source leaves open is NaN.
struct ecg_reference {
	double figures[ECG_N_FIGURES];
	double first_qrs_s; // onset
	unsigned n_leads;   // the twelve in standard order, or X, Y and Z
	struct ecg_reference_lead {
		enum ecg_lead_id id;
		bool derived; // from I and II, not from the source's table
		double peak_to_peak_uv;
		double figures[ECG_N_WAVE_FIGURES];
	} leads[ECG_N_STANDARD_LEADS];
};

struct ecg_test_signal;

int ecg_test_signal_new(const char *name, const struct ecg_test_signal_options *options,
			struct ecg_test_signal **ret, struct ecg_error *error);
void ecg_test_signal_free(struct ecg_test_signal *signal);
DEFINE_CLEANUP(struct ecg_test_signal *, ecg_test_signal_free)

const struct ecg_reference *ecg_test_signal_reference(const struct ecg_test_signal *signal);

// On the wires of the cable. It can be sampled at any time, in any order.
struct ecg_potential_source ecg_test_signal_source(struct ecg_test_signal *signal);

// The reference's leads, sampled exactly: no filter and no noise. The caller frees the record.
int ecg_test_signal_record(struct ecg_test_signal *signal, double rate_hz, double seconds,
			   struct ecg_record **ret, struct ecg_error *error);
