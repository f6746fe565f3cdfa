// SPDX-License-Identifier: MIT
// Frames as CSV: the time in seconds, then a column for each lead in mV.
// Errors are left in the stream, for ferror().
#pragma once

#include "model/record.h"

// Uses the leads' names and has_respiration, which adds a last column. Any origin but a patient
// is named in the first cell, as in "time_s (simulated)".
void frame_csv_header(FILE *file, const struct ecg_frame_format *format, enum ecg_origin origin);

// `uv` has a value for each lead. NaN gives an empty cell.
void frame_csv_row(FILE *file, const struct ecg_frame_format *format, int64_t time_ns,
		   const float *uv, float respiration);
