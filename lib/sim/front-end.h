// SPDX-License-Identifier: MIT
// The analogue behaviour of an ADS129x: wiring, input selection, sinc3 filter, noise, clipping
// and DC lead-off. It allocates in ecg_front_end_new() only.
#pragma once

#include "model/input.h"
#include "sim/potentials.h"

struct ecg_front_end;

struct ecg_front_end_config {
	struct ecg_potential_source source;
	// rate_hz, n_channels, the channels' weights and has_respiration are read.
	struct ecg_input_format format;
	unsigned gain; // 1, 2, 3, 4, 6, 8 or 12
	uint64_t seed;
	double clock_error; // 0.02: the chip's clock runs 2 % fast
	bool noiseless;
};

int ecg_front_end_new(const struct ecg_front_end_config *config, struct ecg_front_end **ret,
		      struct ecg_error *error);
void ecg_front_end_free(struct ecg_front_end *front_end);
DEFINE_CLEANUP(struct ecg_front_end *, ecg_front_end_free)

// The configured format, with the rest filled in.
const struct ecg_input_format *ecg_front_end_format(const struct ecg_front_end *front_end);

void ecg_front_end_select(struct ecg_front_end *front_end, enum ecg_input_select select);

// When the conversion of the next frame ends, on the source's clock. The first ends at 0.
double ecg_front_end_time_s(const struct ecg_front_end *front_end);

#define ECG_FRONT_END_BLOCK 512

// Points *ret at the next frames, at least one and at most `most` or ECG_FRONT_END_BLOCK, without
// timestamps. They stay valid until the next call, and do not depend on how they are asked for.
void ecg_front_end_read(struct ecg_front_end *front_end, size_t most, struct ecg_input *ret);
