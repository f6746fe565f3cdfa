// SPDX-License-Identifier: MIT
// The options of every command that makes a resting analysis.
#pragma once

#include "analysis/resting.h"
#include "ecgctl/command.h"

enum {
	ANALYSIS_OPTION_START = 0x1100,
	ANALYSIS_OPTION_AGE,
	ANALYSIS_OPTION_SEX,
	ANALYSIS_OPTION_LEADS,
	ANALYSIS_OPTION_MARKER, // and one more for each enum ecg_marker
};

extern const struct command_option analysis_options[];

static inline bool is_analysis_option(int option)
{
	return option >= ANALYSIS_OPTION_START && option < ANALYSIS_OPTION_MARKER + ECG_N_MARKERS;
}

// Returns EXIT_SUCCESS, or EXIT_USAGE after printing the cause.
int analysis_option(struct ecg_resting_options *options, int option, const char *text);
