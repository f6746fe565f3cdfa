// SPDX-License-Identifier: MIT
#include "formats/decoder.h"

#include <stdarg.h>

void ecg_decoder_warn(const struct ecg_decoder *decoder, const char *format, ...)
{
	struct ecg_error line;
	char text[sizeof(line.message)];
	va_list args;

	if (!decoder->options.on_warning)
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	ecg_error_set(&line, 0, "%s: %s", decoder->path, text);
	decoder->options.on_warning(decoder->options.userdata, line.message);
}
