// SPDX-License-Identifier: MIT
// What the reader of one format provides, and what it may rely on.
#pragma once

#include "formats/reader.h"
#include "formats/spans.h"

// The limits of docs/formats.md.
#define ECG_MAX_FILE_DAYS 31
#define ECG_MAX_FILE_SIGNALS 640 // of any kind, before the ECG is picked out
#define ECG_MAX_FILE_EVENTS 1000000
#define ECG_MAX_LOADED_SAMPLES (UINT64_C(1) << 27)

#define ECG_BLOCK_FRAMES 2048
#define ECG_PROBE_SIZE 256

struct ecg_decoder {
	const char *path;
	struct ecg_read_options options;

	// The format fills in the rest when it opens the file.
	struct ecg_record *record; // information and events, without frames
	struct ecg_spans spans;
	uint64_t n_frames;
	void *state;
};

// Frames for a format to fill, in order and at most ECG_BLOCK_FRAMES at a time.
struct ecg_block {
	uint64_t first;
	size_t n_frames;
	float *uv;	    // [frame][lead]
	float *respiration; // [frame]; NULL unless the file has it
};

struct ecg_read_format {
	const char *name;
	const char *extension;
	// Whether the first ECG_PROBE_SIZE bytes, padded with zeros, mark it. May be NULL.
	bool (*probe)(const uint8_t *head);
	int (*open)(struct ecg_decoder *decoder, struct ecg_error *error);
	int (*read)(struct ecg_decoder *decoder, const struct ecg_block *block,
		    struct ecg_error *error);
	// Frees decoder->state unless that is NULL, after a failed open() too.
	void (*close)(void *state);
};

extern const struct ecg_read_format ecg_read_wfdb;

// Opens the file as one of `formats`, a list that ends with NULL.
int ecg_reader_open_as(const struct ecg_read_format *const *formats, const char *path,
		       const struct ecg_read_options *options, struct ecg_reader **ret,
		       struct ecg_error *error);

void ecg_decoder_warn(const struct ecg_decoder *decoder, const char *format, ...) PRINTF_LIKE(2, 3);

#define ecg_fail_malformed(error, ...) ecg_fail((error), -EBADMSG, __VA_ARGS__)
