// SPDX-License-Identifier: MIT
// The power-on self-test: under two seconds of the chip's test signal and shorted inputs.
// It allocates in ecg_self_test_new() only and does no I/O.
//
//	ecg_self_test_start(test);
//	while (!ecg_self_test_result(test)) {
//		select ecg_self_test_wants(test) on the source, and read a block;
//		ecg_self_test_push(test, &block);
//	}
#pragma once

#include "model/input.h"

// The calibrator's tolerance (GOST 19687-84 2.8) and the noise limit (Poly-Spectrum 5.3.3).
#define ECG_SELF_TEST_GAIN_PERCENT 5.0
#define ECG_SELF_TEST_NOISE_UV 20.0
// Ten times the chip's typical offset.
#define ECG_SELF_TEST_OFFSET_UV 5000.0

struct ecg_self_test;

struct ecg_self_test_result {
	bool passed;
	char message[160]; // "passed", or the first fault in one line
	uint32_t failed_channels;
	unsigned n_channels;
	// A figure that could not be measured is NaN, and fails unless the channel has no lead.
	struct ecg_self_test_channel {
		char name[ECG_LEAD_NAME_SIZE];
		float gain_error_percent;
		float noise_uv; // peak to peak, to about 110 Hz
		float offset_uv;
	} channels[ECG_MAX_LEADS];
};

int ecg_self_test_new(const struct ecg_input_format *format, struct ecg_self_test **ret,
		      struct ecg_error *error);
void ecg_self_test_free(struct ecg_self_test *test);
DEFINE_CLEANUP(struct ecg_self_test *, ecg_self_test_free)

// Begins afresh. A new test has already begun.
void ecg_self_test_start(struct ecg_self_test *test);

// The input it needs now: the electrodes once it has ended.
enum ecg_input_select ecg_self_test_wants(const struct ecg_self_test *test);

// Blocks of another input are passed over; ten seconds of them end the test as failed.
void ecg_self_test_push(struct ecg_self_test *test, const struct ecg_input *input);

// NULL while it runs.
const struct ecg_self_test_result *ecg_self_test_result(const struct ecg_self_test *test);
