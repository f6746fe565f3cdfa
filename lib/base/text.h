// SPDX-License-Identifier: MIT
// UTF-8 text, names of enumerations and numbers, all independent of the locale.
#pragma once

#include <stdarg.h>

#include "base/error.h"

// Copies as many whole characters as fit. Returns false if the text was cut.
bool ecg_text_copy(char *to, size_t size, const char *from);
#define ECG_TEXT_SET(array, from) ecg_text_copy((array), sizeof(array), (from))

// Adds as much as fits to the string in `text`, after `separator` unless that string is empty.
void ecg_text_add(char *text, size_t size, const char *separator, const char *format, ...)
	PRINTF_LIKE(4, 5);
void ecg_text_add_va(char *text, size_t size, const char *separator, const char *format,
		     va_list arguments) PRINTF_LIKE(4, 0);

// Length in bytes of the well-formed UTF-8 character at `text`, or 0.
size_t ecg_utf8_length(const char *text);
bool ecg_text_is_utf8(const char *text);

// Replaces control characters with spaces and malformed bytes with '?'.
void ecg_text_make_printable(char *text);

// Strips white space from both ends, in place.
char *ecg_text_trim(char *text);

// A finite number with a decimal point or comma, and nothing after it. Returns 0 or -EINVAL.
int ecg_text_to_number(const char *text, double *ret);

int ecg_text_to_range(const char *text, unsigned least, unsigned most, unsigned *ret,
		      struct ecg_error *error);

// yes/no, true/false, on/off or 1/0 in any case. Returns 1, 0 or -EINVAL.
int ecg_text_to_bool(const char *text);

// Index of `text` in a NULL-terminated list, in any letter case. The error lists the choices.
int ecg_text_choose(const char *const *names, const char *text, struct ecg_error *error);

// Compares names, ignoring letter case, spaces, "-" and "_".
bool ecg_text_same_key(const char *a, const char *b);

// What follows `prefix` in `text`, or NULL if it does not start so.
static inline const char *ecg_text_after(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}
