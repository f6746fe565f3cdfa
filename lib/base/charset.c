// SPDX-License-Identifier: MIT
#include "base/charset.h"

#include <iconv.h>

#include "base/text.h"

#define LONGEST_FIELD 1024

size_t ecg_utf8_put(char *to, uint32_t code)
{
	size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;

	for (size_t i = length - 1; i > 0; i--, code >>= 6)
		to[i] = (char)(0x80 | (code & 0x3f));
	to[0] = (char)(length == 1 ? code : (0xff00U >> length) | code);
	return length;
}

void ecg_latin1_to_utf8(char *text)
{
	size_t from = strlen(text);
	size_t to = from;

	for (size_t i = 0; i < from; i++)
		to += (uint8_t)text[i] >> 7;
	text[to] = '\0';
	while (from-- > 0) {
		uint8_t code = (uint8_t)text[from];

		to -= 1U + (code >> 7);
		ecg_utf8_put(text + to, code);
	}
}

static bool convert(const char *charset, char *from, char *to, size_t size)
{
	iconv_t converter = iconv_open("UTF-8", charset);
	size_t left = strlen(from), room = size - 1;

	if ((intptr_t)converter == -1)
		return false;
	bool done = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
	*to = '\0';
	iconv_close(converter);
	return done;
}

void ecg_text_decode(const char *charset, const void *bytes, size_t n_bytes, char *text,
		     size_t size)
{
	char raw[2 * LONGEST_FIELD + 1] = "", converted[4 * LONGEST_FIELD];
	char *result = raw;

	if (n_bytes > 0)
		memcpy(raw, bytes, MIN(n_bytes, LONGEST_FIELD));
	if (charset && convert(charset, raw, converted, sizeof(converted)))
		result = converted;
	else if (!ecg_text_is_utf8(raw))
		ecg_latin1_to_utf8(raw);
	ecg_text_make_printable(result);
	ecg_text_copy(text, size, ecg_text_trim(result));
}

bool ecg_text_is_ascii(const char *text)
{
	while (*text && (uint8_t)*text < 0x80)
		text++;
	return !*text;
}

void ecg_text_append(char *text, size_t size, const char *more)
{
	size_t length = strlen(text);

	if (length > 0 && *more && length + 2 < size)
		text[length++] = ' ';
	ecg_text_copy(text + length, size - length, more);
}
