// SPDX-License-Identifier: MIT
// The figures and statements of a struct ecg_summary, as the formats name them.
#pragma once

#include "model/record.h"

// The order of ecg_summary_figures.
enum {
	ECG_SUMMARY_HEART_RATE,
	ECG_SUMMARY_RR,
	ECG_SUMMARY_P,
	ECG_SUMMARY_PR,
	ECG_SUMMARY_QRS,
	ECG_SUMMARY_QT,
	ECG_SUMMARY_QTC,
	ECG_SUMMARY_P_AXIS,
	ECG_SUMMARY_QRS_AXIS,
	ECG_SUMMARY_T_AXIS,
	ECG_N_SUMMARY_FIGURES,
};

struct ecg_summary_figure {
	const char *key;      // in notes
	const char *unit;     // UCUM
	const char *mdc_name; // ISO/IEEE 11073-10102, for aECG
	const char *meaning;  // for DICOM, as are the rest
	const char *code, *scheme;
	const char *older_code; // of the scheme SCPECG, which is read only
	size_t offset;
};

extern const struct ecg_summary_figure ecg_summary_figures[ECG_N_SUMMARY_FIGURES];

// NaN if unknown.
double ecg_summary_get(const struct ecg_summary *summary, const struct ecg_summary_figure *figure);

// Makes the summary present, with every figure unknown, unless it already is.
void ecg_summary_begin(struct ecg_summary *summary);

// Takes the first value given for each figure, if it is a possible one.
void ecg_summary_set(struct ecg_summary *summary, const struct ecg_summary_figure *figure,
		     double value);

// And the summary itself, if it then has nothing.
void ecg_summary_drop_statements(struct ecg_summary *summary);

// A statement travels as "text [CODE]". Formatting returns `text`.
void ecg_summary_add_statement(struct ecg_summary *summary, const char *text);
const char *ecg_summary_statement(const struct ecg_summary *summary, unsigned index,
				  char text[static ECG_STATEMENT_SIZE]);

typedef void ecg_line_fn(void *userdata, const char *text);

// What other programs are to show as the interpretation: the physician's reading where there is
// one, and else the automatic statements. A line may be as long as a physician's whole text.
void ecg_interpretation_walk(const struct ecg_record_info *info, ecg_line_fn *function,
			     void *userdata);
