// SPDX-License-Identifier: MIT
// Finds elements in a little-endian DICOM data set in memory (PS3.5 7).
#pragma once

#include "base/bytes.h"
#include "formats/decoder.h"
#include "formats/dicom/dicom.h"

#define DICOM_MAX_DEPTH 16

// Keeps the first fault, after which every set is empty; so callers check once, at the end.
struct dicom_parser {
	int status;
	struct ecg_error *error;
	const char *charset; // for iconv, or NULL
};

// The elements of a data set, the items of a sequence, or the value of an element.
struct dicom_set {
	struct dicom_parser *parser;
	struct ecg_bytes bytes;
	bool implicit;
};

// Moves the first element or item of *rest to *ret. Returns its tag, or 0 at the end.
uint32_t dicom_next(struct dicom_set *rest, struct dicom_set *ret);

// These give something empty, or NaN, for an element that is absent.
struct dicom_set dicom_find(struct dicom_set set, uint32_t tag);
struct dicom_set dicom_first_item(struct dicom_set set, uint32_t tag);
double dicom_decimal(struct dicom_set set, uint32_t tag);
uint32_t dicom_unsigned(struct dicom_set set, uint32_t tag);
char *dicom_text(struct dicom_set set, uint32_t tag, char *text, size_t size);
#define DICOM_TEXT(set, tag, array) dicom_text((set), (tag), (array), sizeof(array))
