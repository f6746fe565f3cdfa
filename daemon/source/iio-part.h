// SPDX-License-Identifier: MIT
// The chips that the daemon knows, and how the boards that carry them are usually wired.
#pragma once

#include "daemon/source/iio-scan.h"

struct part {
	const char *pattern; // of the IIO name
	// What each channel measures, as [channels] would say it. None: as on TI's evaluation
	// board.
	const char *channels[SCAN_MAX_CHANNELS];
	bool breathes;	   // channel 1 is wired for respiration alone
	const char *lacks; // of the twelve leads, with this wiring
};

// NULL for any other device.
const struct part *part_find(const char *name);

// Sets the channels of a format to the part's usual ones.
void part_wire(const struct part *part, struct ecg_input_format *format);

// Of the numbers in an IIO list such as "1 2 4", the nearest to `wanted` by ratio; else `wanted`.
double part_nearest(const char *available, double wanted);
