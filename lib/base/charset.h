// SPDX-License-Identifier: MIT
// Text fields of files, in whatever character set.
#pragma once

#include "base/util.h"

// Writes up to four bytes, without a terminator, and returns their number.
size_t ecg_utf8_put(char *to, uint32_t code);

// Rewrites Latin-1 as UTF-8 in place. `text` has room for twice its length.
void ecg_latin1_to_utf8(char *text);

// Makes printable, trimmed UTF-8 of a field that ends at a zero or after `n_bytes`. `charset` is
// an iconv name; if it is NULL or does not fit the bytes, they are UTF-8 or else Latin-1.
void ecg_text_decode(const char *charset, const void *bytes, size_t n_bytes, char *text,
		     size_t size);

bool ecg_text_is_ascii(const char *text);

// Adds a space and as much of `more` as fits.
void ecg_text_append(char *text, size_t size, const char *more);
