// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

#include "client/internal.h"
#include "ring/reader.h"
#include "ring/waker.h"

struct ecg_stream {
	struct ring_reader reader;
	int fd;
};

int ecg_stream_open(struct ecg_client *client, struct ecg_stream **ret)
{
	SCOPED_MESSAGE *reply = NULL;
	const struct ring_header *header;
	int ring_fd;
	int wake_fd;

	int r = client_call(client, ECG_BUS_INTERFACE, "OpenStream", &reply, "");
	if (r < 0)
		return r;
	r = sd_bus_message_read(reply, "hh", &ring_fd, &wake_fd);
	if (r < 0)
		return client_bad_reply(client, r);
	r = ring_map(ring_fd, &header);
	if (r < 0)
		return client_fail(client, r, "cannot map the ring");

	struct ecg_stream *stream = malloc(sizeof(*stream));
	if (!stream || (stream->fd = fcntl(wake_fd, F_DUPFD_CLOEXEC, 3)) < 0) {
		r = client_fail(client, -errno, "cannot open the stream");
		ring_unmap(header);
		free(stream);
		return r;
	}
	ring_reader_init(&stream->reader, header);
	*ret = stream;
	return 0;
}

void ecg_stream_free(struct ecg_stream *stream)
{
	if (!stream)
		return;
	ring_unmap(stream->reader.header);
	close(stream->fd);
	free(stream);
}

int ecg_stream_get_fd(const struct ecg_stream *stream)
{
	return stream->fd;
}

int ecg_stream_wait(struct ecg_stream *stream, int timeout_ms)
{
	return ring_wait(stream->fd, timeout_ms);
}

static size_t limit(size_t most)
{
	return most < INT_MAX ? most : INT_MAX;
}

int ecg_stream_read(struct ecg_stream *stream, struct ecg_stream_frame *frames, size_t most,
		    uint64_t *ret_missed)
{
	return (int)ring_read_frames(&stream->reader, frames, limit(most), ret_missed);
}

int ecg_stream_read_events(struct ecg_stream *stream, struct ecg_stream_event *events, size_t most,
			   uint64_t *ret_missed)
{
	return (int)ring_read_events(&stream->reader, events, limit(most), ret_missed);
}

const struct ecg_stream_format *ecg_stream_get_format(const struct ecg_stream *stream)
{
	return stream->reader.has_format ? &stream->reader.format : NULL;
}

void ecg_stream_rewind(struct ecg_stream *stream, unsigned milliseconds)
{
	struct ecg_stream_frame newest;

	if (ring_newest_frame(stream->reader.header, &newest))
		ring_reader_seek(&stream->reader, newest.time_ns - milliseconds * INT64_C(1000000));
}
