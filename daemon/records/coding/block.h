// SPDX-License-Identifier: MIT
// Frames of a record as bytes. docs/store.md gives the layout.
#pragma once

#include "base/bytes.h"
#include "daemon/records/coding/pack.h"
#include "model/record.h"

// What one damaged byte can cost: a second at the highest output rate.
#define BLOCK_MAX_FRAMES 1000

// As in struct ecg_record.
struct block {
	unsigned n_leads;
	size_t n_frames; // 1 to BLOCK_MAX_FRAMES
	const float *uv;
	const uint8_t *flags;
	const float *respiration; // or NULL
};

// Both replace the content of `ret`, and return 0 or -ENOMEM.
// This one keeps each value within 0.5 µV, and closer where there is room.
int block_encode(const struct block *block, struct buffer *ret);
int block_encode_exactly(const struct block *block, struct buffer *ret);

// 0 if these bytes are no block.
size_t block_count_frames(struct ecg_bytes bytes);
// Appends `n` of its frames, from number `skip` on. Fails with -EBADMSG if the block does not fit
// the record.
int block_decode(struct ecg_bytes bytes, size_t skip, size_t n, struct ecg_record *record);
