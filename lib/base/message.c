// SPDX-License-Identifier: MIT
#include "base/message.h"

void ecg_list_add(char list[static ECG_LIST_SIZE], const char *item)
{
	size_t length = strlen(list);

	if (length + strlen(item) + 16 < ECG_LIST_SIZE)
		snprintf(list + length, ECG_LIST_SIZE - length, "%s%s", length ? ", " : "",
			 *item ? item : "(unnamed)");
	else if (length < 3 || strcmp(list + length - 3, "...") != 0)
		snprintf(list + length, ECG_LIST_SIZE - length, " ...");
}

void ecg_warn_about(void (*on_warning)(void *userdata, const char *message), void *userdata,
		    const char *path, const char *format, va_list args)
{
	struct ecg_error line;
	char text[sizeof(line.message)];

	if (!on_warning)
		return;
	vsnprintf(text, sizeof(text), format, args);
	ecg_error_set(&line, 0, "%s: %s", path, text);
	on_warning(userdata, line.message);
}
