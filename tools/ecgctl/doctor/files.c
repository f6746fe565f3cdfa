// SPDX-License-Identifier: MIT
#include "ecgctl/doctor/files.h"

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

struct path path_of(const struct doctor *d, const char *format, ...)
{
	struct path path;
	va_list arguments;

	ECG_TEXT_SET(path.text, d->root);
	va_start(arguments, format);
	ecg_text_add_va(path.text, sizeof(path.text), "", format, arguments);
	va_end(arguments);
	return path;
}

struct path attribute(const struct doctor *d, const char *name)
{
	return path_of(d, "%s/%s", d->folder, name);
}

struct path path_beside(const char *path, const char *name)
{
	struct path beside = {""};

	ecg_text_add(beside.text, sizeof(beside.text), "", "%.*s%s", (int)(basename(path) - path),
		     path, name);
	return beside;
}

bool file_exists(struct path path)
{
	return access(path.text, F_OK) == 0;
}

struct value file_text(struct path path)
{
	CLEANUP(closep) int fd = open(path.text, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	struct value raw = {""}, value;
	const ssize_t length = fd < 0 ? 0 : read(fd, raw.text, sizeof(raw.text) - 1);

	for (ssize_t i = 0; i < length; i++)
		if (raw.text[i] == '\0')
			raw.text[i] = ' ';
	ecg_text_make_printable(raw.text);
	ECG_TEXT_SET(value.text, ecg_text_trim(raw.text));
	return value;
}

double file_number(struct path path)
{
	double number;

	return ecg_text_to_number(file_text(path).text, &number) < 0 ? NAN : number;
}

int file_write(struct path path, const char *text)
{
	CLEANUP(closep) int fd = open(path.text, O_WRONLY | O_CLOEXEC | O_TRUNC);

	return fd < 0 || write(fd, text, strlen(text)) < 0 ? -errno : 0;
}

struct value file_target(struct path path)
{
	struct path target = {""};
	struct value value = {""};

	if (readlink(path.text, target.text, sizeof(target.text) - 1) > 0)
		ECG_TEXT_SET(value.text, basename(target.text));
	return value;
}

glob_t files_matching(struct path pattern)
{
	glob_t found = {0};

	(void)glob(pattern.text, 0, NULL, &found);
	return found;
}
