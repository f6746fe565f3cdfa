// SPDX-License-Identifier: MIT
// Parts of the warnings and errors of readers and writers.
#pragma once

#include <stdarg.h>

#include "base/error.h"

#define ECG_LIST_SIZE 360

// Adds to a list with commas, which ends in "..." when it is full.
void ecg_list_add(char list[static ECG_LIST_SIZE], const char *item);

// Hands "<path>: <text>" to the callback, which may be NULL.
void ecg_warn_about(void (*on_warning)(void *userdata, const char *message), void *userdata,
		    const char *path, const char *format, va_list args) PRINTF_LIKE(4, 0);
