// SPDX-License-Identifier: MIT
#include "formats/scp/scp.h"

uint16_t scp_crc(uint16_t crc, const void *bytes, size_t size)
{
	// Eight steps of dividing by x^16 + x^12 + x^5 + 1 at once.
	for (const uint8_t *byte = bytes; size > 0; size--, byte++) {
		unsigned top = crc >> 8 ^ *byte;

		top ^= top >> 4;
		crc = (uint16_t)((unsigned)crc << 8 ^ top << 12 ^ top << 5 ^ top);
	}
	return crc;
}
