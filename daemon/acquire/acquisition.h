// SPDX-License-Identifier: MIT
// The real-time thread. It waits for the source and for nothing else.
#pragma once

#include "daemon/acquire/flow.h"

struct acquisition;

// Takes over `flow` until acquisition_free(). The thread has the caller's scheduling policy.
// Returns after the first attempt to connect, or after a while.
int acquisition_start(struct flow *flow, struct acquisition **ret, struct ecg_error *error);
void acquisition_free(struct acquisition *acquisition);

// An eventfd that counts when there are events in the ring or the state has changed.
int acquisition_fd(const struct acquisition *acquisition);

// The main thread's copy of the state, which stays in one place. It changes only with
// acquisition_refresh() and acquisition_call().
const struct flow_state *acquisition_state(const struct acquisition *acquisition);
// Takes the state as of the last command, the last news, or a tenth of a second ago.
void acquisition_refresh(struct acquisition *acquisition);

const struct ring_header *acquisition_ring(const struct acquisition *acquisition);

// Runs a command on the thread, between two blocks, and waits for its result.
int acquisition_call(struct acquisition *acquisition, flow_command *command, const void *argument,
		     struct ecg_error *error);
