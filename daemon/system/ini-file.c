// SPDX-License-Identifier: MIT
#include "daemon/system/ini-file.h"

#include <ini.h>

#include "base/lines.h"
#include "base/text.h"

_Static_assert(INI_MAX_LINE <= INI_FILE_LINE_SIZE, "a value must fit its copy");

struct parser {
	struct ecg_lines *lines;
	const char *const *sections;
	ini_entry_fn *function;
	void *userdata;
	int line, failed_line;
	struct ecg_error error;
};

// inih knows ";" as the start of a comment after a value, but not "#" or quotes.
static char *bare_value(char *value)
{
	char *close = value[0] == '"' || value[0] == '\'' ? strchr(value + 1, value[0]) : NULL;

	if (close) {
		*close = '\0';
		return value + 1;
	}
	for (char *c = value; *c; c++)
		if (*c == '#' && (c == value || c[-1] == ' ' || c[-1] == '\t')) {
			*c = '\0';
			break;
		}
	return ecg_text_trim(value);
}

static int on_key(void *userdata, const char *section, const char *key, const char *value)
{
	struct parser *p = userdata;
	char copy[INI_FILE_LINE_SIZE];

	ECG_TEXT_SET(copy, section);
	int r = ecg_text_choose(p->sections, ecg_text_trim(copy), &p->error);
	if (r < 0 && !*section) {
		ecg_error_set(&p->error, r, "%s: comes before any [section]", key);
	} else if (r < 0) {
		ecg_error_prefix(&p->error, r, "section");
	} else {
		ECG_TEXT_SET(copy, value);
		r = p->function(p->userdata, &(struct ini_entry){p->line, r, key, bare_value(copy)},
				&p->error);
		if (r < 0)
			ecg_error_prefix(&p->error, r, "%s", key);
	}
	if (r < 0)
		p->failed_line = p->line;
	return r >= 0;
}

// Text that is pasted from a web page or a word processor has no-break spaces.
static void make_spaces_plain(char *line)
{
	static const char no_break[] = "\u00a0";

	while ((line = strstr(line, no_break))) {
		*line++ = ' ';
		memmove(line, line + 1, strlen(line));
	}
}

// Drops indentation, which inih would take as the continuation of a value, and comments, which
// may be longer than its buffer.
static char *next_line(char *buffer, int size, void *userdata)
{
	struct parser *p = userdata;
	char *line;

	if (p->failed_line)
		return NULL;
	p->line++;
	int r = ecg_lines_next(p->lines, &line, &p->error);
	if (r < 0)
		p->failed_line = p->line;
	if (r <= 0)
		return NULL;

	make_spaces_plain(line);
	line = ecg_text_trim(line);
	size_t length = strlen(line);
	if (*line == '#' || *line == ';')
		length = 0;
	if (length + 2 > (size_t)size) {
		ecg_error_set(&p->error, -EINVAL, "the line is longer than %d bytes", size - 2);
		p->failed_line = p->line;
		return NULL;
	}
	snprintf(buffer, size, "%.*s\n", (int)length, line);
	return buffer;
}

int ini_file_read(const char *path, const char *const *sections, ini_entry_fn *function,
		  void *userdata, struct ecg_error *error)
{
	CLEANUP(ecg_lines_freep) struct ecg_lines *lines = NULL;

	int r = ecg_lines_open(path, &lines, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", path);

	struct parser p = {lines, sections, function, userdata};
	int line = ini_parse_stream(next_line, &p, on_key, &p);
	if (line < 0)
		return ecg_fail_memory(error);
	if (line > 0 && line != p.failed_line)
		return ecg_fail(error, -EINVAL, "%s:%d: expected [section] or key = value", path,
				line);
	if (p.failed_line)
		return ecg_fail(error, -EINVAL, "%s:%d: %s", path, p.failed_line, p.error.message);
	return 0;
}
