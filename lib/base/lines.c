// SPDX-License-Identifier: MIT
#include "base/lines.h"

#include "base/charset.h"
#include "base/file.h"
#include "base/text.h"

#define BYTE_ORDER_MARK 0xfeff
#define REPLACEMENT 0xfffd
#define END_OF_FILE_MARK 0x1a // left by DOS programs

struct ecg_lines {
	int fd;
	uint64_t size;
	unsigned unit_size;
	bool big_endian;

	uint64_t offset; // of the first byte after the buffer
	size_t at, filled;
	size_t number;
	bool after_cr, ended;
	uint8_t buffer[32768];
	char line[2 * (ECG_MAX_LINE_SIZE + 4)];
};

// Text without a mark gives its encoding away by the zeros around its first characters.
static void find_encoding(struct ecg_lines *lines, const uint8_t head[static 4])
{
	bool zero[4] = {!head[0], !head[1], !head[2], !head[3]};
	bool little_mark = head[0] == 0xff && head[1] == 0xfe;
	bool big_mark = head[0] == 0xfe && head[1] == 0xff;

	lines->big_endian = big_mark || zero[0];
	if ((zero[0] && zero[1]) || (zero[2] && zero[3]))
		lines->unit_size = 4;
	else
		lines->unit_size = little_mark || big_mark || zero[0] || zero[1] ? 2 : 1;
}

int ecg_lines_open(const char *path, struct ecg_lines **ret, struct ecg_error *error)
{
	CLEANUP(ecg_lines_freep) struct ecg_lines *lines = malloc(sizeof(*lines));
	uint8_t head[4] = "    ";

	if (!lines)
		return ecg_fail_memory(error);
	lines->fd = ecg_file_open(path, &lines->size, error);
	if (lines->fd < 0)
		return lines->fd;
	int r = ecg_file_read(lines->fd, 0, head, MIN(sizeof(head), lines->size), error);
	if (r < 0)
		return r;
	find_encoding(lines, head);
	ecg_lines_rewind(lines);
	*ret = TAKE_PTR(lines);
	return 0;
}

void ecg_lines_free(struct ecg_lines *lines)
{
	if (lines)
		closep(&lines->fd);
	free(lines);
}

void ecg_lines_rewind(struct ecg_lines *lines)
{
	lines->offset = lines->at = lines->filled = lines->number = 0;
	lines->after_cr = lines->ended = false;
}

// Returns 1, 0 at the end, or a negative errno.
static inline int next_unit(struct ecg_lines *lines, uint32_t *ret, struct ecg_error *error)
{
	if (lines->at + lines->unit_size > lines->filled) {
		lines->at = 0;
		lines->filled = MIN(sizeof(lines->buffer), lines->size - lines->offset);
		if (lines->filled < lines->unit_size)
			return 0;
		int r = ecg_file_read(lines->fd, lines->offset, lines->buffer, lines->filled,
				      error);
		if (r < 0)
			return r;
		lines->offset += lines->filled;
	}

	const uint8_t *bytes = lines->buffer + lines->at;
	uint32_t unit = 0;

	if (lines->unit_size == 1)
		unit = bytes[0];
	else
		for (unsigned i = 0; i < lines->unit_size; i++)
			unit = unit << 8 | bytes[lines->big_endian ? i : lines->unit_size - 1 - i];
	lines->at += lines->unit_size;
	*ret = unit;
	return 1;
}

static uint32_t whole_character(struct ecg_lines *lines, uint32_t unit)
{
	uint32_t low;

	if ((unit & ~0x3ffU) == 0xd800 && next_unit(lines, &low, NULL) > 0 &&
	    (low & ~0x3ffU) == 0xdc00)
		return 0x10000 + ((unit & 0x3ff) << 10 | (low & 0x3ff));
	return (unit & ~0x7ffU) == 0xd800 || unit > 0x10ffff ? REPLACEMENT : unit;
}

int ecg_lines_next(struct ecg_lines *lines, char **ret, struct ecg_error *error)
{
	char *line = lines->line;
	size_t length = 0;
	uint32_t unit = 0, all_bits = 0;
	int r;

	while ((r = next_unit(lines, &unit, error)) > 0) {
		if (unit == '\r' || (unit == '\n' && (length > 0 || !lines->after_cr)))
			break;
		if (unit == '\n' || unit == END_OF_FILE_MARK) {
			lines->after_cr = false;
			continue;
		}
		if (unit == 0)
			return ecg_fail(error, -EBADMSG, "line %zu is binary data, not text",
					lines->number + 1);
		if (length >= ECG_MAX_LINE_SIZE)
			return ecg_fail(error, -EBADMSG, "line %zu is longer than %d bytes",
					lines->number + 1, ECG_MAX_LINE_SIZE);
		all_bits |= unit;
		if (lines->unit_size == 1)
			line[length++] = (char)unit;
		else
			length += ecg_utf8_put(line + length, whole_character(lines, unit));
	}
	if (r < 0 || (r == 0 && length == 0))
		return r;
	line[length] = '\0';
	lines->number++;
	lines->ended = r > 0;
	lines->after_cr = r > 0 && unit == '\r';

	char mark[4];
	size_t mark_size = ecg_utf8_put(mark, BYTE_ORDER_MARK);
	while (all_bits >= 0x80 && strncmp(line, mark, mark_size) == 0)
		line += mark_size;
	if (all_bits >= 0x80 && lines->unit_size == 1 && !ecg_text_is_utf8(line))
		ecg_latin1_to_utf8(line);
	*ret = line;
	return 1;
}

size_t ecg_lines_number(const struct ecg_lines *lines)
{
	return lines->number;
}

bool ecg_lines_ended(const struct ecg_lines *lines)
{
	return lines->ended;
}

double ecg_lines_fraction(const struct ecg_lines *lines)
{
	return (double)lines->offset / (double)MAX(lines->size, 1);
}
