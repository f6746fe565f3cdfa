// SPDX-License-Identifier: MIT
// Reads an ECG file of any supported format, in blocks or whole.
#pragma once

#include "model/record.h"

struct ecg_reader;

// All zeros, or a NULL pointer, takes everything from the file.
struct ecg_read_options {
	double rate_hz; // --rate
	double unit_uv; // --unit: microvolts in one unit of the file
	// Told what was left out or assumed, a line at a time, and how far a long file has come.
	void (*on_warning)(void *userdata, const char *message);
	void (*on_progress)(void *userdata, double fraction);
	void *userdata;
};

// The error names the file.
int ecg_reader_open(const char *path, const struct ecg_read_options *options,
		    struct ecg_reader **ret, struct ecg_error *error);
// The same for the formats that are read in constant memory with libc alone: WFDB, EDF, BDF and
// CSV. A program that calls only this one links neither libxml2 nor EDFlib.
int ecg_reader_open_streamed(const char *path, const struct ecg_read_options *options,
			     struct ecg_reader **ret, struct ecg_error *error);
// A reader of a record in memory, which it takes over, even if it fails. Errors call it `name`.
int ecg_reader_open_record(struct ecg_record *record, const char *name,
			   const struct ecg_read_options *options, struct ecg_reader **ret,
			   struct ecg_error *error);
void ecg_reader_free(struct ecg_reader *reader);
DEFINE_CLEANUP(struct ecg_reader *, ecg_reader_free)

const struct ecg_record_info *ecg_reader_info(const struct ecg_reader *reader);
// The number of frames in the whole file.
uint64_t ecg_reader_length(const struct ecg_reader *reader);

// Whether this is one of the recording's files, under any name.
bool ecg_reader_uses(const struct ecg_reader *reader, const char *path);

// The events that the file carries, such as pulses removed before it was written.
size_t ecg_reader_events(const struct ecg_reader *reader, const struct ecg_event **ret);

// Points *ret at the next frames, which stay valid until the next call, ready for
// ecg_chain_push(). Returns their number, 0 at the end, or a negative errno.
int ecg_reader_read(struct ecg_reader *reader, struct ecg_input *ret, struct ecg_error *error);

// Gathers the frames of a reader that has not been read from. The caller frees the record.
int ecg_reader_load(struct ecg_reader *reader, struct ecg_record **ret, struct ecg_error *error);

// The whole file. The caller frees the record.
int ecg_record_load(const char *path, const struct ecg_read_options *options,
		    struct ecg_record **ret, struct ecg_error *error);
