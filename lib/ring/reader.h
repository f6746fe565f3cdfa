// SPDX-License-Identifier: MIT
// A cursor on a ring. It writes nothing shared, so the writer cannot tell that it exists.
#pragma once

#include "ring/layout.h"

struct ring_cursor {
	uint64_t next;
	uint64_t missed; // not yet reported
};

struct ring_reader {
	const struct ring_header *header;
	struct ring_cursor frames, events;
	bool has_format;
	struct ecg_stream_format format; // of the frames last read
};

// Maps a ring for reading. Returns -EPROTO unless it is sealed, whole and of our major version.
int ring_map(int fd, const struct ring_header **ret);
void ring_unmap(const struct ring_header *header);

// Starts at what is written next.
void ring_reader_init(struct ring_reader *reader, const struct ring_header *header);

// Moves both cursors to the first entries at or after this time that the ring still holds.
void ring_reader_seek(struct ring_reader *reader, int64_t time_ns);

// False if there is no frame yet.
bool ring_newest_frame(const struct ring_header *header, struct ecg_stream_frame *ret);

// As ecg_stream_read() and ecg_stream_read_events().
size_t ring_read_frames(struct ring_reader *reader, struct ecg_stream_frame *frames, size_t most,
			uint64_t *ret_missed);
size_t ring_read_events(struct ring_reader *reader, struct ecg_stream_event *events, size_t most,
			uint64_t *ret_missed);
