// SPDX-License-Identifier: MIT
#include "ring/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HEADER_SPACE 512
#define EVENT_CAPACITY 2048
#define FORMAT_CAPACITY 16

// F_SEAL_FUTURE_WRITE spares the mapping that the writer already has.
#define SEALS (F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_FUTURE_WRITE | F_SEAL_SEAL)

struct ring_writer {
	int fd;
	struct ring_header *header;
	uint32_t format;
};

static void lay_out(struct ring_header *header, uint32_t frame_capacity, uint64_t first)
{
	const uint32_t capacities[] = {frame_capacity, EVENT_CAPACITY, FORMAT_CAPACITY};

	*header = (struct ring_header){RING_MAGIC, RING_MAJOR, RING_MINOR, HEADER_SPACE};
	for (int id = 0; id < RING_N_TABLES; id++) {
		struct ring_table *table = &header->tables[id];

		table->offset = header->size;
		table->slot_size = ring_entry_size(id);
		table->capacity = capacities[id];
		table->first = first;
		atomic_init(&table->head, first);
		header->size += table->slot_size * table->capacity;
	}
}

static int map_and_seal(struct ring_writer *writer, const struct ring_header *layout)
{
	writer->fd = memfd_create("ecgd-ring", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	if (writer->fd < 0 || ftruncate(writer->fd, layout->size) < 0)
		return -errno;

	// Populated now, so that the real-time thread takes no page faults.
	void *memory = mmap(NULL, layout->size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE,
			    writer->fd, 0);
	if (memory == MAP_FAILED)
		return -errno;
	writer->header = memcpy(memory, layout, sizeof(*layout));
	return fcntl(writer->fd, F_ADD_SEALS, SEALS) < 0 ? -errno : 0;
}

int ring_writer_new(uint32_t frame_capacity, uint64_t first, struct ring_writer **ret)
{
	struct ring_header layout;

	if (frame_capacity < 2 || frame_capacity > 1U << 20 ||
	    frame_capacity & (frame_capacity - 1))
		return -EINVAL;
	struct ring_writer *writer = calloc(1, sizeof(*writer));
	if (!writer)
		return -ENOMEM;

	lay_out(&layout, frame_capacity, first);
	int r = map_and_seal(writer, &layout);
	if (r < 0) {
		ring_writer_free(writer);
		return r;
	}
	*ret = writer;
	return 0;
}

void ring_writer_free(struct ring_writer *writer)
{
	if (!writer)
		return;
	if (writer->header)
		munmap(writer->header, writer->header->size);
	if (writer->fd >= 0)
		close(writer->fd);
	free(writer);
}

int ring_writer_fd(const struct ring_writer *writer)
{
	return writer->fd;
}

const struct ring_header *ring_writer_header(const struct ring_writer *writer)
{
	return writer->header;
}

// Every word is a release store, so a reader that sees one also sees the slot marked as being
// written (Boehm, "Can seqlocks get along with programming language memory models?", 2012).
static inline uint64_t append(struct ring_header *header, enum ring_table_id id, const void *entry)
{
	struct ring_table *table = &header->tables[id];
	uint64_t sequence = atomic_load_explicit(&table->head, memory_order_relaxed);
	struct ring_slot *slot = ring_slot(header, id, sequence);
	const char *body = (const char *)entry + sizeof(*slot);
	size_t n_words = ring_entry_words(id);

	atomic_store_explicit(&slot->sequence, ~sequence, memory_order_relaxed);
#pragma GCC unroll 4
	for (size_t i = 0; i < n_words; i++) {
		uintptr_t word;

		memcpy(&word, body + i * sizeof(word), sizeof(word));
		atomic_store_explicit(&slot->words[i], word, memory_order_release);
	}
	atomic_store_explicit(&slot->sequence, sequence, memory_order_release);
	atomic_store_explicit(&table->head, sequence + 1, memory_order_release);
	return sequence;
}

void ring_write_format(struct ring_writer *writer, const struct ecg_stream_format *format)
{
	writer->format = (uint32_t)append(writer->header, RING_FORMATS, format);
}

void ring_write_frame(struct ring_writer *writer, struct ecg_stream_frame *frame)
{
	frame->format = writer->format;
	append(writer->header, RING_FRAMES, frame);
}

void ring_write_event(struct ring_writer *writer, const struct ecg_stream_event *event)
{
	append(writer->header, RING_EVENTS, event);
}
