// SPDX-License-Identifier: MIT
#include "base/error.h"

#include <stdarg.h>

#include "base/text.h"

static void format_line(struct ecg_error *error, const char *format, va_list args, const char *tail)
	PRINTF_LIKE(2, 0);

static void format_line(struct ecg_error *error, const char *format, va_list args, const char *tail)
{
	char line[2 * sizeof(error->message) + 2];

	vsnprintf(line, sizeof(error->message), format, args);
	if (tail) {
		size_t length = strlen(line);
		snprintf(line + length, sizeof(line) - length, ": %s", tail);
	}
	// Messages quote files and users, which must not add lines or drive the terminal.
	ecg_text_copy(error->message, sizeof(error->message), line);
	ecg_text_make_printable(error->message);
}

int ecg_error_set(struct ecg_error *error, int code, const char *format, ...)
{
	if (error) {
		va_list args;
		va_start(args, format);
		format_line(error, format, args, NULL);
		va_end(args);
	}
	return code;
}

int ecg_error_prefix(struct ecg_error *error, int code, const char *format, ...)
{
	if (error) {
		va_list args;
		va_start(args, format);
		format_line(error, format, args, error->message);
		va_end(args);
	}
	return code;
}
