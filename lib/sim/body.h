// SPDX-License-Identifier: MIT
// The simulated patient as the cable sees it: a heart, electrodes, and what disturbs them.
#pragma once

#include "model/settings.h"
#include "sim/heart.h"

// Ends with NULL; the first is the default.
extern const char *const ecg_simulator_scenarios[];

// For body.c alone. It holds no resource.
struct ecg_body {
	struct ecg_heart heart;
	unsigned scenario;
	double now_s, since_s;
	uint64_t random;
	float muscle[2][ECG_N_INPUTS];
};

// A NULL scenario is the default.
int ecg_body_init(struct ecg_body *body, const char *scenario, uint64_t seed,
		  struct ecg_error *error);

// A new rhythm begins with the next beat; all else at once.
int ecg_body_set_scenario(struct ecg_body *body, const char *scenario, struct ecg_error *error);

// The lead system that the scenario places the electrodes for.
enum ecg_lead_system ecg_body_leads(const struct ecg_body *body);

// The electrodes' potentials, for a front end or to be sampled directly.
struct ecg_potential_source ecg_body_source(struct ecg_body *body);
