// SPDX-License-Identifier: MIT
// What is known about each sample of each lead. The bits are part of the ring and of records.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum ecg_sample_flag {
	// With any of these the sample is invalid and its value is NaN.
	ECG_SAMPLE_LOST = 0x01,
	ECG_SAMPLE_LEAD_OFF = 0x02,
	ECG_SAMPLE_OVERLOAD = 0x04,
	ECG_SAMPLE_UNAVAILABLE = 0x08, // the source cannot give this lead

	// With these the value stands, but is not the patient's undisturbed signal.
	ECG_SAMPLE_SETTLING = 0x10,
	ECG_SAMPLE_PACE = 0x20,	       // a pacemaker pulse was removed here
	ECG_SAMPLE_CALIBRATION = 0x40, // the test signal or shorted inputs, not the electrodes
	ECG_SAMPLE_FLAT = 0x80,
};

#define ECG_SAMPLE_INVALID 0x0f

static inline bool ecg_sample_is_valid(uint8_t flags)
{
	return !(flags & ECG_SAMPLE_INVALID);
}
