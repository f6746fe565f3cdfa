// SPDX-License-Identifier: MIT
// Bytes as the store keeps them: one zstd frame with its checksum (RFC 8878, 3.1.1).
#pragma once

#include "base/util.h"

// Starts as all zeros, with SCOPED_BUFFER.
struct buffer {
	uint8_t *data;
	size_t size, capacity;
};

void buffer_done(struct buffer *buffer);
#define SCOPED_BUFFER CLEANUP(buffer_done) struct buffer
// Returns where the `size` new bytes begin, or NULL if there is no memory.
uint8_t *buffer_extend(struct buffer *buffer, size_t size);

// Where the bytes belong. It is packed with them, so that a damaged index cannot serve one
// patient's samples as another's.
struct place {
	int64_t record, first;
};

// Both replace the content of `ret`. unpack() fails with -EBADMSG if the bytes are damaged or
// belong elsewhere, and puts a zero after them.
int pack(struct place place, const void *data, size_t size, struct buffer *ret);
int unpack(struct place place, const void *packed, size_t size, struct buffer *ret);
