// SPDX-License-Identifier: MIT
// How every command opens its FILE: the shared options, warnings and progress.
//
//	static const struct option options[] = {INPUT_OPTIONS, {"json", ...}, {0}};
//	struct input input = {0};
//	while ((c = next_option(argc, argv, options)) != -1)
//		switch (c) {
//		...
//		default:
//			status = input_option(&input, c, argv);
//			if (status != EXIT_SUCCESS)
//				return status;
//		}
//	if (input_open(&input, argv[optind], &reader, &error) < 0)
//		return fail(&error);
#pragma once

#include "ecgctl/command.h"
#include "ecgctl/progress.h"
#include "formats/reader.h"

#define INPUT_STORED_PREFIX "record:"

enum { INPUT_OPTION_RATE = 0x1000, INPUT_OPTION_UNIT };

// clang-format off
#define INPUT_OPTIONS \
	{"rate", required_argument, NULL, INPUT_OPTION_RATE}, \
	{"unit", required_argument, NULL, INPUT_OPTION_UNIT}
// clang-format on

// For the end of a command's list of options.
#define INPUT_HELP                                                                                 \
	"  --rate HZ        samples a second, where the file does not say or is wrong\n"           \
	"  --unit UNIT      mV, uV or V, or the size of a count such as 4.88uV; likewise\n"        \
	"\n"                                                                                       \
	"Reads WFDB (.hea), EDF, BDF, CSV, DICOM, SCP-ECG and HL7 aECG (.xml), and with\n"         \
	"record:ID a record that the daemon has stored.\n"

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
