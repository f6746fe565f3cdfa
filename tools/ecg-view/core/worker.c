// SPDX-License-Identifier: MIT
#include "ecg-view/core/worker.h"

#include <glib.h>

#include "base/clock.h"

#define PATIENCE_NS (5 * NS_PER_S)

struct worker {
	struct ecg_client *client;
	GThread *thread;
	GAsyncQueue *waiting, *finished;
	struct job stop;
};

void *job_new(size_t size, struct job job)
{
	struct job *copy = g_malloc0(size);

	*copy = job;
	return copy;
}

void job_free(struct job *job)
{
	if (job->release)
		job->release(job);
	g_free(job);
}

static void *work(void *userdata)
{
	struct worker *worker = userdata;

	for (;;) {
		struct job *job = g_async_queue_timeout_pop(worker->waiting, G_USEC_PER_SEC);

		if (job == &worker->stop)
			return NULL;
		// Signals would pile up on this connection otherwise.
		ecg_client_dispatch(worker->client);
		if (!job)
			continue;
		if (job->perishable && ecg_now_ns(CLOCK_MONOTONIC) - job->queued_ns > PATIENCE_NS)
			job->result = ecg_fail(&job->error, -ETIMEDOUT,
					       "the ECG service does not answer");
		else
			job->result = job->run(job, worker->client);
		if (job->result < 0 && !job->error.message[0])
			ecg_error_set(&job->error, job->result, "%s",
				      ecg_client_get_error(worker->client));
		g_async_queue_push(worker->finished, job);
	}
}

int worker_new(enum ecg_client_bus bus, struct worker **ret)
{
	struct ecg_client *client;
	int r = ecg_client_new(bus, &client);

	if (r < 0)
		return r;

	struct worker *worker = g_new0(struct worker, 1);

	worker->client = client;
	worker->waiting = g_async_queue_new();
	worker->finished = g_async_queue_new();
	worker->thread = g_thread_new("worker", work, worker);
	*ret = worker;
	return 0;
}

static void drop_queue(GAsyncQueue *queue)
{
	for (struct job *job; (job = g_async_queue_try_pop(queue));)
		job_free(job);
	g_async_queue_unref(queue);
}

void worker_free(struct worker *worker)
{
	if (!worker)
		return;
	g_async_queue_push_front(worker->waiting, &worker->stop);
	g_thread_join(worker->thread);
	drop_queue(worker->waiting);
	drop_queue(worker->finished);
	ecg_client_free(worker->client);
	g_free(worker);
}

void worker_submit(struct worker *worker, struct job *job)
{
	job->queued_ns = ecg_now_ns(CLOCK_MONOTONIC);
	g_async_queue_push(worker->waiting, job);
}

struct job *worker_collect(struct worker *worker)
{
	return g_async_queue_try_pop(worker->finished);
}
