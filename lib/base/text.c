// SPDX-License-Identifier: MIT
#include "base/text.h"

#include <locale.h>
#include <math.h>
#include <strings.h>

static bool is_continuation(char c)
{
	return ((unsigned char)c & 0xc0) == 0x80;
}

static bool is_space(char c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

bool ecg_text_copy(char *to, size_t size, const char *from)
{
	size_t length = strlen(from);
	bool fits = length < size;

	if (!fits)
		for (length = size - 1; length > 0 && is_continuation(from[length]);)
			length--;
	memmove(to, from, length);
	to[length] = '\0';
	return fits;
}

void ecg_text_add_va(char *text, size_t size, const char *separator, const char *format,
		     va_list arguments)
{
	size_t used = strlen(text);
	char piece[2048];

	if (used > 0)
		ecg_text_copy(text + used, size - used, separator);
	used = strlen(text);
	vsnprintf(piece, sizeof(piece), format, arguments);
	ecg_text_copy(text + used, size - used, piece);
}

void ecg_text_add(char *text, size_t size, const char *separator, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	ecg_text_add_va(text, size, separator, format, arguments);
	va_end(arguments);
}

size_t ecg_utf8_length(const char *text)
{
	static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
	unsigned char first = (unsigned char)text[0];

	if (first < 0x80)
		return first != 0;
	if (first < 0xc0 || first >= 0xf8)
		return 0;

	size_t length = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2;
	uint32_t code = first & (0x7fU >> length);
	for (size_t i = 1; i < length; i++) {
		if (!is_continuation(text[i]))
			return 0;
		code = code << 6 | ((unsigned char)text[i] & 0x3fU);
	}
	// D-Bus refuses surrogates and non-characters as well as overlong forms.
	if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ||
	    (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe)
		return 0;
	return length;
}

bool ecg_text_is_utf8(const char *text)
{
	size_t length;

	while ((length = ecg_utf8_length(text)) > 0)
		text += length;
	return *text == '\0';
}

void ecg_text_make_printable(char *text)
{
	while (*text) {
		size_t length = ecg_utf8_length(text);
		unsigned char first = (unsigned char)text[0];

		if (length == 0)
			*text = '?';
		else if (first < ' ' || first == 0x7f ||
			 (first == 0xc2 && (unsigned char)text[1] < 0xa0))
			memset(text, ' ', length);
		text += MAX(length, 1);
	}
}

char *ecg_text_trim(char *text)
{
	while (is_space(*text))
		text++;
	for (size_t length = strlen(text); length > 0 && is_space(text[length - 1]); length--)
		text[length - 1] = '\0';
	return text;
}

int ecg_text_to_number(const char *text, double *ret)
{
	char copy[64];
	char *end;

	if (!ECG_TEXT_SET(copy, text))
		return -EINVAL;
	char *number = ecg_text_trim(copy);
	char *comma = strchr(number, ',');
	if (comma)
		*comma = '.';

	locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
	if (!plain)
		return -ENOMEM;
	double value = strtod_l(number, &end, plain);
	freelocale(plain);
	if (end == number || *end || !isfinite(value))
		return -EINVAL;
	*ret = value;
	return 0;
}

int ecg_text_to_range(const char *text, unsigned least, unsigned most, unsigned *ret,
		      struct ecg_error *error)
{
	double value;

	if (ecg_text_to_number(text, &value) < 0 || value != floor(value) || value < least ||
	    value > most)
		return ecg_fail(error, -EINVAL, "\"%s\" is not a whole number from %u to %u", text,
				least, most);
	*ret = (unsigned)value;
	return 0;
}

int ecg_text_to_bool(const char *text)
{
	static const char *const names[] = {"no", "yes", "false", "true", "off",
					    "on", "0",	 "1",	  NULL};
	int index = ecg_text_choose(names, text, NULL);

	return index < 0 ? index : index % 2;
}

int ecg_text_choose(const char *const *names, const char *text, struct ecg_error *error)
{
	char choices[sizeof(error->message)] = "";

	for (int i = 0; names[i]; i++)
		if (strcasecmp(names[i], text) == 0)
			return i;
	for (size_t i = 0; names[i]; i++)
		ecg_text_add(choices, sizeof(choices), ", ", "%s", names[i]);
	return ecg_fail(error, -EINVAL, "\"%s\" is not one of %s", text, choices);
}

bool ecg_text_same_key(const char *a, const char *b)
{
	for (;; a++, b++) {
		a += strspn(a, " -_");
		b += strspn(b, " -_");
		if (strncasecmp(a, b, 1) != 0)
			return false;
		if (!*a)
			return true;
	}
}
