// SPDX-License-Identifier: MIT
#include "verify/words.h"

#include <stdarg.h>

#include "model/text.h"

void ecg_words_add(char *text, size_t size, const char *format, ...)
{
	size_t used = strlen(text);
	char piece[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(piece, sizeof(piece), format, arguments);
	va_end(arguments);
	ecg_text_copy(text + used, size - used, piece);
}
