// SPDX-License-Identifier: MIT
// Writes DICOM elements, explicit and little-endian (PS3.5 7.1.2). Errors stay in the stream.
#pragma once

#include "base/bytes.h"
#include "base/error.h"
#include "formats/dicom/dicom.h"

// The caller writes the value, of even length, after it.
void dicom_put_header(FILE *file, uint32_t tag, const char *vr, uint32_t length);

void dicom_put_bytes(FILE *file, uint32_t tag, const char *vr, const void *bytes, size_t size);
void dicom_put_text(FILE *file, uint32_t tag, const char *vr, const char *text);
void dicom_put_decimal(FILE *file, uint32_t tag, double value);
// `vr` is "US" or "UL".
void dicom_put_unsigned(FILE *file, uint32_t tag, const char *vr, uint32_t value);

void dicom_begin_sequence(FILE *file, uint32_t tag);
void dicom_end_sequence(FILE *file);
void dicom_begin_item(FILE *file);
void dicom_end_item(FILE *file);

// A sequence of one coded entry.
void dicom_put_code(FILE *file, uint32_t tag, const char *value, const char *scheme,
		    const char *meaning);

// Adds `text` to `to`, with stand-ins for the characters in `reserved`, while `to` stays below
// `size` bytes. Returns false if it was cut.
bool dicom_escape(char *to, size_t size, const char *text, const char *reserved);
