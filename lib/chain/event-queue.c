// SPDX-License-Identifier: MIT
#include "chain/event-queue.h"

static bool goes_before(const struct ecg_queued_event *a, const struct ecg_queued_event *b)
{
	return a->due_ns != b->due_ns ? a->due_ns < b->due_ns : a->event.type <= b->event.type;
}

void ecg_event_queue_add(struct ecg_event_queue *queue, const struct ecg_event *event,
			 int64_t due_ns)
{
	struct ecg_queued_event entry = {due_ns, *event};

	// Early is better than lost.
	if (queue->n == ECG_EVENT_QUEUE_SIZE)
		ecg_event_queue_release(queue, event_queue_next_due(queue));

	size_t at = queue->n++;
	for (; at > 0 && goes_before(&queue->entries[at - 1], &entry); at--)
		queue->entries[at] = queue->entries[at - 1];
	queue->entries[at] = entry;
}

void ecg_event_queue_add_mask(struct ecg_event_queue *queue, enum ecg_event_type type,
			      uint32_t mask, int64_t time_ns, int64_t due_ns)
{
	if (!mask)
		return;

	struct ecg_event event = ecg_event_make(type, time_ns);
	event.mask = mask;
	ecg_event_queue_add(queue, &event, due_ns);
}

struct ecg_event *ecg_event_queue_find(struct ecg_event_queue *queue, enum ecg_event_type type,
				       int64_t time_ns)
{
	for (size_t i = 0; i < queue->n; i++)
		if (queue->entries[i].event.type == type &&
		    queue->entries[i].event.time_ns == time_ns)
			return &queue->entries[i].event;
	return NULL;
}

void ecg_event_queue_release(struct ecg_event_queue *queue, int64_t time_ns)
{
	while (queue->n > 0 && event_queue_next_due(queue) <= time_ns)
		queue->deliver(queue->userdata, &queue->entries[--queue->n].event);
}
