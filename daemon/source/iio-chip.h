// SPDX-License-Identifier: MIT
// An ADS129x through libiio, under our driver or the mainline one: finding it and its attributes.
#pragma once

#include <iio.h>

#include "daemon/source/iio-part.h"
#include "daemon/source/source.h"

#define CHIP_INPUTS_SIZE 96
#define CHIP_N_COUNTERS 5

DEFINE_CLEANUP(struct iio_context *, iio_context_destroy)

struct chip {
	struct iio_context *context;
	struct iio_device *device;
	const struct part *part;
	bool local;
	unsigned n_channels;
	struct iio_channel *voltages[SCAN_MAX_CHANNELS];
	// NULL under the mainline driver
	struct iio_channel *status, *sequence, *timestamp;
	// Channels that carry a lead; set by chip_configure().
	unsigned used;
	bool impedance;
	uint32_t counters[CHIP_N_COUNTERS]; // as last read
};

// This machine's devices if `uri` is NULL. Returns NULL and sets errno on failure.
struct iio_context *chip_create_context(const char *uri);

// Finds the chip, and stops a buffer that a killed process has left running. `name` may be empty.
int chip_open(struct chip *ret, const char *uri, const char *name, struct ecg_error *error);
void chip_close(struct chip *chip);

// Applies the configuration as nearly as the part allows, selects the electrodes and enables the
// channels of the scan. Fills in all of *info but full_scale_uv and sensed_electrodes.
int chip_configure(struct chip *chip, const struct source_config *config, struct source_info *info,
		   struct ecg_error *error);

int chip_select(struct chip *chip, enum ecg_input_select select, struct ecg_error *error);

// `inputs` gets those that are watched for lead-off.
int chip_read_settings(struct chip *chip, struct scan_settings *ret,
		       char inputs[static CHIP_INPUTS_SIZE], struct ecg_error *error);

// Adds to *totals, unless that is NULL, what the driver has counted since the last call.
void chip_read_counters(struct chip *chip, struct source_counters *totals);

// For a local chip: 0, -EPIPE if its buffer has been stopped, or -ENODEV.
int chip_check_running(const struct chip *chip, struct ecg_error *error);

// Passes on a result of libiio as 0 or a failure.
int chip_check(const struct chip *chip, ssize_t result, const char *action, const char *attribute,
	       struct ecg_error *error);
