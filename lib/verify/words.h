// SPDX-License-Identifier: MIT
// Builds a line of text piece by piece.
#pragma once

#include "model/util.h"

// Adds to the string in `text`, as much as fits.
void ecg_words_add(char *text, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
