// SPDX-License-Identifier: MIT
// Keeps every processor busy for a while, and judges what the stream lost meanwhile.
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "ecgctl/doctor/doctor.h"

#define LOSS_N_CAUSES 6
#define LOSS_MAX_THREADS 16

struct loss_trial {
	double counts[LOSS_N_CAUSES]; // the driver's, at the start
	int64_t start_ns;
	atomic_bool ending;
	unsigned n_threads;
	pthread_t threads[LOSS_MAX_THREADS];

	// For the caller to fill in
	uint64_t n_received, n_lost, n_bridged;
};

void loss_trial_begin(struct loss_trial *trial, const struct doctor *d, bool load);
bool loss_trial_is_over(const struct loss_trial *trial, const struct doctor *d);
// Either ends the load. The first also gives the verdict.
void loss_trial_end(struct loss_trial *trial, struct doctor *d);
void loss_trial_abandon(struct loss_trial *trial);
