// SPDX-License-Identifier: MIT
// Puts the chain's output into the ring. Only the acquisition thread writes through it.
#pragma once

#include "model/record.h"
#include "ring/waker.h"
#include "ring/writer.h"

struct publisher {
	struct ring_writer *ring;
	struct ring_waker *waker;

	struct ecg_stream_format format; // the last one written
	enum ecg_origin origin;
	bool restarted;	 // the next frame is the first of an acquisition
	int64_t last_ns; // of the last frame, of an earlier run too; 0 if there was none
	uint64_t frames;
	bool unannounced; // readers have not been woken for the last entries
	bool has_news;	  // an event that the main thread passes on
};

// With the ring of a run that crashed, or -1: the numbering goes on, and the gap is marked.
int publisher_open(struct publisher *publisher, int previous_fd, struct ecg_error *error);
void publisher_close(struct publisher *publisher);

// A new chain begins: the time since the last frame is published as a gap.
void publisher_restart(struct publisher *publisher, enum ecg_origin origin);

ecg_frames_fn publisher_frames;
ecg_event_fn publisher_event;

// Wakes the readers if anything was written.
void publisher_flush(struct publisher *publisher);
