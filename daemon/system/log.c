// SPDX-License-Identifier: MIT
#include "daemon/system/log.h"

#include <stdarg.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

// The variable is inherited by programs whose output goes elsewhere (systemd.exec(5)).
static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	char ours[48];
	struct stat st;

	if (!stream || fstat(STDERR_FILENO, &st) < 0)
		return false;
	snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)st.st_dev, (uintmax_t)st.st_ino);
	return strcmp(stream, ours) == 0;
}

void log_line(int priority, const char *format, ...)
{
	char line[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	ecg_text_make_printable(line);
	if (stderr_is_journal())
		fprintf(stderr, "<%d>%s\n", priority, line);
	else
		fprintf(stderr, "ecgd: %s\n", line);
}
