// SPDX-License-Identifier: MIT
// The ring's one writer. After ring_writer_new() nothing here allocates, locks or waits.
#pragma once

#include "ring/layout.h"

struct ring_writer;

// `frame_capacity` is a power of two. Every table starts at number `first`.
int ring_writer_new(uint32_t frame_capacity, uint64_t first, struct ring_writer **ret);
void ring_writer_free(struct ring_writer *writer);

// The sealed memfd: whoever holds it can map it for reading, and do nothing else.
int ring_writer_fd(const struct ring_writer *writer);
const struct ring_header *ring_writer_header(const struct ring_writer *writer);

// Each publishes a copy at once. The ring fills in `sequence`, and a frame's `format`, which is
// the last one written.
void ring_write_format(struct ring_writer *writer, const struct ecg_stream_format *format);
void ring_write_frame(struct ring_writer *writer, struct ecg_stream_frame *frame);
void ring_write_event(struct ring_writer *writer, const struct ecg_stream_event *event);
