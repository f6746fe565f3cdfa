// SPDX-License-Identifier: MIT
// The ring in shared memory, as docs/ring.md describes it. Nothing here may move.
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

#include "ecg-client.h"

#define RING_MAGIC "ECGRING"
#define RING_MAJOR 1 // a reader refuses any other
#define RING_MINOR 0 // rises when reserved space gets a meaning

enum ring_table_id { RING_FRAMES, RING_EVENTS, RING_FORMATS, RING_N_TABLES };

// Entry number n lives in slot n % capacity, which starts with n while it is whole and with ~n
// while it is being written. Numbers run freely and wrap; compare them only by subtraction.
struct ring_table {
	uint32_t offset;
	uint32_t slot_size;
	uint32_t capacity; // a power of two
	uint32_t reserved;
	uint64_t first;	       // the first entry ever written
	_Atomic uint64_t head; // the next to be written
};

struct ring_header {
	char magic[8];
	uint16_t major, minor;
	uint32_t size; // of the whole ring
	uint8_t reserved[48];
	struct ring_table tables[RING_N_TABLES];
};

struct ring_slot {
	_Atomic uint64_t sequence;
	_Atomic uintptr_t words[]; // as wide as the processor moves at once
};

// A lock would not be shared between processes. Plain ARMv6 lacks the instructions; ARMv6K has
// them.
_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2,
	       "the ring needs 64-bit atomics: on a Raspberry Pi 1 or Zero, add -mcpu=arm1176jzf-s "
	       "to CFLAGS");

static inline size_t ring_entry_size(enum ring_table_id id)
{
	return id == RING_FRAMES   ? sizeof(struct ecg_stream_frame)
	       : id == RING_EVENTS ? sizeof(struct ecg_stream_event)
				   : sizeof(struct ecg_stream_format);
}

static inline size_t ring_entry_words(enum ring_table_id id)
{
	return (ring_entry_size(id) - sizeof(struct ring_slot)) / sizeof(uintptr_t);
}

static inline struct ring_slot *ring_slot(const struct ring_header *header, enum ring_table_id id,
					  uint64_t sequence)
{
	const struct ring_table *table = &header->tables[id];

	return (struct ring_slot *)((char *)header + table->offset +
				    (size_t)(sequence & (table->capacity - 1)) * table->slot_size);
}
