// SPDX-License-Identifier: MIT
// How the result of a request that waits for the disk comes back to whoever made it.
#pragma once

#include <sys/types.h>

#include "base/error.h"

#define UNKNOWN_UID ((uid_t)-1)

// All zeros is the daemon itself.
struct caller {
	bool is_client;
	uid_t uid;
};

// A function that takes one and succeeds has it called once, later, on the main thread. One that
// fails leaves it uncalled. All zeros asks for no result.
struct completion {
	// `id` is that of the record, where the request begins one, or a count.
	void (*function)(void *userdata, int result, const struct ecg_error *error, int64_t id);
	void *userdata;
	struct caller caller;
};

#define NO_COMPLETION ((struct completion){0})

static inline void complete(struct completion completion, int result, const struct ecg_error *error,
			    int64_t id)
{
	if (completion.function)
		completion.function(completion.userdata, result, error, id);
}
