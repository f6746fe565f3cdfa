// SPDX-License-Identifier: MIT
#include "ring/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

static bool is_sound(const struct ring_header *header, off_t size)
{
	if (memcmp(header->magic, RING_MAGIC, sizeof(header->magic)) != 0 ||
	    header->major != RING_MAJOR || header->size != size)
		return false;
	for (int id = 0; id < RING_N_TABLES; id++) {
		const struct ring_table *table = &header->tables[id];

		if (table->capacity < 2 || table->capacity & (table->capacity - 1) ||
		    table->slot_size < ring_entry_size(id) || table->slot_size % 8 ||
		    table->offset % 8 ||
		    table->offset + (uint64_t)table->slot_size * table->capacity > header->size)
			return false;
	}
	return true;
}

int ring_map(int fd, const struct ring_header **ret)
{
	struct stat st;

	if (fstat(fd, &st) < 0)
		return -errno;
	// A file that could shrink would end the reader with SIGBUS.
	int seals = fcntl(fd, F_GET_SEALS);
	if (seals < 0 || !(seals & F_SEAL_SHRINK) || st.st_size < (off_t)sizeof(**ret) ||
	    st.st_size > UINT32_MAX)
		return -EPROTO;

	void *memory = mmap(NULL, st.st_size, PROT_READ, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		return -errno;
	if (!is_sound(memory, st.st_size)) {
		munmap(memory, st.st_size);
		return -EPROTO;
	}
	*ret = memory;
	return 0;
}

void ring_unmap(const struct ring_header *header)
{
	if (header)
		munmap((void *)header, header->size);
}

static uint64_t head(const struct ring_header *header, enum ring_table_id id)
{
	return atomic_load_explicit(&header->tables[id].head, memory_order_acquire);
}

// False if the entry was overwritten before or during the copy.
static bool copy_entry(const struct ring_header *header, enum ring_table_id id, uint64_t sequence,
		       void *entry)
{
	struct ring_slot *slot = ring_slot(header, id, sequence);
	char *body = (char *)entry + sizeof(*slot);
	size_t n_words = ring_entry_words(id);

	if (atomic_load_explicit(&slot->sequence, memory_order_acquire) != sequence)
		return false;
	memcpy(entry, &sequence, sizeof(sequence));
#pragma GCC unroll 4
	for (size_t i = 0; i < n_words; i++) {
		uintptr_t word = atomic_load_explicit(&slot->words[i], memory_order_acquire);

		memcpy(body + i * sizeof(word), &word, sizeof(word));
	}
	return atomic_load_explicit(&slot->sequence, memory_order_relaxed) == sequence;
}

// Copies the entry at the cursor, first skipping those that are gone. False if none is left.
static bool peek(const struct ring_header *header, enum ring_table_id id,
		 struct ring_cursor *cursor, void *entry)
{
	uint32_t capacity = header->tables[id].capacity;

	for (uint64_t behind; (behind = head(header, id) - cursor->next) > 0;) {
		if (behind <= capacity && copy_entry(header, id, cursor->next, entry))
			return true;

		uint64_t skip = behind > capacity ? behind - capacity : 1;
		cursor->next += skip;
		cursor->missed += skip;
	}
	return false;
}

// Loss found after the first entry of a batch waits for the next, where it belongs.
static size_t end_batch(struct ring_cursor *cursor, size_t n, uint64_t missed, uint64_t *ret_missed)
{
	if (n == 0)
		missed = 0;
	cursor->missed -= missed;
	if (ret_missed)
		*ret_missed = missed;
	return n;
}

static bool load_format(struct ring_reader *reader, uint32_t low_half)
{
	uint64_t newest = head(reader->header, RING_FORMATS) - 1;
	struct ecg_stream_format format;

	if (!copy_entry(reader->header, RING_FORMATS, newest - ((uint32_t)newest - low_half),
			&format) ||
	    format.n_leads > ECG_STREAM_MAX_LEADS)
		return false;
	reader->format = format;
	reader->has_format = true;
	return true;
}

size_t ring_read_frames(struct ring_reader *reader, struct ecg_stream_frame *frames, size_t most,
			uint64_t *ret_missed)
{
	struct ring_cursor *cursor = &reader->frames;
	uint64_t missed = 0;
	size_t n = 0;

	for (; n < most && peek(reader->header, RING_FRAMES, cursor, &frames[n]); cursor->next++) {
		bool known =
			reader->has_format && frames[n].format == (uint32_t)reader->format.sequence;

		if (n > 0 && (!known || cursor->missed != missed))
			break;
		// Without its format a frame means nothing.
		if (!known && !load_format(reader, frames[n].format)) {
			cursor->missed++;
			continue;
		}
		missed = cursor->missed;
		n++;
	}
	return end_batch(cursor, n, missed, ret_missed);
}

size_t ring_read_events(struct ring_reader *reader, struct ecg_stream_event *events, size_t most,
			uint64_t *ret_missed)
{
	struct ring_cursor *cursor = &reader->events;
	uint64_t missed = 0;
	size_t n = 0;

	for (; n < most && peek(reader->header, RING_EVENTS, cursor, &events[n]); cursor->next++) {
		if (n > 0 && cursor->missed != missed)
			break;
		missed = cursor->missed;
		n++;
	}
	return end_batch(cursor, n, missed, ret_missed);
}

void ring_reader_init(struct ring_reader *reader, const struct ring_header *header)
{
	*reader = (struct ring_reader){
		.header = header,
		.frames.next = head(header, RING_FRAMES),
		.events.next = head(header, RING_EVENTS),
	};
}

static uint64_t oldest(const struct ring_header *header, enum ring_table_id id, uint64_t end)
{
	const struct ring_table *table = &header->tables[id];

	return end - table->first > table->capacity ? end - table->capacity : table->first;
}

void ring_reader_seek(struct ring_reader *reader, int64_t time_ns)
{
	const struct ring_header *header = reader->header;
	uint64_t high = head(header, RING_FRAMES);
	uint64_t low = oldest(header, RING_FRAMES, high);

	while (low != high) {
		uint64_t middle = low + (high - low) / 2;
		struct ecg_stream_frame frame;

		if (copy_entry(header, RING_FRAMES, middle, &frame) && frame.time_ns >= time_ns)
			high = middle;
		else
			low = middle + 1;
	}
	reader->frames = (struct ring_cursor){.next = low};

	// Events are not in order of time: each is late by the delay of the stage that found it.
	high = head(header, RING_EVENTS);
	for (low = oldest(header, RING_EVENTS, high); low != high; low++) {
		struct ecg_stream_event event;

		if (copy_entry(header, RING_EVENTS, low, &event) && event.time_ns >= time_ns)
			break;
	}
	reader->events = (struct ring_cursor){.next = low};
}

bool ring_newest_frame(const struct ring_header *header, struct ecg_stream_frame *ret)
{
	struct ring_cursor cursor = {.next = head(header, RING_FRAMES)};

	if (cursor.next-- == header->tables[RING_FRAMES].first)
		return false;
	return peek(header, RING_FRAMES, &cursor, ret);
}
