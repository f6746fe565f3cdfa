// SPDX-License-Identifier: MIT
// What a chip, the simulator or a file hands to the signal chain.
#pragma once

#include "model/lead.h"

#define ECG_MIN_RATE_HZ 100.0
#define ECG_MAX_RATE_HZ 32000.0
// The chain fills a gap of up to this length, and marks a longer one as lost.
#define ECG_MAX_BRIDGED_S 0.001
// Where more than this is lost, bridging is no longer a repair, and pacemaker pulses go missing.
#define ECG_MAX_BRIDGED_SHARE 0.1

// A record's rate is the true one, which may be 2.5 % under the nominal.
static inline uint64_t ecg_max_bridged_frames(double rate_hz)
{
	return (uint64_t)(ECG_MAX_BRIDGED_S * rate_hz + 0.03);
}

struct ecg_input_format {
	double rate_hz; // nominal
	unsigned n_channels;
	struct ecg_lead channels[ECG_MAX_LEADS];
	// The channels are differences between the cable's wires, given by their weights, and the
	// lead system says where the wires are. Otherwise they are a file's leads, known by name.
	bool wired;
	bool sinc3;			    // taken through the ADS129x's filter at rate_hz
	float full_scale_uv[ECG_MAX_LEADS]; // where each channel clips; 0 if unknown
	uint32_t sensed_electrodes;	    // those whose contact the source reports
	bool has_respiration;
};

// What the channels are connected to.
enum ecg_input_select {
	ECG_INPUT_ELECTRODES,
	ECG_INPUT_TEST_SIGNAL, // the chip's square wave, the same in every channel
	ECG_INPUT_SHORTED,
};

// Consecutive frames. Every pointer but `uv` may be NULL.
struct ecg_input {
	size_t n_frames;
	const float *uv;		// [frame][channel]; NaN where there is no value
	const uint8_t *flags;		// [frame][channel], enum ecg_sample_flag, from a record
	const uint16_t *electrodes_off; // [frame], as the comparators gave it, not debounced
	const float *respiration;	// [frame], in any unit
	// [frame], when each conversion ended, with the jitter of an interrupt. Without it time
	// starts at 0 and runs at the nominal rate.
	const int64_t *time_ns;

	uint64_t lost;	     // frames missing just before this block
	bool lost_estimated; // `lost` comes from the clock, not from a count

	enum ecg_input_select select;
	float test_signal_uv; // with ECG_INPUT_TEST_SIGNAL: it swings between ± this
};

// The eight channels of TI's evaluation board: V6, I, II, V2, V3, V4, V5, V1.
void ecg_input_format_evaluation_board(struct ecg_input_format *format);
