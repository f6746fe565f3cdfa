// SPDX-License-Identifier: MIT
// Hands out the ring, and keeps count of who reads it.
#include "daemon/bus/internal.h"

// So that one user cannot take every place.
#define READERS_PER_USER (RING_MAX_READERS / 2)

struct reader {
	struct ring_waker *waker;
	sd_event_source *hangup; // NULL while the slot is free
	int slot;
	uid_t uid;
};

struct streams {
	struct reader readers[RING_MAX_READERS];
};

static void drop(struct reader *reader)
{
	reader->hangup = sd_event_source_disable_unref(reader->hangup);
	ring_waker_remove(reader->waker, reader->slot);
}

static int on_hangup(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		     void *userdata)
{
	drop(userdata);
	return 0;
}

void streams_free(struct streams *streams)
{
	for (size_t i = 0; streams && i < RING_MAX_READERS; i++)
		if (streams->readers[i].hangup)
			drop(&streams->readers[i]);
	free(streams);
}

static int caller_uid(sd_bus_message *call, uid_t *ret)
{
	CLEANUP(sd_bus_creds_unrefp) sd_bus_creds *creds = NULL;
	int r = sd_bus_query_sender_creds(call, SD_BUS_CREDS_EUID, &creds);

	return r < 0 ? r : sd_bus_creds_get_euid(creds, ret);
}

static int method_open_stream(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	CLEANUP(closep) int reader_fd = -1;
	unsigned own = 0;
	int watch_fd;
	uid_t uid;

	if (!bus->streams && !(bus->streams = calloc(1, sizeof(*bus->streams))))
		return -ENOMEM;
	int r = caller_uid(call, &uid);
	if (r < 0)
		return r;
	for (size_t i = 0; i < RING_MAX_READERS; i++)
		own += bus->streams->readers[i].hangup && bus->streams->readers[i].uid == uid;

	int slot = own < READERS_PER_USER
			   ? ring_waker_add(bus->parts.publisher->waker, &reader_fd, &watch_fd)
			   : -EUSERS;
	if (slot == -EUSERS)
		return sd_bus_error_setf(error, ECG_BUS_ERROR("Limit"),
					 "too many streams: %d for each user, %d in all",
					 READERS_PER_USER, RING_MAX_READERS);
	if (slot < 0)
		return slot;

	struct reader *reader = &bus->streams->readers[slot];
	*reader = (struct reader){.waker = bus->parts.publisher->waker, .slot = slot, .uid = uid};
	r = sd_event_add_io(bus->loop, &reader->hangup, watch_fd, 0, on_hangup, reader);
	if (r < 0) {
		drop(reader);
		return r;
	}
	return sd_bus_reply_method_return(call, "hh", ring_writer_fd(bus->parts.publisher->ring),
					  reader_fd);
}

const sd_bus_vtable bus_streams_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("OpenStream", SD_BUS_NO_ARGS, SD_BUS_RESULT("h", ring, "h", wake),
				method_open_stream, BUS_BY_POLICY),
	SD_BUS_VTABLE_END,
};
