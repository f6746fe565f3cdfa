// SPDX-License-Identifier: MIT
#include "base/util.h"

#include <errno.h>
#include <unistd.h>

void closep(int *fd)
{
	int saved = errno;

	if (*fd >= 0)
		close(*fd);
	*fd = -1;
	errno = saved;
}

int ecg_grow(void *array, size_t *capacity, size_t needed, size_t element_size)
{
	if (needed <= *capacity)
		return 0;

	size_t count = MAX(needed, *capacity + *capacity / 2 + 16);
	void *grown = reallocarray(*(void **)array, count, element_size);
	if (!grown)
		return -ENOMEM;
	*(void **)array = grown;
	*capacity = count;
	return 0;
}
