// SPDX-License-Identifier: MIT
// The connection to the bus, and the one descriptor that stands for it.
#include <poll.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "base/version.h"
#include "client/internal.h"

#define RETRY_NS 250000000
// A flood of signals must not keep the caller's main loop from its other work.
#define MESSAGES_PER_DISPATCH 256

const char *ecg_client_version(void)
{
	return ECG_VERSION;
}

// 0 disarms the timer; setting it also clears an earlier expiry.
static void set_timer(struct ecg_client *client, long delay_ns)
{
	struct itimerspec when = {.it_value.tv_nsec = delay_ns};

	timerfd_settime(client->timer_fd, 0, &when, NULL);
}

void client_request_dispatch(struct ecg_client *client)
{
	set_timer(client, 1);
}

// Closing the socket also takes it out of the epoll set.
static void drop_bus(struct ecg_client *client)
{
	client->bus = sd_bus_close_unref(client->bus);
	client->following = false;
}

static int watch_bus(struct ecg_client *client, int operation)
{
	int events = sd_bus_get_events(client->bus);
	struct epoll_event watch = {.events = EPOLLIN};

	if (events < 0)
		return events;
	if (events & POLLOUT)
		watch.events |= EPOLLOUT;
	return epoll_ctl(client->epoll_fd, operation, sd_bus_get_fd(client->bus), &watch) < 0
		       ? -errno
		       : 0;
}

int client_connect(struct ecg_client *client)
{
	if (client->bus && sd_bus_is_open(client->bus) > 0)
		return 0;
	drop_bus(client);

	int r = client->which == ECG_CLIENT_BUS_USER ? sd_bus_open_user(&client->bus)
						     : sd_bus_open_system(&client->bus);
	if (r >= 0)
		r = watch_bus(client, EPOLL_CTL_ADD);
	if (r < 0)
		drop_bus(client);
	return r;
}

int ecg_client_new(enum ecg_client_bus bus, struct ecg_client **ret)
{
	struct epoll_event watch = {.events = EPOLLIN};

	if (bus != ECG_CLIENT_BUS_SYSTEM && bus != ECG_CLIENT_BUS_USER)
		return -EINVAL;
	struct ecg_client *client = calloc(1, sizeof(*client));
	if (!client)
		return -ENOMEM;

	client->which = bus;
	client->properties = ecg_fields_new();
	client->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	client->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (!client->properties || client->epoll_fd < 0 || client->timer_fd < 0 ||
	    epoll_ctl(client->epoll_fd, EPOLL_CTL_ADD, client->timer_fd, &watch) < 0) {
		int r = -errno;

		ecg_client_free(client);
		return r;
	}
	client_request_dispatch(client);
	*ret = client;
	return 0;
}

void ecg_client_free(struct ecg_client *client)
{
	if (!client)
		return;
	drop_bus(client);
	if (client->epoll_fd >= 0)
		close(client->epoll_fd);
	if (client->timer_fd >= 0)
		close(client->timer_fd);
	sd_bus_error_free(&client->error);
	ecg_fields_free(client->properties);
	free(client->owner);
	free(client);
}

int ecg_client_get_fd(const struct ecg_client *client)
{
	return client->epoll_fd;
}

// Returns 1 if there is more to do.
static int process(struct ecg_client *client)
{
	// Signals are subscribed to only now, so that they do not pile up for a program that makes
	// calls and never dispatches.
	int r = client_connect(client);
	if (r >= 0 && !client->following)
		r = client_follow(client);

	for (int i = 0; r >= 0 && i < MESSAGES_PER_DISPATCH; i++) {
		// A call made by the handler may have replaced the connection.
		r = client->bus ? sd_bus_process(client->bus, NULL) : -ENOTCONN;
		if (r == 0)
			return watch_bus(client, EPOLL_CTL_MOD);
	}
	return r;
}

int ecg_client_dispatch(struct ecg_client *client)
{
	if (client->dispatching)
		return -EBUSY;
	client->dispatching = true;
	set_timer(client, 0);

	int r = process(client);
	if (r > 0) {
		client_request_dispatch(client);
	} else if (r < 0) {
		drop_bus(client);
		set_timer(client, RETRY_NS);
		client_forget_daemon(client);
	}
	client->dispatching = false;
	return r == -ENOMEM ? r : 0;
}
