// SPDX-License-Identifier: MIT
#include "daemon/records/worker.h"

#include <FLAC/format.h>
#include <inttypes.h>
#include <pthread.h>
#include <pwd.h>
#include <sqlite3.h>
#include <sys/eventfd.h>
#include <uninorm.h>
#include <zstd.h>

#include "base/clock.h"
#include "base/text.h"
#include "daemon/records/archive.h"
#include "daemon/system/log.h"
#include "daemon/system/memory.h"

// In each share. It bounds the memory that a stalled disk or a busy client can tie up.
#define MAX_WAITING_JOBS 64
// A record is fetched in many jobs, which must not each fault their memory in again.
#define IDLE_US 250000

// How old StorageError can be, when no job has found out sooner.
#define CHECK_NS NS_PER_S
// D-Bus libraries give up after 25 s, and a commit may wait 5 s for another program's lock.
#define MAX_CLIENT_WAIT_NS (15 * NS_PER_S)

struct queue {
	struct job *first, *last;
};

struct health {
	struct ecg_error error, notice;
};

struct worker {
	pthread_t thread;
	bool has_thread;
	int done_fd;
	sd_event_source *done_source, *idle;
	unsigned n_jobs[N_JOB_SHARES]; // submitted and not yet done
	struct health seen_health;

	// The thread's, once that runs.
	struct store *store;
	bool recovered;
	bool is_untidy, is_held_up; // the second after a failure, until the next check
	int64_t tidied_id;
	struct ecg_error tidy_error;
	int64_t check_ns;
	_Atomic int64_t busy_since_ns; // 0 while it waits for work

	pthread_mutex_t lock; // guards the rest
	pthread_cond_t more;
	struct queue waiting, finished;
	struct health health;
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

static void want_tidying(struct worker *w)
{
	w->is_untidy = true;
	w->is_held_up = false;
	w->tidied_id = INT64_MAX;
}

static void check_health(struct worker *w)
{
	struct health health = {0};

	if (store_check(w->store, &health.error) >= 0)
		health.error.message[0] = '\0';
	ECG_TEXT_SET(health.notice.message, store_notice(w->store));
	w->check_ns = ecg_now_ns(CLOCK_MONOTONIC) + CHECK_NS;

	pthread_mutex_lock(&w->lock);
	bool new_error = strcmp(health.error.message, w->health.error.message) != 0;
	bool new_notice = strcmp(health.notice.message, w->health.notice.message) != 0;
	w->health = health;
	pthread_mutex_unlock(&w->lock);

	if (new_error && health.error.message[0])
		log_error("cannot keep records or settings: %s", health.error.message);
	else if (new_error)
		log_info("records and settings can be kept again");
	if (new_notice && health.notice.message[0])
		log_error("%s", health.notice.message);
	if (new_error || new_notice) {
		want_tidying(w);
		eventfd_write(w->done_fd, 1);
	}
}

static void connect_store(struct worker *w)
{
	struct ecg_error error;

	if (store_connect(w->store, NULL) < 0 || w->recovered)
		return;
	w->recovered = true;
	store_doubt(w->store);
	if (store_forget_earlier_patient(w->store, &error) < 0)
		log_warning("cannot erase the patient of an earlier boot: %s", error.message);
	if (archive_recover(w->store, &error) < 0)
		log_warning("cannot recover an interrupted record: %s", error.message);
}

static void tidy(struct worker *w)
{
	struct ecg_error error;

	int r = store_tidy(w->store, &error);
	if (r == 0) {
		int64_t before_id = w->tidied_id;

		r = archive_tidy(w->store, &w->tidied_id, &error);
		if (r < 0 && w->tidied_id != before_id) {
			log_warning("cannot complete record %" PRId64 ": %s", w->tidied_id,
				    error.message);
			r = 1;
		}
	}
	if (r < 0 && !w->health.error.message[0] &&
	    strcmp(error.message, w->tidy_error.message) != 0) {
		log_warning("work in the background has to wait: %s", error.message);
		w->tidy_error = error;
	}
	w->is_held_up = r < 0;
	w->is_untidy = r != 0;
	if (r == 0) {
		check_health(w);
		eventfd_write(w->done_fd, 1);
	}
}

// The user database may be on the network, so only this thread asks it.
static const char *name_caller(struct caller caller, char *text, size_t size)
{
	struct passwd entry, *found = NULL;
	char strings[1024];

	if (!caller.is_client)
		return NULL;
	if (caller.uid == UNKNOWN_UID)
		return "unknown";
	if (getpwuid_r(caller.uid, &entry, strings, sizeof(strings), &found) == 0 && found)
		snprintf(text, size, "%.64s (uid %u)", entry.pw_name, (unsigned)caller.uid);
	else
		snprintf(text, size, "uid %u", (unsigned)caller.uid);
	ecg_text_make_printable(text);
	return text;
}

static int run_once(struct worker *w, struct job *job)
{
	char name[96];

	connect_store(w);
	store_act_for(w->store, name_caller(job->caller, name, sizeof(name)), job->deadline_ns);
	job->has_more = false;
	int r = job->run ? job->run(job, w->store) : 0;
	store_act_for(w->store, NULL, 0);
	return r;
}

static void run_job(struct worker *w, struct job *job, bool quitting)
{
	if (job->has_more && quitting) {
		job->result = ecg_fail(&job->error, -EIO, "the daemon is ending");
	} else {
		job->result = run_once(w, job);
		if (job->result < 0 && store_is_corrupt(w->store))
			job->result = run_once(w, job);
	}
	job->has_more &= job->result >= 0;
	job->deadline_ns = 0;
	if (!job->has_more && job->release)
		job->release(job);
	if (job->writes && !job->has_more)
		want_tidying(w);
	check_health(w);
}

// With no job waiting. False if there was nothing to do.
static bool work_unasked(struct worker *w)
{
	if (ecg_now_ns(CLOCK_MONOTONIC) >= w->check_ns) {
		check_health(w);
		w->is_held_up = false;
		if (!w->recovered && !w->health.error.message[0])
			connect_store(w);
	} else if (w->is_untidy && !w->is_held_up) {
		tidy(w);
	} else {
		return false;
	}
	return true;
}

static void *work(void *userdata)
{
	struct worker *w = userdata;

	pthread_mutex_lock(&w->lock);
	while (w->waiting.first || !w->quit) {
		struct job *job = pop(&w->waiting);
		bool quitting = w->quit, worked = true;

		pthread_mutex_unlock(&w->lock);
		w->busy_since_ns = ecg_now_ns(CLOCK_MONOTONIC);
		if (job)
			run_job(w, job, quitting);
		else
			worked = work_unasked(w);
		w->busy_since_ns = 0;
		pthread_mutex_lock(&w->lock);

		if (job && job->has_more) {
			push(&w->waiting, job);
		} else if (job) {
			push(&w->finished, job);
			eventfd_write(w->done_fd, 1);
		} else if (!worked && !w->waiting.first && !w->quit) {
			struct timespec until = ecg_timespec(w->check_ns);

			pthread_cond_clockwait(&w->more, &w->lock, CLOCK_MONOTONIC, &until);
		}
	}
	pthread_mutex_unlock(&w->lock);
	return NULL;
}

static void finish_jobs(struct worker *w)
{
	pthread_mutex_lock(&w->lock);
	struct queue finished = w->finished;
	w->finished.first = NULL;
	w->seen_health = w->health;
	pthread_mutex_unlock(&w->lock);

	for (struct job *job; (job = pop(&finished)); job_free(job)) {
		w->n_jobs[job->share]--;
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

// An analysis and the libraries' code take megabytes, which would stay resident and locked.
static int on_idle(UNUSED sd_event_source *source, UNUSED uint64_t now_us, void *userdata)
{
	struct worker *w = userdata;

	if (w->n_jobs[JOB_REQUEST] + w->n_jobs[JOB_RECORD] + w->n_jobs[JOB_CERTAIN] > 0)
		return 0;

	const void *const in_libraries[] = {sqlite3_libversion(), ZSTD_versionString(),
					    FLAC__VERSION_STRING, UNINORM_NFKC};
	for (size_t i = 0; i < ARRAY_SIZE(in_libraries); i++)
		memory_release(in_libraries[i]);
	return 0;
}

int worker_open(sd_event *loop, const char *directory, struct worker **ret, struct ecg_error *error)
{
	struct worker *w = calloc(1, sizeof(*w));

	if (!w)
		return ecg_fail_memory(error);
	pthread_mutex_init(&w->lock, NULL);
	pthread_cond_init(&w->more, NULL);
	w->store = store_new(directory);
	w->done_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (!w->store || w->done_fd < 0 ||
	    sd_event_add_io(loop, &w->done_source, w->done_fd, EPOLLIN, on_done, w) < 0 ||
	    sd_event_add_time(loop, &w->idle, CLOCK_MONOTONIC, UINT64_MAX, 0, on_idle, w) < 0) {
		int r = ecg_fail_errno(error, "cannot prepare the store");

		worker_free(w);
		return r;
	}

	store_connect(w->store, NULL);
	want_tidying(w);
	check_health(w);
	w->seen_health = w->health;
	*ret = w;
	return 0;
}

int worker_run_early(struct worker *worker, struct job *job, job_run_fn *run)
{
	int r = run(job, worker->store);

	if (r < 0 && store_is_corrupt(worker->store) && store_connect(worker->store, NULL) >= 0)
		r = run(job, worker->store);
	return r;
}

const char *worker_storage_error(const struct worker *worker)
{
	int64_t since_ns = worker->busy_since_ns;

	if (since_ns && ecg_now_ns(CLOCK_MONOTONIC) - since_ns > MAX_CLIENT_WAIT_NS)
		return "the disk does not answer";
	return worker->seen_health.error.message;
}

const char *worker_storage_notice(const struct worker *worker)
{
	return worker->seen_health.notice.message;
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
		// What is done after one job may be to submit another.
		while (worker->waiting.first) {
			work(worker);
			finish_jobs(worker);
		}
	}
	sd_event_source_disable_unref(worker->done_source);
	sd_event_source_disable_unref(worker->idle);
	closep(&worker->done_fd);
	store_free(worker->store);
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
	if (job->caller.is_client)
		job->deadline_ns = ecg_now_ns(CLOCK_MONOTONIC) + MAX_CLIENT_WAIT_NS;
	worker->n_jobs[job->share]++;
	pthread_mutex_lock(&worker->lock);
	push(&worker->waiting, job);
	pthread_cond_signal(&worker->more);
	pthread_mutex_unlock(&worker->lock);
}
