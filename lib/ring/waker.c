// SPDX-License-Identifier: MIT
#include "ring/waker.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

// A slot keeps its descriptor number for good, and dup3() swaps what is behind it. So the waking
// thread needs no lock, and can never write to a number that now means something else.
struct ring_waker {
	atomic_int n_slots;
	int fds[RING_MAX_READERS];
	atomic_bool used[RING_MAX_READERS];
	int placeholder;
};

int ring_waker_new(struct ring_waker **ret)
{
	struct ring_waker *waker = calloc(1, sizeof(*waker));

	if (!waker)
		return -ENOMEM;
	waker->placeholder = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (waker->placeholder < 0) {
		free(waker);
		return -errno;
	}
	*ret = waker;
	return 0;
}

void ring_waker_free(struct ring_waker *waker)
{
	if (!waker)
		return;
	for (int slot = 0; slot < waker->n_slots; slot++)
		close(waker->fds[slot]);
	close(waker->placeholder);
	free(waker);
}

int ring_waker_add(struct ring_waker *waker, int *ret_reader_fd, int *ret_watch_fd)
{
	// The kernel raises this to its minimum, which bounds what a stalled reader ties up.
	const int buffer_size = 1;
	int slot = 0;
	int pair[2];

	while (slot < waker->n_slots && waker->used[slot])
		slot++;
	if (slot == RING_MAX_READERS)
		return -EUSERS;
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) < 0)
		return -errno;

	bool is_new = slot == waker->n_slots;
	if (shutdown(pair[0], SHUT_RD) < 0 ||
	    setsockopt(pair[0], SOL_SOCKET, SO_SNDBUF, &buffer_size, sizeof(buffer_size)) < 0 ||
	    (!is_new && dup3(pair[0], waker->fds[slot], O_CLOEXEC) < 0)) {
		int r = -errno;

		close(pair[0]);
		close(pair[1]);
		return r;
	}
	if (is_new) {
		waker->fds[slot] = pair[0];
		waker->n_slots++;
	} else {
		close(pair[0]);
	}
	waker->used[slot] = true;
	*ret_reader_fd = pair[1];
	*ret_watch_fd = waker->fds[slot];
	return slot;
}

void ring_waker_remove(struct ring_waker *waker, int slot)
{
	waker->used[slot] = false;
	dup3(waker->placeholder, waker->fds[slot], O_CLOEXEC);
}

void ring_waker_wake(struct ring_waker *waker)
{
	int n_slots = waker->n_slots;

	// A failure means that the reader is gone, or has been told already.
	for (int slot = 0; slot < n_slots; slot++)
		if (waker->used[slot])
			send(waker->fds[slot], "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

int ring_wait(int reader_fd, int timeout_ms)
{
	struct pollfd wait = {.fd = reader_fd, .events = POLLIN};
	char bytes[256];

	// Without a limit, one call both waits and clears.
	if (timeout_ms > 0 && poll(&wait, 1, timeout_ms) < 0 && errno != EINTR)
		return -errno;

	ssize_t n = recv(reader_fd, bytes, sizeof(bytes), timeout_ms < 0 ? 0 : MSG_DONTWAIT);
	if (n < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -errno;
	return n > 0 ? 1 : -ECONNRESET;
}
