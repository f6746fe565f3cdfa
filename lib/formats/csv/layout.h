// SPDX-License-Identifier: MIT
// Works out from its first lines how a table is laid out.
#pragma once

#include "base/lines.h"
#include "formats/csv/cells.h"

#define CSV_MAX_PREAMBLE_LINES 100

struct csv_column {
	char name[64];
	char unit[24];
	bool has_text; // such as a beat's label, and no numbers, in the first rows
};

struct csv_layout {
	char delimiter;
	size_t first_line; // of data, from 1
	bool has_header;
	size_t n_columns, min_cells;
	struct csv_column columns[CSV_MAX_COLUMNS];
	int time;	    // the column, or -1
	double time_unit_s; // 0 if not given
	int counter;	    // a column that only numbers the rows, or -1
	double rate_hz;	    // from a line above the table; 0 if not given
	char unit[24];	    // likewise
	enum ecg_origin origin;
};

// Leaves `lines` anywhere.
int csv_layout_find(struct ecg_lines *lines, struct csv_layout *layout, struct ecg_error *error);
