// SPDX-License-Identifier: MIT
// Text files as people save them, read as lines of UTF-8.
//
// UTF-8, UTF-16 and UTF-32 are taken with or without a byte-order mark, and lines may end in LF,
// CRLF or CR. A line that is not UTF-8 is read as Latin-1. Errors do not name the file.
#pragma once

#include "base/error.h"

#define ECG_MAX_LINE_SIZE 65536

struct ecg_lines;

int ecg_lines_open(const char *path, struct ecg_lines **ret, struct ecg_error *error);
void ecg_lines_free(struct ecg_lines *lines);
DEFINE_CLEANUP(struct ecg_lines *, ecg_lines_free)

// Points *ret at the next line, without its ending, which the caller may change until the next
// call. Returns 1, 0 at the end, or a negative errno.
int ecg_lines_next(struct ecg_lines *lines, char **ret, struct ecg_error *error);

// About the line last given: its number from 1, whether it had a line ending, and the share of
// the file up to it.
size_t ecg_lines_number(const struct ecg_lines *lines);
bool ecg_lines_ended(const struct ecg_lines *lines);
double ecg_lines_fraction(const struct ecg_lines *lines);

void ecg_lines_rewind(struct ecg_lines *lines);
