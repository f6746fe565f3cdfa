// SPDX-License-Identifier: MIT
// Between the ring's public structures and the model's, for programs that use both.
#pragma once

#include <string.h>

#include "ecg-client.h"
#include "model/event.h"

static inline struct ecg_stream_event stream_event_from_model(const struct ecg_event *event)
{
	struct ecg_stream_event entry = {.time_ns = event->time_ns,
					 .type = event->type,
					 .code = event->code,
					 .mask = event->mask};

	memcpy(entry.value, event->value, sizeof(entry.value));
	return entry;
}

static inline struct ecg_event stream_event_to_model(const struct ecg_stream_event *entry)
{
	struct ecg_event event = {entry->time_ns, entry->type, entry->code, entry->mask};

	memcpy(event.value, entry->value, sizeof(event.value));
	return event;
}

// Whether frames of the two can stand in one table.
static inline bool stream_formats_agree(const struct ecg_stream_format *a,
					const struct ecg_stream_format *b)
{
	return a->rate_hz == b->rate_hz && a->n_leads == b->n_leads && a->origin == b->origin &&
	       a->has_respiration == b->has_respiration &&
	       memcmp(a->leads, b->leads, sizeof(a->leads)) == 0;
}
