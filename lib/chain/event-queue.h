// SPDX-License-Identifier: MIT
// Holds the stages' events until the frames reach them. The stages work a block at a time and
// at different delays, so without it the order of events would depend on the size of the blocks.
#pragma once

#include "model/frames.h"

#define ECG_EVENT_QUEUE_SIZE 512

struct ecg_event_queue {
	ecg_event_fn *deliver;
	void *userdata;
	size_t n;
	struct ecg_queued_event {
		int64_t due_ns;
		struct ecg_event event;
	} entries[ECG_EVENT_QUEUE_SIZE]; // the next to be due comes last
};

// `due_ns` is the time of a frame that the stage has not yet passed on.
void ecg_event_queue_add(struct ecg_event_queue *queue, const struct ecg_event *event,
			 int64_t due_ns);

// Adds an event that has only a mask, unless that is empty.
void ecg_event_queue_add_mask(struct ecg_event_queue *queue, enum ecg_event_type type,
			      uint32_t mask, int64_t time_ns, int64_t due_ns);

// An event that is still held, or NULL.
struct ecg_event *ecg_event_queue_find(struct ecg_event_queue *queue, enum ecg_event_type type,
				       int64_t time_ns);

// Delivers all that is due by then.
void ecg_event_queue_release(struct ecg_event_queue *queue, int64_t time_ns);

static inline int64_t event_queue_next_due(const struct ecg_event_queue *queue)
{
	return queue->n > 0 ? queue->entries[queue->n - 1].due_ns : INT64_MAX;
}
