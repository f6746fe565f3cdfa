// SPDX-License-Identifier: MIT
// The printed ECG.
#pragma once

#include "model/analysis.h"
#include "render/document.h"
#include "render/layout.h"
#include "render/trace.h"

// All zeros is the usual report.
struct ecg_report_options {
	enum ecg_paper paper;
	// In this order. With none: 3x4, and the rhythm of a record that is longer than that shows.
	unsigned n_layouts;
	enum ecg_layout layouts[ECG_N_LAYOUTS];
	double mm_per_s;	 // 0: 25
	double mm_per_mv;	 // 0: 10, or less where the complexes need it
	bool half_chest;	 // with mm_per_mv
	const char *leads;	 // as for ecg_selection_parse(); NULL: all, or the rhythm lead
	const char *rhythm_rows; // under the columns; NULL: one under 3x4
	bool simultaneous;
	double start_s; // of the ten seconds, where there is no analysis to say
	bool without_statements;
};

struct ecg_report {
	const struct ecg_record *record;     // filtered
	const struct ecg_settings *settings; // of those filters
	const struct ecg_analysis *analysis; // may be NULL
	struct ecg_report_options options;
};

// The settings to filter a record with: those it was taken with, or else the defaults.
struct ecg_settings ecg_report_settings(const struct ecg_record_info *info);

// Whether the record is too long to be shown by a page of ten seconds.
bool ecg_report_needs_rhythm(const struct ecg_record *record);

// As ecg_document_save().
int ecg_report_save(const struct ecg_report *report, const char *path, struct ecg_error *error);
