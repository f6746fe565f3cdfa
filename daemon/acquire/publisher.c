// SPDX-License-Identifier: MIT
#include "daemon/acquire/publisher.h"

#include <math.h>

#include "ring/convert.h"
#include "ring/reader.h"

// 16 s at 1000/s: the last 10 s, or a strip from before an episode's onset, with time to spare.
#define RING_FRAME_CAPACITY 16384

_Static_assert(ECG_STREAM_MAX_LEADS == ECG_MAX_LEADS, "a frame holds every lead");

int publisher_open(struct publisher *publisher, int previous_fd, struct ecg_error *error)
{
	const struct ring_header *previous;
	struct ecg_stream_frame last;
	uint64_t first = 0;

	*publisher = (struct publisher){0};
	if (previous_fd >= 0 && ring_map(previous_fd, &previous) == 0) {
		if (ring_newest_frame(previous, &last)) {
			first = last.sequence + 1;
			publisher->last_ns = last.time_ns;
		}
		ring_unmap(previous);
	}

	int r = ring_writer_new(RING_FRAME_CAPACITY, first, &publisher->ring);
	if (r >= 0)
		r = ring_waker_new(&publisher->waker);
	return r < 0 ? ecg_fail(error, r, "cannot make the ring: %s", strerror(-r)) : 0;
}

void publisher_close(struct publisher *publisher)
{
	ring_waker_free(publisher->waker);
	ring_writer_free(publisher->ring);
}

void publisher_restart(struct publisher *publisher, enum ecg_origin origin)
{
	publisher->origin = origin;
	publisher->restarted = true;
}

static void publish_gap(struct publisher *publisher, double rate_hz, int64_t until_ns)
{
	int64_t from_ns = publisher->last_ns + llround(1e9 / rate_hz);
	struct ecg_event gap = ecg_event_make(ECG_EVENT_GAP, from_ns);

	gap.code = 1;
	gap.value[0] = (float)MAX(until_ns - from_ns, 0) / NS_PER_MS;
	publisher_event(publisher, &gap);
}

static void publish_format(struct publisher *publisher, const struct ecg_frames *frames)
{
	const struct ecg_frame_format *from = frames->format;
	struct ecg_stream_format format = {
		.rate_hz = from->rate_hz,
		.start_ns = publisher->restarted ? frames->time_ns[0] : publisher->format.start_ns,
		.n_leads = from->n_leads,
		.origin = publisher->origin,
		.has_respiration = from->has_respiration,
	};

	for (unsigned lead = 0; lead < from->n_leads; lead++)
		memccpy(format.leads[lead], from->leads[lead].name, '\0', ECG_LEAD_NAME_SIZE - 1);
	if (publisher->restarted || !stream_formats_agree(&format, &publisher->format)) {
		publisher->format = format;
		ring_write_format(publisher->ring, &format);
	}
}

void publisher_frames(void *userdata, const struct ecg_frames *frames)
{
	struct publisher *publisher = userdata;
	unsigned n_leads = frames->format->n_leads;
	struct ecg_stream_frame frame = {.respiration = NAN};

	if (frames->n_frames == 0)
		return;
	if (publisher->restarted && publisher->last_ns)
		publish_gap(publisher, frames->format->rate_hz, frames->time_ns[0]);
	publish_format(publisher, frames);
	publisher->restarted = false;

	for (unsigned lead = n_leads; lead < ECG_MAX_LEADS; lead++) {
		frame.filtered_uv[lead] = frame.unfiltered_uv[lead] = NAN;
		frame.flags[lead] = ECG_SAMPLE_UNAVAILABLE;
	}
	for (size_t i = 0; i < frames->n_frames; i++) {
		size_t at = i * n_leads;

		frame.time_ns = frames->time_ns[i];
		if (frames->respiration)
			frame.respiration = frames->respiration[i];
		memcpy(frame.filtered_uv, frames->filtered_uv + at, n_leads * sizeof(float));
		memcpy(frame.unfiltered_uv, frames->unfiltered_uv + at, n_leads * sizeof(float));
		memcpy(frame.flags, frames->flags + at, n_leads);
		ring_write_frame(publisher->ring, &frame);
	}
	publisher->last_ns = frame.time_ns;
	publisher->frames += frames->n_frames;
	publisher->unannounced = true;
}

void publisher_event(void *userdata, const struct ecg_event *event)
{
	struct publisher *publisher = userdata;
	struct ecg_stream_event entry = stream_event_from_model(event);

	ring_write_event(publisher->ring, &entry);
	publisher->unannounced = true;
	if (event->type != ECG_EVENT_R_WAVE && event->type != ECG_EVENT_ST_LEVEL &&
	    event->type != ECG_EVENT_PACE && event->type != ECG_EVENT_LEAD_QUALITY)
		publisher->has_news = true;
}

void publisher_flush(struct publisher *publisher)
{
	if (publisher->unannounced)
		ring_waker_wake(publisher->waker);
	publisher->unannounced = false;
}
