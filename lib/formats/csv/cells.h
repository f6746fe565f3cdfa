// SPDX-License-Identifier: MIT
// The cells of a line of CSV, and the numbers in them.
#pragma once

#include "formats/decoder.h"

#define CSV_MAX_COLUMNS ECG_MAX_FILE_SIGNALS

// Cuts the line into cells without their quotes and outer spaces. A space as the delimiter stands
// for any white space. Returns the number of cells, of which no more than `most` are stored.
size_t csv_split(char *line, char delimiter, char **cells, size_t most);

// "# text", but not a spreadsheet's "#N/A", "#DIV/0!" or "####" in place of a value.
bool csv_is_comment(const char *line);

enum csv_kind {
	CSV_EMPTY,
	CSV_MISSING, // "NaN", "N/A" and the like
	CSV_NUMBER,
	CSV_CLOCK, // a time of day, with or without a date, in seconds
	CSV_TEXT,
};

struct csv_value {
	enum csv_kind kind;
	double number;
	char mark;    // the decimal point or comma; 0 if it has none
	int decimals; // the place of its last digit
	bool grouped; // the mark could as well separate thousands, as in 1,234
};

struct csv_value csv_parse(const char *cell);
