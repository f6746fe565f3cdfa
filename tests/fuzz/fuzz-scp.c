// SPDX-License-Identifier: MIT
// The checksum is made right, or nearly every input would stop there.
#include "formats/scp/scp.h"
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	CLEANUP(freep) uint8_t *copy = malloc(size + 1);

	if (!copy)
		return 0;
	memcpy(copy, data, size);
	if (size >= SCP_FILE_HEADER_SIZE && get_le32(data + 2) >= 2) {
		uint16_t crc = scp_crc(SCP_CRC_START, data + 2, MIN(size, get_le32(data + 2)) - 2);

		copy[0] = crc & 0xff;
		copy[1] = crc >> 8;
	}
	fuzz_put("in.scp", copy, size);
	fuzz_read(&ecg_read_scp, "in.scp");
	return 0;
}
