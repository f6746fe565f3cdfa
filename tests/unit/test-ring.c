// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "ring/reader.h"
#include "ring/waker.h"
#include "ring/writer.h"
#include "tests/unit/support/check.h"

#define CAPACITY 64
#define NEAR_WRAP (UINT64_MAX - 1000)

DEFINE_CLEANUP(struct ring_writer *, ring_writer_free)
DEFINE_CLEANUP(struct ring_waker *, ring_waker_free)

static struct ring_writer *new_ring(void)
{
	struct ring_writer *writer;

	require(ring_writer_new(CAPACITY, NEAR_WRAP, &writer) == 0);
	ring_write_format(writer, &(struct ecg_stream_format){.n_leads = 1});
	return writer;
}

// Every word depends on the frame's number, so a mix of two frames shows.
static void write_frame(struct ring_writer *writer, uint64_t number)
{
	struct ecg_stream_frame frame = {.time_ns = (int64_t)number};

	for (int lead = 0; lead < ECG_STREAM_MAX_LEADS; lead++) {
		frame.filtered_uv[lead] = frame.unfiltered_uv[lead] = (float)(number % 65536);
		frame.flags[lead] = (uint8_t)number;
	}
	ring_write_frame(writer, &frame);
}

static bool is_frame(const struct ecg_stream_frame *frame, uint64_t number)
{
	bool whole = frame->sequence == NEAR_WRAP + number && frame->time_ns == (int64_t)number;

	for (int lead = 0; lead < ECG_STREAM_MAX_LEADS; lead++)
		whole &= frame->filtered_uv[lead] == (float)(number % 65536) &&
			 frame->unfiltered_uv[lead] == (float)(number % 65536) &&
			 frame->flags[lead] == (uint8_t)number;
	return whole;
}

static void test_loss_is_counted_exactly_across_the_wrap(UNUSED void **state)
{
	CLEANUP(ring_writer_freep) struct ring_writer *writer = new_ring();
	struct ecg_stream_frame frames[2 * CAPACITY];
	struct ring_reader reader;
	uint64_t seed = 7;
	uint64_t written = 0;
	uint64_t next = 0;

	ring_reader_init(&reader, ring_writer_header(writer));
	while (written < 200000) {
		size_t most = random_bits(&seed) % ARRAY_SIZE(frames) + 1;
		uint64_t missed;

		for (uint64_t n = random_bits(&seed) % 100; n > 0; n--)
			write_frame(writer, written++);
		size_t n = ring_read_frames(&reader, frames, most, &missed);
		assert_int_equal(missed, written - next > CAPACITY ? written - next - CAPACITY : 0);
		next += missed;
		assert_int_equal(n, MIN(most, written - next));
		for (size_t i = 0; i < n; i++)
			require(is_frame(&frames[i], next++));
	}
}

static void test_a_batch_has_one_format(UNUSED void **state)
{
	CLEANUP(ring_writer_freep) struct ring_writer *writer = new_ring();
	struct ecg_stream_frame frames[CAPACITY];
	struct ring_reader reader;
	uint64_t missed;

	ring_reader_init(&reader, ring_writer_header(writer));
	// More formats than the ring keeps: the frames of the first four can no longer be told.
	for (uint32_t i = 0; i < 20; i++) {
		ring_write_format(writer, &(struct ecg_stream_format){.n_leads = 1, .rate_hz = i});
		write_frame(writer, 2 * i);
		write_frame(writer, 2 * i + 1);
	}
	for (uint32_t i = 4; i < 20; i++) {
		assert_int_equal(ring_read_frames(&reader, frames, CAPACITY, &missed), 2);
		assert_int_equal(missed, i == 4 ? 8 : 0);
		assert_near(reader.format.rate_hz, i, 0);
		assert_true(is_frame(&frames[0], 2 * i));
	}
}

static void test_seek(UNUSED void **state)
{
	CLEANUP(ring_writer_freep) struct ring_writer *writer = new_ring();
	struct ecg_stream_frame frame;
	struct ecg_stream_event event;
	struct ring_reader reader;
	uint64_t missed;

	assert_false(ring_newest_frame(ring_writer_header(writer), &frame));
	for (int i = 0; i < 1030; i++) {
		write_frame(writer, i);
		ring_write_event(writer, &(struct ecg_stream_event){.time_ns = i});
	}
	ring_reader_init(&reader, ring_writer_header(writer));
	for (int64_t wanted = 900; wanted < 1030; wanted++) {
		ring_reader_seek(&reader, wanted);
		require(ring_read_frames(&reader, &frame, 1, &missed) == 1 && missed == 0);
		assert_true(is_frame(&frame, MAX(wanted, 1030 - CAPACITY)));
		require(ring_read_events(&reader, &event, 1, NULL) == 1);
		assert_int_equal(event.time_ns, wanted);
	}
}

#define RACE_FRAMES 1000000

struct racer {
	pthread_t thread;
	struct ring_reader reader;
	uint64_t read, missed, torn;
};

static void *race(void *userdata)
{
	struct racer *racer = userdata;
	struct ecg_stream_frame frames[7];

	while (racer->read + racer->missed < RACE_FRAMES) {
		uint64_t missed;
		size_t n = ring_read_frames(&racer->reader, frames, ARRAY_SIZE(frames), &missed);

		racer->missed += missed;
		for (size_t i = 0; i < n; i++)
			racer->torn += !is_frame(&frames[i], racer->read++ + racer->missed);
	}
	return NULL;
}

static void test_racing_readers_never_see_a_torn_frame(UNUSED void **state)
{
	CLEANUP(ring_writer_freep) struct ring_writer *writer = new_ring();
	struct racer racers[3] = {0};

	for (size_t i = 0; i < ARRAY_SIZE(racers); i++) {
		ring_reader_init(&racers[i].reader, ring_writer_header(writer));
		require(pthread_create(&racers[i].thread, NULL, race, &racers[i]) == 0);
	}
	for (uint64_t i = 0; i < RACE_FRAMES; i++)
		write_frame(writer, i);
	for (size_t i = 0; i < ARRAY_SIZE(racers); i++) {
		pthread_join(racers[i].thread, NULL);
		assert_int_equal(racers[i].torn, 0);
		assert_int_equal(racers[i].read + racers[i].missed, RACE_FRAMES);
		assert_true(racers[i].read >= CAPACITY);
	}
}

static void test_a_reader_can_only_read(UNUSED void **state)
{
	CLEANUP(ring_writer_freep) struct ring_writer *writer = new_ring();
	const struct ring_header *header;
	int fd = ring_writer_fd(writer);

	require(ring_map(fd, &header) == 0);
	assert_true(mmap(NULL, header->size, PROT_WRITE, MAP_SHARED, fd, 0) == MAP_FAILED);
	assert_int_equal(mprotect((void *)header, header->size, PROT_READ | PROT_WRITE), -1);
	assert_int_equal(pwrite(fd, "x", 1, 0), -1);
	assert_int_equal(ftruncate(fd, 0), -1);
	assert_int_equal(ftruncate(fd, (off_t)header->size * 2), -1);
	assert_int_equal(fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, 4096), -1);
	assert_string_equal(header->magic, RING_MAGIC);
	ring_unmap(header);
}

static void test_other_files_are_not_mapped(UNUSED void **state)
{
	CLEANUP(ring_writer_freep) struct ring_writer *writer = new_ring();
	const struct ring_header *good = ring_writer_header(writer);

	for (int fault = 0; fault < 5; fault++) {
		CLEANUP(closep) int fd = memfd_create("copy", MFD_ALLOW_SEALING);
		const struct ring_header *mapped = NULL;
		struct ring_header header;

		memcpy(&header, good, sizeof(header));
		header.minor++;
		header.major += fault == 1;
		header.tables[RING_FORMATS].capacity <<= fault == 2;
		header.tables[RING_FRAMES].slot_size >>= fault == 3;
		require(write(fd, &header, sizeof(header)) > 0 && ftruncate(fd, header.size) == 0);
		require(fault == 4 || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) == 0);
		assert_int_equal(ring_map(fd, &mapped), fault ? -EPROTO : 0);
		ring_unmap(mapped);
	}
}

static void test_no_reader_can_block_the_waker(UNUSED void **state)
{
	CLEANUP(ring_waker_freep) struct ring_waker *waker = NULL;
	CLEANUP(closep) int stalled = -1;
	CLEANUP(closep) int good = -1;
	struct pollfd watch = {0};
	int other;

	require(ring_waker_new(&waker) == 0);
	assert_int_equal(ring_waker_add(waker, &stalled, &watch.fd), 0);
	assert_int_equal(ring_waker_add(waker, &good, &other), 1);
	assert_int_equal(fcntl(stalled, F_SETFL, 0), 0);
	assert_int_equal(send(stalled, "x", 1, MSG_NOSIGNAL), -1);
	assert_int_equal(ring_wait(good, 0), 0);
	for (int i = 0; i < 10000; i++) {
		ring_waker_wake(waker);
		assert_int_equal(ring_wait(good, 0), 1);
	}

	assert_int_equal(poll(&watch, 1, 0), 0);
	closep(&stalled);
	assert_int_equal(poll(&watch, 1, 0), 1);
	ring_waker_remove(waker, 0);
	assert_int_equal(ring_waker_add(waker, &stalled, &other), 0);
	ring_waker_free(TAKE_PTR(waker));
	assert_int_equal(ring_wait(good, -1), -ECONNRESET);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_loss_is_counted_exactly_across_the_wrap),
		cmocka_unit_test(test_a_batch_has_one_format),
		cmocka_unit_test(test_seek),
		cmocka_unit_test(test_racing_readers_never_see_a_torn_frame),
		cmocka_unit_test(test_a_reader_can_only_read),
		cmocka_unit_test(test_other_files_are_not_mapped),
		cmocka_unit_test(test_no_reader_can_block_the_waker),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
