// SPDX-License-Identifier: MIT
// Shared by the files of libecg-client.
#pragma once

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-bus.h>

#include "client/names.h"
#include "ecg-client.h"

#define SCOPED(function) __attribute__((cleanup(function)))
#define SCOPED_MESSAGE SCOPED(sd_bus_message_unrefp) sd_bus_message

struct ecg_client {
	enum ecg_client_bus which;
	int epoll_fd; // holds the bus's socket and the timer
	int timer_fd;
	sd_bus *bus; // NULL while there is none
	bool dispatching, following;
	char *owner; // the daemon's unique name, once it has answered

	struct ecg_fields *properties;
	ecg_client_handler *handler;
	void *userdata;

	uint64_t timeout_us; // of a call; 0 is sd-bus's own
	sd_bus_error error;
	char message[640];
};

static inline void ecg_fields_freep(struct ecg_fields **fields)
{
	ecg_fields_free(*fields);
}

int fields_set_typed(struct ecg_fields *fields, const char *key, const char *value, char type);
// Removes `key` and every "key.member"; with NULL, everything.
void fields_remove_tree(struct ecg_fields *fields, const char *key);
// Reads the message's next value of any type into `key`, and its members into "key.member".
// A dictionary read under "" gives its own keys. Returns 0 at the end of the container.
int fields_read(struct ecg_fields *fields, const char *key, sd_bus_message *message);
// The same into a new list.
int fields_read_new(sd_bus_message *message, struct ecg_fields **ret);
// As a{ss}; `fields` may be NULL.
int fields_append(const struct ecg_fields *fields, sd_bus_message *message);

// Makes sure that there is a connection to the bus.
int client_connect(struct ecg_client *client);
// Subscribes to the daemon's signals and asks for its properties, without waiting.
int client_follow(struct ecg_client *client);
void client_forget_daemon(struct ecg_client *client);
// Has the descriptor become readable soon.
void client_request_dispatch(struct ecg_client *client);

// Notes a failure that is not the daemon's answer. Returns `r`.
int client_fail(struct ecg_client *client, int r, const char *what);

// Calls a method with these arguments. `ret_reply` may be NULL.
int client_call(struct ecg_client *client, const char *interface, const char *method,
		sd_bus_message **ret_reply, const char *types, ...);
// The same with `fields` as a last argument of type a{ss}.
int client_call_with_fields(struct ecg_client *client, const char *interface, const char *method,
			    const struct ecg_fields *fields, const char *types, ...);
// Calls a method that answers with the id of a record.
int client_call_for_id(struct ecg_client *client, const char *interface, const char *method,
		       uint64_t *ret_id, const char *types, ...);
// Calls a method without arguments that answers with one dictionary.
int client_call_for_fields(struct ecg_client *client, const char *interface, const char *method,
			   struct ecg_fields **ret);

static inline int client_bad_reply(struct ecg_client *client, int r)
{
	r = r < 0 ? r : -EBADMSG;
	client_fail(client, r, "cannot read the answer of ecgd");
	return r;
}
