// SPDX-License-Identifier: MIT
// An input is the files of a record, one after another with SEPARATOR between them.
#include "tests/fuzz/harness.h"

#define SEPARATOR "--next--"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const names[] = {"in.hea", "in.dat", "in.ecgd", "a.hea", "b.hea"};
	const uint8_t *end = data + size;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const uint8_t *next =
			memmem(data, (size_t)(end - data), SEPARATOR, strlen(SEPARATOR));

		fuzz_put(names[i], data, (size_t)((next ? next : end) - data));
		data = next ? next + strlen(SEPARATOR) : end;
	}
	fuzz_read(&ecg_read_wfdb, names[0]);
	return 0;
}
