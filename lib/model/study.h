// SPDX-License-Identifier: MIT
// The result of a study, as a list of items from which text, JSON and the report are all made.
//
// Adding never fails: a study remembers that memory ran out, and its maker checks once. Pointers in
// an item are kept, not copied: they are to constants, or to what ecg_study_array() and
// ecg_study_text() gave.
#pragma once

#include "model/analysis.h"
#include "model/chart.h"

// A number, or words where `text` is set. NaN without text is null, and has a reason.
struct ecg_study_value {
	double number;
	const char *text;
};

struct ecg_study_column {
	struct ecg_term term; // the key ends in the unit: "qt_ms"
	int decimals;
};

#define ECG_COMPLEX_MAX_MARKERS 5

enum ecg_study_item_kind {
	ECG_STUDY_HEADING, // not in JSON
	ECG_STUDY_NOTE,	   // in JSON, among "notes"
	ECG_STUDY_FIGURE,  // in JSON, a member; its reason is among "reasons"
	ECG_STUDY_TABLE,   // in JSON, an array of objects
	ECG_STUDY_CHART,   // only drawn
	ECG_STUDY_COMPLEX, // only drawn
};

struct ecg_study_item {
	struct ecg_study_item *next;
	enum ecg_study_item_kind kind;
	union {
		const char *text;
		struct ecg_study_figure {
			struct ecg_study_column column;
			struct ecg_study_value value;
			bool is_flag; // 1 or 0: yes or no
			const char *reason;
		} figure;
		struct ecg_study_table {
			const char *key;
			bool json_only; // such as every interval
			unsigned n_columns;
			const struct ecg_study_column *columns;
			size_t n_rows;
			const struct ecg_study_value *cells; // [row][column]
		} table;
		struct ecg_chart chart;
		// About a beat of one lead, on the millimetre grid; several share a row.
		struct ecg_study_complex {
			const char *label;
			const char *caption; // under it; may be NULL
			bool new_row;
			const float *uv; // zero on the baseline
			size_t n;
			double rate_hz;
			unsigned n_markers;
			double markers_ms[ECG_COMPLEX_MAX_MARKERS]; // from its first sample
		} complex_beat;
	};
};

struct ecg_study {
	const char *name;  // "hrv"
	const char *title; // "Heart-rate variability"
	struct ecg_study_item *first, *last;
	bool failed;
	struct ecg_study_block *blocks;
};

// NULL if there is no memory.
struct ecg_study *ecg_study_new(const char *name, const char *title);
void ecg_study_free(struct ecg_study *study);
DEFINE_CLEANUP(struct ecg_study *, ecg_study_free)

// Zeroed memory that lives as long as the study, or NULL.
void *ecg_study_array(struct ecg_study *study, size_t n, size_t size);
// Never NULL.
const char *ecg_study_text(struct ecg_study *study, const char *format, ...) PRINTF_LIKE(2, 3);

void ecg_study_add(struct ecg_study *study, const struct ecg_study_item *item);
#define ECG_STUDY_ADD(study, item_kind, ...)                                                       \
	ecg_study_add((study), &(struct ecg_study_item){.kind = ECG_STUDY_##item_kind, __VA_ARGS__})

// The usual figure. `reason` counts only if the value is NaN.
void ecg_study_figure(struct ecg_study *study, struct ecg_term term, int decimals, double value,
		      const char *reason);
#define ECG_TERM(key, text, unit) ((struct ecg_term){(key), (text), (unit)})

// NaN if there is no such figure.
double ecg_study_number(const struct ecg_study *study, const char *key);

#define ECG_STUDY_TEXT_SIZE 160
// For people: "12.5", the words, or a dash. Both return `text`.
const char *ecg_study_value_text(struct ecg_study_value value, int decimals,
				 char text[static ECG_STUDY_TEXT_SIZE]);
// With the unit, or the reason.
const char *ecg_study_figure_text(const struct ecg_study_figure *figure,
				  char text[static ECG_STUDY_TEXT_SIZE]);
// "QT, ms"
const char *ecg_study_column_text(const struct ecg_study_column *column,
				  char text[static ECG_STUDY_TEXT_SIZE]);
