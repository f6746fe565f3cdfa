// SPDX-License-Identifier: MIT
// Which lead goes in which row and column, on paper and on screen.
#pragma once

#include "model/lead.h"

#define ECG_MAX_RHYTHM_ROWS 3
#define ECG_MAX_CELLS (ECG_MAX_LEADS + ECG_MAX_RHYTHM_ROWS)

enum ecg_layout {
	ECG_LAYOUT_3X4,
	ECG_LAYOUT_6X2,
	ECG_LAYOUT_12X1,
	ECG_LAYOUT_MEDIAN, // median beats and the table of measurements
	ECG_LAYOUT_RHYTHM, // a whole record, line after line
	ECG_N_LAYOUTS,
};
extern const char *const ecg_layout_names[];

// Indices into an array of leads.
struct ecg_selection {
	unsigned n;
	unsigned leads[ECG_MAX_LEADS];
};

struct ecg_cell {
	int lead; // -1 keeps the place of a standard lead that is missing
	char name[ECG_LEAD_NAME_SIZE];
	unsigned row, column;
	unsigned n_columns; // in this row
	unsigned line;	    // of continued lines, how many come before this one
};

struct ecg_arrangement {
	unsigned n_rows, n_lines, n_cells;
	struct ecg_cell cells[ECG_MAX_CELLS];
};

// From names parted by commas or spaces, in any common spelling. "none" selects nothing.
int ecg_selection_parse(const char *names, const struct ecg_lead *leads, unsigned n_leads,
			struct ecg_selection *ret, struct ecg_error *error);
struct ecg_selection ecg_selection_all(unsigned n_leads);
// The lead in which rhythm is usually read.
struct ecg_selection ecg_selection_rhythm(const struct ecg_lead *leads, unsigned n_leads);

// Columns are filled first. `rhythm_rows` go below at full width, if there is more than one column.
struct ecg_arrangement ecg_arrange(enum ecg_layout layout, const struct ecg_lead *leads,
				   const struct ecg_selection *chosen,
				   const struct ecg_selection *rhythm_rows);
