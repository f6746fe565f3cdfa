// SPDX-License-Identifier: MIT
#include "daemon/records/worker.h"

#include <pthread.h>
#include <sqlite3.h>
#include <sys/eventfd.h>

#include "daemon/records/archive.h"
#include "daemon/system/log.h"
#include "daemon/system/memory.h"

// In each share. It bounds the memory that a stalled disk or a busy client can tie up.
#define MAX_WAITING_JOBS 64
// A record is fetched in many jobs, which must not each fault their memory in again.
#define IDLE_US 250000

struct queue {
	struct job *first, *last;
};

struct worker {
	char *directory;
	struct store *store; // the thread's, once that runs
	bool recovered;
	pthread_t thread;
	bool has_thread;
	int done_fd;
	sd_event_source *done_source, *idle;
	unsigned n_jobs[N_JOB_SHARES]; // submitted and not yet done
	struct ecg_error storage_error;

	pthread_mutex_t lock; // guards the rest
	pthread_cond_t more;
	struct queue waiting, finished;
	bool quit;
};

static void push(struct queue *queue, struct job *job)
{
	job->next = NULL;
	*(queue->first ? &queue->last->next : &queue->first) = job;
	queue->last = job;
}

static struct job *pop(struct queue *queue)
{
	struct job *job = queue->first;

	if (job)
		queue->first = job->next;
	return job;
}

static void clear_up(struct store *store)
{
	struct ecg_error error;

	if (store_forget_earlier_patient(store, &error) < 0)
		log_warning("cannot erase the patient of an earlier boot: %s", error.message);
	if (archive_recover(store, &error) < 0)
		log_warning("cannot recover an interrupted record: %s", error.message);
}

static int run_job(struct worker *w, struct job *job)
{
	int r = w->store ? 0 : store_open(w->directory, &w->store, &job->error);

	if (r < 0)
		return r == -ENOSPC ? r : -EIO;
	// Before any record of this run is open, which would look like one that a crash left.
	if (!w->recovered)
		clear_up(w->store);
	w->recovered = true;
	return job->run ? job->run(job, w->store) : 0;
}

static void *work(void *userdata)
{
	struct worker *w = userdata;

	pthread_mutex_lock(&w->lock);
	while (w->waiting.first || !w->quit) {
		struct job *job = pop(&w->waiting);

		if (!job) {
			pthread_cond_wait(&w->more, &w->lock);
			continue;
		}
		pthread_mutex_unlock(&w->lock);
		job->result = run_job(w, job);
		pthread_mutex_lock(&w->lock);
		push(&w->finished, job);
		eventfd_write(w->done_fd, 1);
	}
	pthread_mutex_unlock(&w->lock);
	return NULL;
}

static void note_health(struct worker *w, int result, bool wrote, const struct ecg_error *error)
{
	if (result == -EIO || result == -ENOSPC) {
		if (strcmp(w->storage_error.message, error->message) != 0)
			log_error("cannot keep records or settings: %s", error->message);
		w->storage_error = *error;
	} else if (result >= 0 && wrote) {
		w->storage_error.message[0] = '\0';
	}
}

static void finish_jobs(struct worker *w)
{
	pthread_mutex_lock(&w->lock);
	struct queue finished = w->finished;
	w->finished.first = NULL;
	pthread_mutex_unlock(&w->lock);

	for (struct job *job; (job = pop(&finished)); job_free(job)) {
		w->n_jobs[job->share]--;
		note_health(w, job->result, job->writes, &job->error);
		if (job->done)
			job->done(job);
	}
}

static int on_done(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events, void *userdata)
{
	struct worker *w = userdata;
	eventfd_t count;

	eventfd_read(fd, &count);
	finish_jobs(w);
	sd_event_source_set_time_relative(w->idle, IDLE_US);
	sd_event_source_set_enabled(w->idle, SD_EVENT_ONESHOT);
	return 0;
}

// An analysis and SQLite's code take megabytes, which would stay resident and locked.
static int on_idle(UNUSED sd_event_source *source, UNUSED uint64_t now_us, void *userdata)
{
	struct worker *w = userdata;

	if (w->n_jobs[JOB_REQUEST] + w->n_jobs[JOB_RECORD] + w->n_jobs[JOB_CERTAIN] == 0)
		memory_release(sqlite3_libversion());
	return 0;
}

int worker_open(sd_event *loop, const char *directory, struct worker **ret, struct ecg_error *error)
{
	struct worker *w = calloc(1, sizeof(*w));
	struct ecg_error cause;

	if (!w)
		return ecg_fail_memory(error);
	pthread_mutex_init(&w->lock, NULL);
	pthread_cond_init(&w->more, NULL);
	w->directory = strdup(directory);
	w->done_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (!w->directory || w->done_fd < 0 ||
	    sd_event_add_io(loop, &w->done_source, w->done_fd, EPOLLIN, on_done, w) < 0 ||
	    sd_event_add_time(loop, &w->idle, CLOCK_MONOTONIC, UINT64_MAX, 0, on_idle, w) < 0) {
		int r = ecg_fail_errno(error, "cannot prepare the store");

		worker_free(w);
		return r;
	}

	if (store_open(directory, &w->store, &cause) < 0)
		note_health(w, -EIO, false, &cause);
	*ret = w;
	return 0;
}

int worker_run_early(struct worker *worker, struct job *job, job_run_fn *run)
{
	if (!worker->store)
		return -EIO;

	int r = run(job, worker->store);
	note_health(worker, r < 0 ? -EIO : 0, false, &job->error);
	return r;
}

const char *worker_storage_error(const struct worker *worker)
{
	return worker->storage_error.message;
}

int worker_start(struct worker *worker, struct ecg_error *error)
{
	struct job *recovery;

	int r = pthread_create(&worker->thread, NULL, work, worker);
	if (r != 0)
		return ecg_fail(error, -r, "cannot start the store: %s", strerror(r));
	pthread_setname_np(worker->thread, "store");
	worker->has_thread = true;

	r = job_new(worker, JOB_CERTAIN, sizeof(*recovery), &recovery, error);
	if (r >= 0)
		worker_submit(worker, recovery, NULL, NULL);
	return r;
}

void worker_free(struct worker *worker)
{
	if (!worker)
		return;
	if (worker->has_thread) {
		pthread_mutex_lock(&worker->lock);
		worker->quit = true;
		pthread_cond_signal(&worker->more);
		pthread_mutex_unlock(&worker->lock);
		pthread_join(worker->thread, NULL);
		finish_jobs(worker);
	}
	sd_event_source_disable_unref(worker->done_source);
	sd_event_source_disable_unref(worker->idle);
	closep(&worker->done_fd);
	store_free(worker->store);
	free(worker->directory);
	free(worker);
}

int job_new(struct worker *worker, enum job_share share, size_t size, struct job **ret,
	    struct ecg_error *error)
{
	if (share != JOB_CERTAIN && worker->n_jobs[share] >= MAX_WAITING_JOBS)
		return ecg_fail(error, -EBUSY, "too many requests wait for the disk");

	struct job *job = calloc(1, size);
	if (!job)
		return ecg_fail_memory(error);
	job->share = share;
	*ret = job;
	return 0;
}

void job_free(struct job *job)
{
	free(job);
}

void worker_submit(struct worker *worker, struct job *job, job_run_fn *run, job_done_fn *done)
{
	job->run = run;
	job->done = done;
	worker->n_jobs[job->share]++;
	pthread_mutex_lock(&worker->lock);
	push(&worker->waiting, job);
	pthread_cond_signal(&worker->more);
	pthread_mutex_unlock(&worker->lock);
}
