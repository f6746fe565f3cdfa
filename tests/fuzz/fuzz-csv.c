// SPDX-License-Identifier: MIT
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_put("in.csv", data, size);
	fuzz_read(&ecg_read_csv, "in.csv");
	return 0;
}
