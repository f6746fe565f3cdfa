// SPDX-License-Identifier: MIT
// Tells readers that the ring has more.
//
// Each reader gets one end of a socket pair. An eventfd would be shared with the reader, who
// could then make it blocking and fill it; the two ends of a socket share no flags.
#pragma once

#define RING_MAX_READERS 256

struct ring_waker;

int ring_waker_new(struct ring_waker **ret);
void ring_waker_free(struct ring_waker *waker);

// Returns a slot number, or -EUSERS. The caller owns *ret_reader_fd. *ret_watch_fd, which stays
// the waker's, gives POLLHUP once every copy of the reader's end is closed.
int ring_waker_add(struct ring_waker *waker, int *ret_reader_fd, int *ret_watch_fd);
void ring_waker_remove(struct ring_waker *waker, int slot);

// Never waits. One thread may call it while another adds and removes.
void ring_waker_wake(struct ring_waker *waker);

// For a reader: as ecg_stream_wait().
int ring_wait(int reader_fd, int timeout_ms);
