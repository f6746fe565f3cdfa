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

// clang-format off
#define ANALYSIS_OPTIONS \
	{"start", required_argument, NULL, ANALYSIS_OPTION_START}, \
	{"age", required_argument, NULL, ANALYSIS_OPTION_AGE}, \
	{"sex", required_argument, NULL, ANALYSIS_OPTION_SEX}, \
	{"leads", required_argument, NULL, ANALYSIS_OPTION_LEADS}, \
	{"p-onset", required_argument, NULL, ANALYSIS_OPTION_MARKER + ECG_MARKER_P_ONSET}, \
	{"p-end", required_argument, NULL, ANALYSIS_OPTION_MARKER + ECG_MARKER_P_END}, \
	{"qrs-onset", required_argument, NULL, ANALYSIS_OPTION_MARKER + ECG_MARKER_QRS_ONSET}, \
	{"qrs-end", required_argument, NULL, ANALYSIS_OPTION_MARKER + ECG_MARKER_QRS_END}, \
	{"t-end", required_argument, NULL, ANALYSIS_OPTION_MARKER + ECG_MARKER_T_END}

#define ANALYSIS_HELP \
	"  --start SECONDS  where the 10 s begin (default: the first clean 10 s)\n" \
	"  --age YEARS      in place of what the file says\n" \
	"  --sex SEX        male, female or other; likewise\n" \
	"  --leads SYSTEM   standard (default), frank or nehb\n" \
	"  --p-onset MS, --p-end MS, --qrs-onset MS, --qrs-end MS, --t-end MS\n" \
	"                   move a marker on the median beat; \"none\" removes P or T\n"
// clang-format on

static inline bool is_analysis_option(int option)
{
	return option >= ANALYSIS_OPTION_START && option < ANALYSIS_OPTION_MARKER + ECG_N_MARKERS;
}

// Returns EXIT_SUCCESS, or EXIT_USAGE after printing the cause.
int analysis_option(struct ecg_resting_options *options, int option, const char *text);
