// SPDX-License-Identifier: MIT
// The cause of a failure, in words for the user. Libraries fill it; programs print it.
#pragma once

#include <errno.h>
#include <string.h>

#include "base/util.h"

struct ecg_error {
	char message[512]; // one line, no full stop
};

// Both accept a NULL error and return `code`, a negative errno.
int ecg_error_set(struct ecg_error *error, int code, const char *format, ...) PRINTF_LIKE(3, 4);
// Puts "<text>: " before the message already there.
int ecg_error_prefix(struct ecg_error *error, int code, const char *format, ...) PRINTF_LIKE(3, 4);

// A macro, so that static analysis sees that the result is `code`.
#define ecg_fail(error, code, ...)                                                                 \
	({                                                                                         \
		int code_ = (code);                                                                \
		ecg_error_set((error), code_, __VA_ARGS__);                                        \
		code_;                                                                             \
	})

// Fails with "<what>: <text of errno>".
#define ecg_fail_errno(error, what)                                                                \
	({                                                                                         \
		int errno_ = errno > 0 ? errno : EIO;                                              \
		ecg_fail((error), -errno_, "%s: %s", (what), strerror(errno_));                    \
	})

#define ecg_fail_memory(error) ecg_fail((error), -ENOMEM, "out of memory")
