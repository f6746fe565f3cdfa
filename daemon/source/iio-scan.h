// SPDX-License-Identifier: MIT
// Turns the driver's scans into the chain's input. Their layout is in the driver's ABI page.
#pragma once

#include "chain/scan.h"

#define SCAN_FULL_SCALE 0x7fffff
#define SCAN_ABSENT (-1)

// Byte offsets in a scan, or SCAN_ABSENT. The mainline driver has only the voltages.
struct scan_layout {
	size_t size;
	bool big_endian;
	unsigned n_channels;
	int voltage[SCAN_MAX_CHANNELS];
	int respiration, status, sequence, timestamp;
};

// The chip's settings during one of the driver's generations.
struct scan_settings {
	uint32_t generation;
	float uv_per_code[SCAN_MAX_CHANNELS]; // NaN for a channel that is not on `select`
	enum ecg_input_select select;
	float test_signal_uv;
};

struct scan_decoder {
	struct scan_layout layout;
	struct scan_settings settings;
	float full_scale_uv[SCAN_MAX_CHANNELS];
	// The electrode that each of the status word's lead-off bits speaks of, as a mask.
	uint16_t electrodes[SCAN_RIGHT_LEG + 1];

	// Room for as many frames as are ever decoded at once
	float *uv, *respiration;
	uint8_t *flags;
	uint16_t *electrodes_off;
	int64_t *time_ns;

	bool started;
	uint32_t next_sequence;
	bool has_seen_generation;
	uint32_t seen_generation;
};

// Both leave the other members alone. Returns 0 or -ENOMEM.
int scan_decoder_allocate(struct scan_decoder *decoder, size_t n_frames);
void scan_decoder_release(struct scan_decoder *decoder);

// `inputs` is the driver's lead_off_inputs. Returns the electrodes whose contact is then known.
uint32_t scan_decoder_map_electrodes(struct scan_decoder *decoder,
				     const struct ecg_input_format *format, const char *inputs);

// Whether `settings` should be read again before this scan is decoded. Says so once a change.
bool scan_decoder_wants_settings(struct scan_decoder *decoder, const uint8_t *scan);

// Decodes at least one of the scans, stopping before a gap or a change of settings, and returns
// how many. Voltages taken under other settings than `settings` are marked unavailable.
size_t scan_decode(struct scan_decoder *decoder, const uint8_t *scans, size_t n_scans,
		   struct ecg_input *ret);
