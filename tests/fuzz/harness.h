// SPDX-License-Identifier: MIT
// What the libFuzzer targets share: readers take paths, so each input becomes a scratch file.
#pragma once

#include "formats/decoder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Writes the file `name` in the scratch folder.
void fuzz_put(const char *name, const uint8_t *data, size_t size);

// Reads the file `name` and aborts if the reader breaks a promise. Some of the records that come
// of it go on to a writer, since `ecgctl convert` would hand them to one.
void fuzz_read(const struct ecg_read_format *format, const char *name);
