// SPDX-License-Identifier: MIT
// Rows of integers as one mono FLAC stream (RFC 9639), with a FLAC frame for each row.
#pragma once

#include "base/bytes.h"
#include "daemon/records/coding/pack.h"

#define FLAC_BITS 24
#define FLAC_MAX_VALUE ((1 << (FLAC_BITS - 1)) - 1)
// A row's length is a multiple of this, which lets FLAC code a QRS complex apart from the rest.
#define FLAC_ROW_UNIT 16

// Appends to `out`. Returns 0 or -ENOMEM.
int flac_encode(const int32_t *values, size_t n_rows, size_t row_length, struct buffer *out);
// Fails with -EBADMSG unless the stream holds exactly `n` values.
int flac_decode(struct ecg_bytes stream, int32_t *values, size_t n);
