// SPDX-License-Identifier: MIT
// A thread with a connection of its own, for all that may wait: the drawing loop never does.
#pragma once

#include "base/error.h"
#include "ecg-client.h"

struct app;
struct worker;

// The first member of a larger structure, made with job_new().
struct job {
	// On the worker's thread. If it fails without a message, the client's is taken.
	int (*run)(struct job *job, struct ecg_client *client);
	// Then on the main thread. Without it, a failure is shown as a message.
	void (*done)(struct app *app, struct job *job);
	// Frees what the job still holds. May be NULL.
	void (*release)(struct job *job);
	// Dropped if it cannot begin soon: a key pressed long ago must not act now.
	bool perishable;

	unsigned owner; // see screen_submit(); 0 if it is no screen's
	int result;
	struct ecg_error error;
	int64_t queued_ns;
};

void *job_new(size_t size, struct job job);

int worker_new(enum ecg_client_bus bus, struct worker **ret);
// Waits for the job in hand, and drops the rest.
void worker_free(struct worker *worker);

// Takes the job over. Jobs run in order.
void worker_submit(struct worker *worker, struct job *job);
// A job that has run, or NULL. The caller frees it with job_free().
struct job *worker_collect(struct worker *worker);
void job_free(struct job *job);
