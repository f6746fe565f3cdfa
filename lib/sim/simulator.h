// SPDX-License-Identifier: MIT
// A simulated patient behind a simulated ADS129x.
#pragma once

#include "model/input.h"
#include "sim/body.h"

struct ecg_simulator;

struct ecg_simulator_config {
	const char *scenario; // one of ecg_simulator_scenarios; NULL: the default
	uint64_t seed;
	unsigned gain;
	// rate_hz, n_channels and channels say how the chip is wired and run.
	struct ecg_input_format format;
};

int ecg_simulator_new(const struct ecg_simulator_config *config, struct ecg_simulator **ret,
		      struct ecg_error *error);
void ecg_simulator_free(struct ecg_simulator *simulator);
DEFINE_CLEANUP(struct ecg_simulator *, ecg_simulator_free)

// The configured format, with the rest filled in.
const struct ecg_input_format *ecg_simulator_format(const struct ecg_simulator *simulator);

// The calls below do not allocate.
int ecg_simulator_set_scenario(struct ecg_simulator *simulator, const char *scenario,
			       struct ecg_error *error);
void ecg_simulator_select(struct ecg_simulator *simulator, enum ecg_input_select select);

// Points *ret at the next frames, at least one and at most `most`, without timestamps.
// They stay valid until the next call.
void ecg_simulator_read(struct ecg_simulator *simulator, size_t most, struct ecg_input *ret);
