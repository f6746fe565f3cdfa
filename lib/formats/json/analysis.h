// SPDX-License-Identifier: MIT
// A resting analysis as JSON, and back. docs/analysis.md lists the members.
#pragma once

#include "model/analysis.h"

enum ecg_analysis_json_flag {
	ECG_ANALYSIS_JSON_MEDIANS = 0x1, // with the median beats, about 60 kB more
	ECG_ANALYSIS_JSON_PRETTY = 0x2,
};

// The text, which the caller frees, or NULL if there is no memory.
char *ecg_analysis_to_json(const struct ecg_analysis *analysis, unsigned flags);

// Ignores members that it does not know. Release the result with free().
int ecg_analysis_from_json(const char *text, struct ecg_analysis **ret, struct ecg_error *error);
