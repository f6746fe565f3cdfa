// SPDX-License-Identifier: MIT
#include "daemon/source/source.h"

#include <stdarg.h>
#include <strings.h>

void source_info_add_lack(struct source_info *info, const char *format, ...)
{
	size_t length = strlen(info->lacks);
	char text[sizeof(info->lacks)];
	va_list arguments;

	va_start(arguments, format);
	(void)vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	(void)snprintf(info->lacks + length, sizeof(info->lacks) - length, "%s%s",
		       length ? "; " : "", text);
}

int source_find(const char *name, const struct source_ops **ret_ops, const char **ret_argument,
		struct ecg_error *error)
{
	static const struct source_ops *const kinds[] = {&source_iio_ops, &source_simulator_ops,
							 &source_replay_ops};
	size_t length = strcspn(name, ":");

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		if (strlen(kinds[i]->name) != length ||
		    strncasecmp(kinds[i]->name, name, length) != 0)
			continue;
		if (ret_ops)
			*ret_ops = kinds[i];
		if (ret_argument)
			*ret_argument = name[length] && name[length + 1] ? name + length + 1 : NULL;
		return 0;
	}
	return ecg_fail(error, -EINVAL,
			"\"%s\" is not one of iio[:URI], simulator[:SCENARIO] or replay:FILE",
			name);
}
