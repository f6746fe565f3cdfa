// SPDX-License-Identifier: MIT
// What the reader of one format provides, and what it may rely on.
#pragma once

#include "base/file.h"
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
	double opening_share;	  // of the progress, if opening reads the whole file
	bool statements_in_notes; // so those in the format's own place are not the automatic ones
	void *state;

	struct ecg_file_id *files; // those that the samples come from
	size_t n_files, file_capacity;
};

// Frames for a format to fill, in order and at most ECG_BLOCK_FRAMES at a time.
struct ecg_block {
	uint64_t first;
	size_t n_frames;
	float *uv;	    // [frame][lead]
	float *respiration; // [frame]; NULL unless the file has it
};

// Makes these frames of the block missing.
void ecg_block_clear(const struct ecg_block *block, unsigned n_leads, size_t from, size_t n_frames);

struct ecg_read_format {
	const char *name;
	const char *extensions[3];
	// Whether the first ECG_PROBE_SIZE bytes, padded with zeros, mark it. May be NULL.
	bool (*probe)(const uint8_t *head);
	int (*open)(struct ecg_decoder *decoder, struct ecg_error *error);
	int (*read)(struct ecg_decoder *decoder, const struct ecg_block *block,
		    struct ecg_error *error);
	// Frees decoder->state unless that is NULL, after a failed open() too.
	void (*close)(void *state);
};

extern const struct ecg_read_format ecg_read_wfdb, ecg_read_edf, ecg_read_bdf, ecg_read_csv;
extern const struct ecg_read_format ecg_read_dicom, ecg_read_scp, ecg_read_aecg;

// Opens the file as one of `formats`, a list that ends with NULL.
int ecg_reader_open_as(const struct ecg_read_format *const *formats, const char *path,
		       const struct ecg_read_options *options, struct ecg_reader **ret,
		       struct ecg_error *error);

// Opens with this format whatever `name` stands for. The reader owns `state` from the start.
int ecg_reader_start(const struct ecg_read_format *format, const char *name, void *state,
		     const struct ecg_read_options *options, struct ecg_reader **ret,
		     struct ecg_error *error);

void ecg_decoder_warn(const struct ecg_decoder *decoder, const char *format, ...) PRINTF_LIKE(2, 3);
void ecg_decoder_progress(const struct ecg_decoder *decoder, double fraction);

// Events and spans may come in any order.
int ecg_decoder_add_event(struct ecg_decoder *decoder, const struct ecg_event *event,
			  struct ecg_error *error);
int ecg_decoder_add_span(struct ecg_decoder *decoder, struct ecg_span span,
			 struct ecg_error *error);

// Remembers a file of the recording, so that no output replaces it.
int ecg_decoder_add_file(struct ecg_decoder *decoder, const char *path, struct ecg_error *error);

#define ecg_fail_malformed(error, ...) ecg_fail((error), -EBADMSG, __VA_ARGS__)
