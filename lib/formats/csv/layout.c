// SPDX-License-Identifier: MIT
#include "formats/csv/layout.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "base/text.h"
#include "formats/signals.h"

#define MAX_LINES (CSV_MAX_PREAMBLE_LINES + LOOK_AHEAD)
#define LOOK_AHEAD 8 // lines of data

// The first lines that are not blank, and room to take one apart.
struct head {
	size_t n_lines;
	char *lines[MAX_LINES];
	size_t numbers[MAX_LINES];
	size_t n_cells;
	char *cells[CSV_MAX_COLUMNS];
	char copy[2 * ECG_MAX_LINE_SIZE + 8];
};

static void head_free(struct head *head)
{
	for (size_t i = 0; i < head->n_lines; i++)
		free(head->lines[i]);
	free(head);
}
DEFINE_CLEANUP(struct head *, head_free)

static int read_head(struct ecg_lines *lines, struct head *head, struct ecg_error *error)
{
	char *line;
	int r = 0;

	while (head->n_lines < MAX_LINES && (r = ecg_lines_next(lines, &line, error)) > 0) {
		if (!line[strspn(line, " \t,;\"")])
			continue;
		head->numbers[head->n_lines] = ecg_lines_number(lines);
		head->lines[head->n_lines] = strdup(line);
		if (!head->lines[head->n_lines++])
			return ecg_fail_memory(error);
	}
	return r;
}

static size_t split(struct head *head, const char *line, char delimiter)
{
	ECG_TEXT_SET(head->copy, line);
	size_t n = csv_split(head->copy, delimiter, head->cells, CSV_MAX_COLUMNS);

	head->n_cells = MIN(n, CSV_MAX_COLUMNS);
	return n;
}

// The share of values among the cells that are not empty. A title with numbers in it, such as
// "Recorded on 1 2 2024", starts with a word.
static double share_of_values(struct head *head, size_t index, char delimiter)
{
	size_t n_values = 0, n_filled = 0;

	split(head, head->lines[index], delimiter);
	for (size_t i = 0; i < head->n_cells; i++) {
		enum csv_kind kind = csv_parse(head->cells[i]).kind;

		if (kind == CSV_TEXT && n_filled == 0 &&
		    (delimiter == ' ' || csv_is_comment(head->cells[i])))
			return 0;
		n_filled += kind != CSV_EMPTY;
		n_values += kind == CSV_NUMBER || kind == CSV_CLOCK ||
			    (kind == CSV_MISSING && head->cells[i][1]);
	}
	return n_filled > 0 ? (double)n_values / (double)n_filled : 0;
}

static bool is_lead(const char *name)
{
	return ecg_lead_parse(name) != ECG_LEAD_OTHER || strcasestr(name, "ECG") ||
	       strcasestr(name, "EKG");
}

// Seconds in a unit of time, or 0.
static double parse_time_unit(const char *unit)
{
	static const struct {
		const char *name;
		double seconds;
	} units[] = {
		{"s", 1},
		{"sec", 1},
		{"secs", 1},
		{"second", 1},
		{"seconds", 1},
		{"с", 1},
		{"ms", 1e-3},
		{"msec", 1e-3},
		{"millis", 1e-3},
		{"milliseconds", 1e-3},
		{"мс", 1e-3},
		{"us", 1e-6},
		{"\u00b5s", 1e-6},
		{"\u03bcs", 1e-6},
		{"microseconds", 1e-6},
		{"ns", 1e-9},
	};

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (strcasecmp(unit, units[i].name) == 0)
			return units[i].seconds;
	return 0;
}

static bool is_unit(const char *text)
{
	return ecg_unit_parse(text) > 0 || parse_time_unit(text) > 0;
}

static char *unwrap(char *text)
{
	text += strspn(text, "#'([ ");
	for (size_t n = strlen(text); n > 0 && strchr("')]: ", text[n - 1]); n--)
		text[n - 1] = '\0';
	return text;
}

// "I", "I (mV)", "I [uV]", "I_mV", "I/mV" or "I in mV".
static struct csv_column parse_heading(const char *cell)
{
	struct csv_column column = {0};
	char copy[sizeof(column.name)];

	ECG_TEXT_SET(column.name, cell + strspn(cell, "#' "));
	size_t length = strlen(column.name);
	if (*cell == '\'' && length > 0 && column.name[length - 1] == '\'')
		column.name[--length] = '\0';

	while (length > 0 && !strchr("([_/ ,.", column.name[length - 1]))
		length--;
	ECG_TEXT_SET(copy, column.name + length);
	const char *unit = unwrap(copy);
	bool bracketed = length > 0 && strchr("([", column.name[length - 1]);
	// "Lead V" is a lead, not one in volts.
	if (length < 2 || !is_unit(unit) ||
	    (strcasecmp(unit, "V") == 0 && column.name[length - 1] == ' '))
		if (!bracketed || length < 2 || is_lead(unit))
			return column;
	ECG_TEXT_SET(column.unit, unit);
	while (length > 0 && strchr("([_/ ,.", column.name[length - 1]))
		length--;
	if (length > 3 && strncmp(column.name + length - 3, " in", 3) == 0)
		length -= 3;
	column.name[length] = '\0';
	return column;
}

static bool is_time(const char *name)
{
	static const char *const names[] = {"t",     "zeit",  "temps", "tiempo", "tempo",
					    "Время", "время", "Час",   "час",	 NULL};

	return strcasestr(name, "time") || strcasestr(name, "elapsed") ||
	       parse_time_unit(name) > 0 || ecg_text_choose(names, name, NULL) >= 0;
}

static bool is_counter(const char *name)
{
	static const char *const names[] = {"",	   "n",	  "no",	   "no.", "nr",	   "index",
					    "idx", "row", "frame", "id",  "count", NULL};

	return strncasecmp(name, "sample", 6) == 0 || strncasecmp(name, "unnamed", 7) == 0 ||
	       ecg_text_choose(names, name, NULL) >= 0;
}

// The delimiter under which the line is a row of values; 0 if there is none.
static char find_delimiter(struct head *head, size_t index)
{
	double best = 0.5;
	char found = '\0';

	for (const char *delimiter = "\t;|, "; *delimiter; delimiter++) {
		double share = share_of_values(head, index, *delimiter);

		if (head->n_cells > 1 && share > best) {
			best = share;
			found = *delimiter;
		}
	}
	// One column of decimal commas, under its one heading.
	if (found == ',' && index > 0 && split(head, head->lines[index], ',') == 2 &&
	    !strpbrk(head->lines[index], ".\"") && !strchr(head->lines[index - 1], ',') &&
	    is_lead(parse_heading(head->lines[index - 1]).name))
		return ';';
	// A lone number may be a title, unless another follows.
	if (!found && share_of_values(head, index, ';') == 1 &&
	    (index + 1 == head->n_lines || share_of_values(head, index + 1, ';') == 1))
		return ';';
	return found;
}

// Of the lines above the data, the one that names most columns, or else the nearest full one.
static int find_header(struct head *head, size_t data, const struct csv_layout *layout)
{
	size_t most = 0;
	int found = -1;

	for (size_t i = data; i-- > 0;) {
		const char *line = head->lines[i] + strspn(head->lines[i], "#");
		size_t n_named = 0, n_filled = 0, n_units = 0;

		split(head, line, layout->delimiter);
		for (size_t k = 0; k < head->n_cells; k++) {
			struct csv_column column = parse_heading(head->cells[k]);
			bool unit = is_unit(unwrap(head->cells[k]));

			n_named += is_lead(column.name) || (is_time(column.name) && !unit);
			n_filled += column.name[strspn(column.name, "-=")] != '\0';
			n_units += unit;
		}
		bool full = 2 * n_filled > layout->n_columns &&
			    head->n_cells + 1 >= layout->n_columns && n_units < n_filled;
		if ((full || n_named > 1) && n_named + 1 > most) {
			most = n_named + 1;
			found = (int)i;
		}
	}
	return found;
}

static void read_header(struct head *head, const char *line, struct csv_layout *layout)
{
	size_t n_cells = split(head, line + strspn(line, "#"), layout->delimiter);

	// Headings with spaces in them, in a table that is laid out with spaces.
	if (layout->delimiter == ' ' && n_cells > layout->n_columns) {
		size_t n = 0;

		for (size_t i = 0; i < head->n_cells; i++)
			if (n > 0 && strchr("([", head->cells[i][0]))
				ECG_TEXT_SET(layout->columns[n - 1].unit, unwrap(head->cells[i]));
			else
				layout->columns[n++] = parse_heading(head->cells[i]);
		layout->n_columns = n;
		return;
	}
	for (size_t i = 0; i < head->n_cells; i++) {
		char *cell = head->cells[i];

		for (int origin = ECG_ORIGIN_SIMULATED; ecg_origin_names[origin]; origin++) {
			char *label = strstr(cell, ecg_origin_names[origin]);

			if (label && label > cell + 1 && label[-1] == '(') {
				layout->origin = origin;
				label[-2] = '\0';
			}
		}
		layout->columns[i] = parse_heading(cell);
	}
	layout->n_columns = head->n_cells;
}

static bool read_units(struct head *head, const char *line, struct csv_layout *layout)
{
	size_t n_units = 0, n_filled = 0;

	split(head, line, layout->delimiter);
	for (size_t i = 0; i < head->n_cells; i++) {
		head->cells[i] = unwrap(head->cells[i]);
		n_units += is_unit(head->cells[i]);
		n_filled += head->cells[i][0] != '\0';
	}
	if (n_units == 0 || 2 * n_units < n_filled)
		return false;
	for (size_t i = 0; i < head->n_cells; i++)
		if (head->cells[i][0])
			ECG_TEXT_SET(layout->columns[i].unit, head->cells[i]);
	return true;
}

// "Sample rate: 500 Hz", "Unit,µV".
static void read_title(char *line, struct csv_layout *layout)
{
	const char *rate = strcasestr(line, "sampl");
	char *unit = strcasestr(line, "unit");

	if (rate && (strcasestr(rate, "rate") || strcasestr(rate, "freq"))) {
		char number[16];

		rate += strcspn(rate, "0123456789");
		int length = (int)strspn(rate,
					 layout->delimiter == ',' ? "0123456789." : "0123456789.,");
		snprintf(number, sizeof(number), "%.*s", length, rate);
		if (ecg_text_to_number(number, &layout->rate_hz) == 0 && strcasestr(rate, "kHz"))
			layout->rate_hz *= 1000;
	}
	for (const char *word; (word = strsep(&unit, " \t,;:=\"()[]"));)
		if (ecg_unit_parse(word) > 0)
			ECG_TEXT_SET(layout->unit, word);
}

// Whether the column rises in even steps over the first rows, as only time and counters do.
static bool is_ramp(struct head *head, size_t data, size_t column, const struct csv_layout *layout)
{
	double before = NAN, least = INFINITY, most = 0;

	for (size_t i = data; i < head->n_lines; i++) {
		if (split(head, head->lines[i], layout->delimiter) <= column)
			break;
		double value = csv_parse(head->cells[column]).number;
		if (i > data && !(value > before))
			return false;
		if (i > data) {
			least = MIN(least, value - before);
			most = MAX(most, value - before);
		}
		before = value;
	}
	return most > 0 && most <= 2.01 * least;
}

static void find_text(struct head *head, size_t data, struct csv_layout *layout)
{
	bool has_number[CSV_MAX_COLUMNS] = {0};

	for (size_t i = data; i < head->n_lines; i++) {
		split(head, head->lines[i], layout->delimiter);
		for (size_t k = 0; k < head->n_cells; k++) {
			struct csv_column *column = &layout->columns[k];
			enum csv_kind kind = csv_parse(head->cells[k]).kind;

			has_number[k] |= kind == CSV_NUMBER || kind == CSV_CLOCK;
			// Text under a lead's name is a damaged value, not a column of labels.
			column->has_text = (column->has_text || (kind == CSV_TEXT && i == data)) &&
					   !has_number[k] &&
					   ecg_lead_parse(column->name) == ECG_LEAD_OTHER;
		}
	}
	// A delimiter at the end of the header does not have to be in the rows.
	layout->min_cells = layout->n_columns;
	while (layout->has_header && layout->min_cells > 1 &&
	       !*layout->columns[layout->min_cells - 1].name)
		layout->min_cells--;
}

static void find_time(struct head *head, size_t data, struct csv_layout *layout)
{
	layout->time = layout->counter = -1;
	for (int i = 0; layout->has_header && i < (int)layout->n_columns; i++) {
		const struct csv_column *column = &layout->columns[i];

		if (layout->time < 0 && *column->name &&
		    (is_time(column->name) || parse_time_unit(column->unit) > 0)) {
			layout->time = i;
			layout->time_unit_s =
				MAX(parse_time_unit(column->unit), parse_time_unit(column->name));
		} else if (layout->counter < 0 && is_counter(column->name) &&
			   is_ramp(head, data, (size_t)i, layout)) {
			layout->counter = i;
		}
	}
	if (layout->time < 0 && layout->counter != 0 && layout->n_columns > 1 &&
	    !is_lead(layout->columns[0].name) && is_ramp(head, data, 0, layout))
		layout->time = 0;
}

int csv_layout_find(struct ecg_lines *lines, struct csv_layout *layout, struct ecg_error *error)
{
	CLEANUP(head_freep) struct head *head = calloc(1, sizeof(*head));
	size_t data = 0;

	if (!head)
		return ecg_fail_memory(error);
	int r = read_head(lines, head, error);
	if (r < 0)
		return r;
	while (data < head->n_lines && data <= CSV_MAX_PREAMBLE_LINES &&
	       !(layout->delimiter = find_delimiter(head, data)))
		data++;
	if (!layout->delimiter)
		return ecg_fail_malformed(error,
					  "there is no table of numbers in the first %d lines",
					  CSV_MAX_PREAMBLE_LINES);
	layout->first_line = head->numbers[data];
	layout->n_columns = split(head, head->lines[data], layout->delimiter);
	if (layout->n_columns > CSV_MAX_COLUMNS)
		return ecg_fail_malformed(error,
					  "there are over %d columns; each lead must be one column",
					  CSV_MAX_COLUMNS);

	int header = find_header(head, data, layout);
	layout->has_header = header >= 0;
	if (layout->has_header)
		read_header(head, head->lines[header], layout);
	for (int i = 0; i < (int)data; i++) {
		if (i == header || (i > header && read_units(head, head->lines[i], layout)))
			continue;
		// A first row that is damaged must not pass for a title.
		if (layout->has_header && i > header &&
		    isdigit((uint8_t)head->lines[i][strspn(head->lines[i], "-\" ")]))
			layout->first_line = MIN(layout->first_line, head->numbers[i]);
		read_title(head->lines[i], layout);
	}
	find_text(head, data, layout);
	find_time(head, data, layout);
	return 0;
}
