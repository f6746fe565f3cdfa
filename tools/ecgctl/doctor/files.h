// SPDX-License-Identifier: MIT
// The small files of sysfs and procfs. Paths are formats, and are taken from the doctor's root.
#pragma once

#include <glob.h>
#include <limits.h>

#include "ecgctl/doctor/doctor.h"

struct path {
	char text[PATH_MAX];
};

struct value {
	char text[DOCTOR_LINE_SIZE];
};

struct path path_of(const struct doctor *d, const char *format, ...) PRINTF_LIKE(2, 3);
struct path attribute(const struct doctor *d, const char *name);

bool file_exists(struct path path);
// On one line, a device-tree list with spaces; empty if the file cannot be read.
struct value file_text(struct path path);
// NaN if it holds none.
double file_number(struct path path);
// Returns 0 or a negative errno.
int file_write(struct path path, const char *text);
// The last part of where a link points; empty if it is none.
struct value file_target(struct path path);

// For CLEANUP(globfree). No match gives an empty list.
glob_t files_matching(struct path pattern);
struct path path_beside(const char *path, const char *name);
