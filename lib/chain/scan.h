// SPDX-License-Identifier: MIT
// The status word of the driver's scans, as kernel/Documentation/ABI describes it.
#pragma once

#include "model/input.h"

#define SCAN_MAX_CHANNELS 8
#define SCAN_ESTIMATED BIT(25)
#define SCAN_SETTLING BIT(26)
#define SCAN_GENERATION_SHIFT 27

// Bits of scan_lead_off(): IN1N to IN8N, IN1P to IN8P, and this one.
#define SCAN_RIGHT_LEG (2 * SCAN_MAX_CHANNELS)

// The values of input_mux
static const char *const scan_mux_names[] = {
	[ECG_INPUT_ELECTRODES] = "electrodes",
	[ECG_INPUT_TEST_SIGNAL] = "test",
	[ECG_INPUT_SHORTED] = "shorted",
};

static inline uint32_t scan_lead_off(uint32_t status)
{
	return status >> 4 & (BIT(SCAN_RIGHT_LEG + 1) - 1);
}

// The input of a bit before SCAN_RIGHT_LEG, as lead_off_inputs names it
struct scan_input {
	char name[5];
};

static inline struct scan_input scan_input_name(unsigned bit)
{
	return (struct scan_input){{'i', 'n', (char)('1' + bit % SCAN_MAX_CHANNELS),
				    bit < SCAN_MAX_CHANNELS ? 'n' : 'p'}};
}

// Whether the voltages were taken under the settings of this settings_generation.
static inline bool scan_is_of_generation(uint32_t status, uint32_t generation)
{
	return !(status & SCAN_SETTLING) &&
	       status >> SCAN_GENERATION_SHIFT ==
		       (generation & UINT32_MAX >> SCAN_GENERATION_SHIFT);
}
