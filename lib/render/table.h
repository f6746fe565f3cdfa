// SPDX-License-Identifier: MIT
// Tables whose cells wrap and whose head is repeated on each page.
#pragma once

#include "render/document.h"

struct ecg_column {
	const char *title; // a table whose first title is NULL has no head
	double share;	   // of the page's width, against the other columns'; 0 counts as 1
	enum ecg_align align;
	bool muted; // for labels
};

// Fill it in, then add rows.
struct ecg_table {
	struct ecg_document *document;
	const struct ecg_column *columns;
	unsigned n_columns;
	double text_mm; // 0: a little under body text

	unsigned head_page; // for table.c
};

// One text for each column; NULL is empty. Any ink but ECG_INK_TEXT also makes the row bold.
void ecg_table_row(struct ecg_table *table, enum ecg_ink ink, const char *const *cells);
#define ECG_TABLE_ROW(table, ink, ...)                                                             \
	ecg_table_row((table), (ink), (const char *const[]){__VA_ARGS__})

// One row of a table of labels and values.
void ecg_document_field(struct ecg_document *document, const char *label, const char *format, ...)
	PRINTF_LIKE(3, 4);
