// SPDX-License-Identifier: MIT
#include "formats/csv/cells.h"

#include <math.h>

#include "base/text.h"
#include "model/datetime.h"

#define MINUS_SIGN "\u2212"
#define MAX_DIGITS 18 // that a uint64_t holds
#define MAX_EXPONENT 400

// The length of the white space at `text`, no-break spaces and zero-width ones included.
static inline size_t space_at(const char *text)
{
	if ((uint8_t)*text < 0x80)
		return *text == ' ' || *text == '\t';
	if (strncmp(text, "\u00a0", 2) == 0)
		return 2;
	return strncmp(text, "\u202f", 3) == 0 || strncmp(text, "\u200b", 3) == 0 ? 3 : 0;
}

// Ends the cell that starts at *line, and moves *line to the next one or to NULL.
static char *cut_cell(char **line, char delimiter)
{
	char *from = *line;
	size_t space;

	while ((*from != delimiter || delimiter == ' ') && (space = space_at(from)) > 0)
		from += space;

	char *cell = from, *to = from, *end = from;
	char quote = *from == '"' || (*from == '\'' && delimiter == ' ') ? *from++ : '\0';

	while (*from) {
		if (*from == quote && *++from != quote) {
			quote = '\0';
			continue;
		}
		if (!quote && (*from == delimiter || (delimiter == ' ' && *from == '\t')))
			break;
		space = space_at(from);
		if (space > 0 && to == cell) {
			from += space;
			continue;
		}
		for (size_t i = 0; i < MAX(space, 1); i++)
			*to++ = *from++;
		if (space == 0)
			end = to;
	}
	*line = *from && (delimiter != ' ' || from[strspn(from, " \t")]) ? from + 1 : NULL;
	*end = '\0';
	return cell;
}

size_t csv_split(char *line, char delimiter, char **cells, size_t most)
{
	size_t n = 0;

	for (; line; n++) {
		char *cell = cut_cell(&line, delimiter);

		if (n < most)
			cells[n] = cell;
	}
	return n;
}

bool csv_is_comment(const char *line)
{
	return line[0] == '#' && line[1] != '#' && !(line[1] >= 'A' && line[1] <= 'Z');
}

static inline bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline bool take_sign(const char **text)
{
	bool negative = **text == '-';

	if (negative || **text == '+') {
		++*text;
	} else if (**text == MINUS_SIGN[0] && strncmp(*text, MINUS_SIGN, strlen(MINUS_SIGN)) == 0) {
		*text += strlen(MINUS_SIGN);
		negative = true;
	}
	return negative;
}

static double times_power_of_ten(double value, int exponent)
{
	static const double powers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};

	if (exponent <= 0 && -exponent < (int)ARRAY_SIZE(powers))
		return value / powers[-exponent];
	return value * pow(10, exponent);
}

// Not strtod(), which would take most of the time, and depends on the locale.
static bool parse_number(const char *text, struct csv_value *value)
{
	bool negative = take_sign(&text), leading_zero = *text == '0';
	int n_digits = 0, n_whole = 0, n_kept = 0, exponent = 0;
	uint64_t digits = 0;

	for (; is_digit(*text) || (!value->mark && (*text == '.' || *text == ',')); text++) {
		if (!is_digit(*text)) {
			value->mark = *text;
			n_whole = n_digits;
			continue;
		}
		n_digits++;
		if (n_kept < MAX_DIGITS) {
			digits = digits * 10 + (uint64_t)(*text - '0');
			n_kept += digits > 0;
			exponent -= value->mark != 0;
		} else {
			exponent += !value->mark;
		}
	}
	value->grouped =
		!leading_zero && n_whole >= 1 && n_whole <= 3 && n_digits == n_whole + 3 && !*text;
	if (*text == 'e' || *text == 'E') {
		int power = 0;

		text++;
		bool down = take_sign(&text);
		if (!is_digit(*text))
			return false;
		for (; is_digit(*text); text++)
			power = MIN(power * 10 + *text - '0', MAX_EXPONENT);
		exponent += down ? -power : power;
	}
	value->decimals = -exponent;
	value->number = times_power_of_ten(negative ? -(double)digits : (double)digits, exponent);
	return n_digits > 0 && !*text && isfinite(value->number);
}

// "0:00.002", "12:30:05.250" or "2024-05-01 12:30:05.250", perhaps in brackets or quotes.
static bool parse_clock(const char *cell, struct csv_value *value)
{
	const struct ecg_datetime zero = {.date = {2000, 1, 1}};
	struct ecg_datetime time = zero;
	struct csv_value fraction = {0};
	char text[ECG_DATETIME_SIZE];

	ECG_TEXT_SET(text, cell + strspn(cell, "'["));
	text[strcspn(text, "']")] = '\0';
	if (!strchr(text, ':') ||
	    (!ecg_clock_parse(text, &time) && !ecg_datetime_parse(text, &time)))
		return false;

	// The parsers keep only milliseconds.
	char *mark = strpbrk(text, ".,");
	if (mark) {
		mark[1 + strspn(mark + 1, "0123456789")] = '\0';
		parse_number(mark, &fraction);
	}
	time.millisecond = 0;
	*value = (struct csv_value){CSV_CLOCK, ecg_datetime_between(zero, time) + fraction.number,
				    .decimals = fraction.decimals};
	return true;
}

struct csv_value csv_parse(const char *cell)
{
	static const char *const missing[] = {"nan",  "-nan", "na",	"n/a",	  "#n/a", "null",
					      "none", "-",    "\u2014", "\u2013", NULL};
	struct csv_value value = {CSV_NUMBER};

	if (!*cell)
		return (struct csv_value){CSV_EMPTY, NAN};
	if (parse_number(cell, &value) || parse_clock(cell, &value))
		return value;
	return (struct csv_value){
		ecg_text_choose(missing, cell, NULL) >= 0 ? CSV_MISSING : CSV_TEXT, NAN};
}
