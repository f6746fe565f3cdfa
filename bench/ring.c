// SPDX-License-Identifier: MIT
// From publishing a block of frames to a sleeping reader process having it: our ring beside
// iceoryx, whose daemon iox-roudi must be running.
#include <iceoryx_binding_c/api.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "ring/reader.h"
#include "ring/waker.h"
#include "ring/writer.h"

#define BLOCK 10
#define ROUNDS 1500
#define WARM_UP 100
#define MAX_READERS 16
#define PAUSE_US 2000

// Shared among the processes.
struct results {
	atomic_int ready;
	int64_t ns[MAX_READERS][ROUNDS - WARM_UP];
};

// Notes the delay of the block that ends with this frame. Returns false after the last.
static bool note(int64_t *delays, const struct ecg_stream_frame *last)
{
	int round = (int)last->respiration;

	if (round >= WARM_UP)
		delays[round - WARM_UP] = ecg_now_ns(CLOCK_MONOTONIC) - last->time_ns;
	return round < ROUNDS - 1;
}

static void wait_for_readers(struct results *results, int n_readers)
{
	while (results->ready < n_readers)
		usleep(PAUSE_US);
}

static struct ecg_stream_frame next_frame(int round)
{
	usleep(PAUSE_US);
	return (struct ecg_stream_frame){.time_ns = ecg_now_ns(CLOCK_MONOTONIC),
					 .respiration = (float)round};
}

static void read_ring(struct results *results, int index, int ring_fd, int wake_fd)
{
	struct ecg_stream_frame frames[BLOCK];
	const struct ring_header *header;
	struct ring_reader reader;
	size_t n;

	if (ring_map(ring_fd, &header) < 0)
		_exit(EXIT_FAILURE);
	ring_reader_init(&reader, header);
	results->ready++;
	while (ring_wait(wake_fd, -1) >= 0)
		while ((n = ring_read_frames(&reader, frames, BLOCK, NULL)) > 0)
			if (frames[n - 1].sequence % BLOCK == BLOCK - 1 &&
			    !note(results->ns[index], &frames[n - 1]))
				_exit(EXIT_SUCCESS);
	_exit(EXIT_FAILURE);
}

static void run_ring(struct results *results, int n_readers)
{
	struct ring_writer *writer;
	struct ring_waker *waker;
	int watch_fd;
	int wake_fd;

	// Small enough to have gone round during the warm-up, as a running daemon's has.
	if (ring_writer_new(512, 0, &writer) < 0 || ring_waker_new(&waker) < 0)
		_exit(EXIT_FAILURE);
	ring_write_format(writer, &(struct ecg_stream_format){.n_leads = 12});
	for (int i = 0; i < n_readers; i++)
		if (ring_waker_add(waker, &wake_fd, &watch_fd) >= 0 && fork() == 0)
			read_ring(results, i, ring_writer_fd(writer), wake_fd);
	wait_for_readers(results, n_readers);

	for (int round = 0; round < ROUNDS; round++) {
		struct ecg_stream_frame frame = next_frame(round);

		for (int i = 0; i < BLOCK; i++)
			ring_write_frame(writer, &frame);
		ring_waker_wake(waker);
	}
}

static void join_iceoryx(void)
{
	char name[32];

	snprintf(name, sizeof(name), "bench-%d", getpid());
	iox_set_loglevel(Iceoryx_LogLevel_Error);
	iox_runtime_init(name);
}

static void read_iceoryx(struct results *results, int index)
{
	struct ecg_stream_frame frames[BLOCK];
	iox_sub_storage_t subscriber_storage;
	iox_ws_storage_t set_storage;
	iox_notification_info_t notification;
	iox_sub_options_t options;
	const void *chunk;
	uint64_t missed;

	join_iceoryx();
	iox_sub_options_init(&options);
	options.queueCapacity = 64;
	iox_sub_t subscriber =
		iox_sub_init(&subscriber_storage, "ecg", "bench", "frames", &options);
	iox_ws_t set = iox_ws_init(&set_storage);
	iox_ws_attach_subscriber_state(set, subscriber, SubscriberState_HAS_DATA, 0, NULL);
	results->ready++;

	for (bool more = true; more;) {
		iox_ws_wait(set, &notification, 1, &missed);
		while (iox_sub_take_chunk(subscriber, &chunk) == ChunkReceiveResult_SUCCESS) {
			memcpy(frames, chunk, sizeof(frames));
			iox_sub_release_chunk(subscriber, chunk);
			more = note(results->ns[index], &frames[BLOCK - 1]);
		}
	}
	iox_ws_deinit(set);
	iox_sub_deinit(subscriber);
	exit(EXIT_SUCCESS);
}

static void run_iceoryx(struct results *results, int n_readers)
{
	iox_pub_storage_t storage;
	iox_pub_options_t options;
	void *chunk;

	for (int i = 0; i < n_readers; i++)
		if (fork() == 0)
			read_iceoryx(results, i);
	wait_for_readers(results, n_readers);
	join_iceoryx();
	iox_pub_options_init(&options);
	iox_pub_t publisher = iox_pub_init(&storage, "ecg", "bench", "frames", &options);

	for (int round = 0; round < ROUNDS; round++) {
		struct ecg_stream_frame frame = next_frame(round);

		if (iox_pub_loan_chunk(publisher, &chunk, BLOCK * sizeof(frame)) !=
		    AllocationResult_SUCCESS)
			continue;
		for (int i = 0; i < BLOCK; i++)
			((struct ecg_stream_frame *)chunk)[i] = frame;
		iox_pub_publish_chunk(publisher, chunk);
	}
	while (wait(NULL) > 0)
		;
	iox_pub_deinit(publisher);
}

static int compare(const void *a, const void *b)
{
	return (*(const int64_t *)a > *(const int64_t *)b) -
	       (*(const int64_t *)a < *(const int64_t *)b);
}

// Prints the median and the 99th centile, and returns the median in µs.
static double measure(struct results *results, const char *name, void (*run)(struct results *, int),
		      int n_readers)
{
	size_t n = (size_t)n_readers * (ROUNDS - WARM_UP);
	int64_t *delays = (int64_t *)results->ns;
	int status;

	memset(results, 0, sizeof(*results));
	fflush(stdout);
	if (fork() == 0) {
		run(results, n_readers);
		while (wait(NULL) > 0)
			;
		exit(EXIT_SUCCESS);
	}
	qsort(delays, wait(&status) > 0 ? n : 0, sizeof(*delays), compare);
	if (status != 0 || delays[0] == 0) {
		fprintf(stderr, "%s failed or lost a block\n", name);
		exit(EXIT_FAILURE);
	}

	int64_t median_ns = delays[n / 2];
	int64_t centile_ns = delays[n * 99 / 100];
	printf("  %-8s %2d readers: median %6.1f us, 99th centile %7.1f us\n", name, n_readers,
	       (double)median_ns / 1000, (double)centile_ns / 1000);
	return (double)median_ns / 1000;
}

int main(void)
{
	struct results *results = mmap(NULL, sizeof(*results), PROT_READ | PROT_WRITE,
				       MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	if (results == MAP_FAILED)
		return EXIT_FAILURE;
	printf("Ring: from publishing %d frames to a sleeping reader having them\n", BLOCK);
	for (int n_readers = 1; n_readers <= MAX_READERS; n_readers *= MAX_READERS) {
		double ours = measure(results, "ring", run_ring, n_readers);
		double peer = measure(results, "iceoryx", run_iceoryx, n_readers);

		printf("  ratio of the medians %.2f (aim: at most 1)\n", ours / peer);
	}
	return EXIT_SUCCESS;
}
