// SPDX-License-Identifier: MIT
// Where samples come from. Each kind of source is one table of operations.
#pragma once

#include "model/record.h"

// From the [source] and [channels] sections of the configuration.
struct source_config {
	char device[64];       // IIO id, name or label; empty: the first ADS129x
	char respiration[128]; // empty, "impedance" (an R chip's channel 1) or "DEVICE/CHANNEL"
	unsigned gain;
	unsigned block_ms; // how much signal one read gathers
	// rate_hz, n_channels and channels; a channel without weights is unused.
	struct ecg_input_format format;
	bool has_channels; // they were given; otherwise each chip has its usual ones
};

struct source_info {
	struct ecg_input_format format;
	enum ecg_origin origin;
	char device[128]; // for the status and for records
	char lacks[256];  // what this source cannot do, in words; empty if nothing
};

// Appends to info->lacks.
void source_info_add_lack(struct source_info *info, const char *format, ...) PRINTF_LIKE(2, 3);

// Running totals of faults.
struct source_counters {
	uint64_t overruns, spi_errors, bad_status_words, full_buffers, chip_resets, rearms;
};

// The first member of each kind's own state.
struct source {
	const struct source_ops *ops;
};

// All but create() and destroy() run on the acquisition thread, and none may log.
struct source_ops {
	const char *name;

	// `argument` is what follows the colon in --source, or NULL. Fails on what waiting cannot
	// mend. `config` outlives the source.
	int (*create)(const struct source_config *config, const char *argument, struct source **ret,
		      struct ecg_error *error);
	void (*destroy)(struct source *source);

	// Starts the flow, with the electrodes selected. After a failure it is tried again every
	// 100 ms. The caller accounts for the time between two connections as a gap.
	int (*connect)(struct source *source, struct source_info *ret, struct ecg_error *error);
	void (*disconnect)(struct source *source);

	// Waits up to 100 ms and points *ret at frames with CLOCK_MONOTONIC times. Returns their
	// number, which may be 0, or a negative errno, after which the caller disconnects.
	// -ERANGE: the source will come back at a lower rate.
	int (*read)(struct source *source, struct ecg_input *ret, struct ecg_error *error);

	// Each of these may be NULL.
	int (*select)(struct source *source, enum ecg_input_select select, struct ecg_error *error);
	int (*set_scenario)(struct source *source, const char *scenario, struct ecg_error *error);
	// After a read: whether a new run of stored events begins with these frames, and the
	// events, on their clock. They last until the next run.
	bool (*get_events)(struct source *source, const struct ecg_event **ret, size_t *ret_n);
	// Called about once a second.
	void (*get_counters)(struct source *source, struct source_counters *ret);
};

extern const struct source_ops source_iio_ops, source_simulator_ops, source_replay_ops;

// Splits "KIND[:ARGUMENT]". The argument points into `name`. Either output may be NULL.
int source_find(const char *name, const struct source_ops **ret_ops, const char **ret_argument,
		struct ecg_error *error);
