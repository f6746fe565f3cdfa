// SPDX-License-Identifier: MIT
// Writes a record in the format that the file's extension names.
#pragma once

#include "formats/reader.h"

// May be all zeros, or a NULL pointer.
struct ecg_write_options {
	// Told what the format had no room for, a line at a time, and how far a long file has come.
	void (*on_warning)(void *userdata, const char *message);
	void (*on_progress)(void *userdata, double fraction);
	void *userdata;
	const struct ecg_reader *source; // whose files must not be replaced; may be NULL
};

// Whether the extension is one of .hea .edf .bdf .csv .dcm .scp .xml. The error lists them.
int ecg_writer_check_path(const char *path, struct ecg_error *error);

// The file appears whole or not at all. A signal that the format cannot hold within 3 µV is
// refused. The error names the file.
int ecg_record_save(const struct ecg_record *record, const char *path,
		    const struct ecg_write_options *options, struct ecg_error *error);
