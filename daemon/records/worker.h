// SPDX-License-Identifier: MIT
// The thread that waits for the disk, so that no other does. Jobs begin in the order given. While
// none waits, it works through what the store has left to do, and watches the disk.
#pragma once

#include <systemd/sd-event.h>

#include "daemon/records/store/store.h"
#include "daemon/system/completion.h"

struct worker;
struct job;

// On the worker thread. If it fails because the store is corrupt, it runs once more on a new one.
typedef int job_run_fn(struct job *job, struct store *store);
// Afterwards, on the main thread.
typedef void job_done_fn(struct job *job);

// Each has its own limit, so that a busy client cannot cut a record short. JOB_CERTAIN has none.
enum job_share { JOB_REQUEST, JOB_RECORD, JOB_CERTAIN, N_JOB_SHARES };

// The first member of each kind of job.
struct job {
	enum job_share share;
	bool writes; // it may leave the store something to do in the background
	// A client waits for the result, and the history names it. Unless the job takes effect well
	// before the client gives up, it fails with -EBUSY and has none.
	struct caller caller;
	// `run` sets this to be run again, after the jobs that wait. If the daemon ends before
	// that, the job fails. Either way `release` then runs on the worker thread, unless it is
	// NULL.
	bool has_more;
	void (*release)(struct job *job);
	int result;
	struct ecg_error error;

	job_run_fn *run;
	job_done_fn *done;
	int64_t deadline_ns;
	struct job *next;
};

// Opens the store. One that fails is logged and tried again and again: acquisition does not
// depend on it.
int worker_open(sd_event *loop, const char *directory, struct worker **ret,
		struct ecg_error *error);
// Until worker_start(): runs a job on the caller's thread, and returns its result.
int worker_run_early(struct worker *worker, struct job *job, job_run_fn *run);
int worker_start(struct worker *worker, struct ecg_error *error);
// Finishes the jobs that wait.
void worker_free(struct worker *worker);

// Why records and settings cannot be kept; "" while they can.
const char *worker_storage_error(const struct worker *worker);
// Damage that has been found; "" if none.
const char *worker_storage_notice(const struct worker *worker);

// A job of `size` bytes, all zero. Fails with -EBUSY if too many of its share wait.
int job_new(struct worker *worker, enum job_share share, size_t size, struct job **ret,
	    struct ecg_error *error);
void job_free(struct job *job);
DEFINE_CLEANUP(struct job *, job_free)

// Takes the job, and frees it after `done`, which may be NULL.
void worker_submit(struct worker *worker, struct job *job, job_run_fn *run, job_done_fn *done);
