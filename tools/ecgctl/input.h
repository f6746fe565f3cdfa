// SPDX-License-Identifier: MIT
// How every command opens its FILE: the shared options, warnings and progress. A command has
// {.shared = input_options} in its table, and hands what it does not know to input_option().
#pragma once

#include "ecgctl/command.h"
#include "ecgctl/progress.h"
#include "formats/reader.h"

#define INPUT_STORED_PREFIX "record:"

enum { INPUT_OPTION_RATE = 0x1000, INPUT_OPTION_UNIT };

extern const struct command_option input_options[];

// For the end of a command's help.
#define INPUT_HELP                                                                                 \
	"Reads WFDB (.hea), EDF, BDF, CSV, DICOM (.dcm), SCP-ECG (.scp) and HL7 aECG (.xml), and " \
	"with record:ID a record that the daemon has stored."

// Starts as all zeros, and outlives the reader.
struct input {
	struct ecg_read_options options;
	struct progress progress;
};

// Takes whatever next_option() returned that the command does not know itself, errors included.
// Returns EXIT_SUCCESS, or EXIT_USAGE after printing the cause.
int input_option(struct input *input, int option, char **argv);

// ecg_reader_open() and ecg_record_load(), with warnings and progress on standard error.
// `path` may also name a stored record.
int input_open(struct input *input, const char *path, struct ecg_reader **ret,
	       struct ecg_error *error);
int input_load(struct input *input, const char *path, struct ecg_record **ret,
	       struct ecg_error *error);
// stored_load() for what follows INPUT_STORED_PREFIX, with a warning if the record is damaged.
struct ecg_analysis;
int input_load_stored(const char *id_text, struct ecg_record **ret,
		      struct ecg_analysis **ret_analysis, struct ecg_error *error);
// The second half of input_load().
int input_read(const struct input *input, struct ecg_reader *reader, struct ecg_record **ret,
	       struct ecg_error *error);

// For a record that is scaled or measured anew: ecg_record_info_fork(), with a warning if that
// leaves a physician's reading out.
void input_fork(struct ecg_record_info *info, const char *how);

// If `path` names a stored record, tells its history that it went into a file like `output`. Only
// the extension is passed on, since a file's name may hold the patient's. A failure is a warning:
// records must still come off a disk that can no longer be written.
void input_note_export(const char *path, const char *output);
