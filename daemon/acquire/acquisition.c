// SPDX-License-Identifier: MIT
#include "daemon/acquire/acquisition.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/eventfd.h>

#include "base/clock.h"

#define RETRY_NS (100 * NS_PER_MS)
#define SHARE_EVERY_NS (100 * NS_PER_MS)
#define CALL_TIMEOUT_NS (3 * NS_PER_S)
#define STACK_BYTES (512 << 10)

struct request {
	flow_command *command;
	const void *argument;
	struct ecg_error *error;
};

struct acquisition {
	struct flow *flow;
	pthread_t thread;
	int news_fd;
	atomic_bool quit;

	struct request *_Atomic request;
	atomic_int result; // atomic for ThreadSanitizer, which cannot see sem_clockwait()
	sem_t asked, answered;

	pthread_mutex_t lock; // guards `shared`; the thread only ever tries it
	struct flow_state shared;

	struct flow_state seen; // the main thread's
};

static void share_state(struct acquisition *a)
{
	struct publisher *publisher = a->flow->publisher;

	flow_refresh(a->flow);
	if (pthread_mutex_trylock(&a->lock) != 0)
		return;
	a->shared = a->flow->state;
	pthread_mutex_unlock(&a->lock);
	if (publisher->has_news)
		eventfd_write(a->news_fd, 1);
	publisher->has_news = false;
}

static int wait_at_most(sem_t *semaphore, int64_t ns)
{
	struct timespec until = ecg_timespec(ecg_now_ns(CLOCK_MONOTONIC) + ns);
	int r;

	while ((r = sem_clockwait(semaphore, CLOCK_MONOTONIC, &until)) < 0 && errno == EINTR)
		;
	return r;
}

static void *run(void *userdata)
{
	struct acquisition *a = userdata;
	struct flow *flow = a->flow;

	while (!a->quit) {
		bool paced = flow_step(flow);

		if (flow->publisher->has_news || !paced ||
		    flow->state.alive_ns - a->shared.alive_ns >= SHARE_EVERY_NS)
			share_state(a);
		if ((paced ? sem_trywait(&a->asked) : wait_at_most(&a->asked, RETRY_NS)) < 0)
			continue;

		struct request *request = atomic_exchange(&a->request, NULL);
		if (request) {
			a->result = request->command(flow, request->argument, request->error);
			share_state(a);
			sem_post(&a->answered);
		}
	}
	flow_stop(flow, NULL, NULL);
	ecg_self_test_free(flow->self_test);
	return NULL;
}

int acquisition_call(struct acquisition *acquisition, flow_command *command, const void *argument,
		     struct ecg_error *error)
{
	struct request request = {command, argument, error};

	acquisition->request = &request;
	sem_post(&acquisition->asked);
	// Once the thread has taken the request, which lives on this stack, it must be waited for.
	while (wait_at_most(&acquisition->answered, CALL_TIMEOUT_NS) < 0)
		if (atomic_exchange(&acquisition->request, NULL))
			return ecg_fail(error, -EBUSY, "the source does not respond");
	acquisition_refresh(acquisition);
	return acquisition->result;
}

static int do_nothing(UNUSED struct flow *flow, UNUSED const void *argument,
		      UNUSED struct ecg_error *error)
{
	return 0;
}

static int start_thread(struct acquisition *a)
{
	pthread_attr_t attributes;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_BYTES);
	int r = pthread_create(&a->thread, &attributes, run, a);
	pthread_attr_destroy(&attributes);
	if (r == 0)
		pthread_setname_np(a->thread, "acquisition");
	return -r;
}

int acquisition_start(struct flow *flow, struct acquisition **ret, struct ecg_error *error)
{
	CLEANUP(freep) struct acquisition *a = calloc(1, sizeof(*a));

	if (!a)
		return ecg_fail_memory(error);
	a->flow = flow;
	a->shared = a->seen = flow->state;
	sem_init(&a->asked, 0, 0);
	sem_init(&a->answered, 0, 0);
	pthread_mutex_init(&a->lock, NULL);
	a->news_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

	int r = a->news_fd < 0 ? -errno : start_thread(a);
	if (r < 0) {
		closep(&a->news_fd);
		return ecg_fail(error, r, "cannot start acquisition: %s", strerror(-r));
	}
	acquisition_call(a, do_nothing, NULL, NULL);
	*ret = TAKE_PTR(a);
	return 0;
}

void acquisition_free(struct acquisition *acquisition)
{
	if (!acquisition)
		return;
	acquisition->quit = true;
	sem_post(&acquisition->asked);
	pthread_join(acquisition->thread, NULL);
	closep(&acquisition->news_fd);
	free(acquisition);
}

int acquisition_fd(const struct acquisition *acquisition)
{
	return acquisition->news_fd;
}

const struct flow_state *acquisition_state(const struct acquisition *acquisition)
{
	return &acquisition->seen;
}

void acquisition_refresh(struct acquisition *acquisition)
{
	pthread_mutex_lock(&acquisition->lock);
	acquisition->seen = acquisition->shared;
	pthread_mutex_unlock(&acquisition->lock);
}

const struct ring_header *acquisition_ring(const struct acquisition *acquisition)
{
	return ring_writer_header(acquisition->flow->publisher->ring);
}
