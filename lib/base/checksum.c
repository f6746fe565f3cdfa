// SPDX-License-Identifier: MIT
#include "base/checksum.h"

#include <inttypes.h>

#define PROGRAM "/proc/self/exe"
#define POLYNOMIAL 0x04c11db7U // ISO/IEC 8802-3

static uint32_t add_byte(const uint32_t *table, uint32_t crc, uint8_t byte)
{
	return crc << 8 ^ table[crc >> 24 ^ byte];
}

int ecg_software_checksum(char ret[static ECG_CHECKSUM_SIZE], struct ecg_error *error)
{
	CLEANUP(fclosep) FILE *file = fopen(PROGRAM, "rbe");
	uint32_t table[256], crc = 0;
	uint64_t length = 0;
	uint8_t block[4096];

	if (!file)
		return ecg_fail_errno(error, PROGRAM);
	for (uint32_t byte = 0; byte < ARRAY_SIZE(table); byte++) {
		table[byte] = byte << 24;
		for (unsigned bit = 0; bit < 8; bit++)
			table[byte] = table[byte] << 1 ^ (table[byte] >> 31 ? POLYNOMIAL : 0);
	}
	for (size_t n; (n = fread(block, 1, sizeof(block), file)) > 0; length += n)
		for (size_t i = 0; i < n; i++)
			crc = add_byte(table, crc, block[i]);
	if (ferror(file))
		return ecg_fail_errno(error, PROGRAM);
	for (; length > 0; length >>= 8)
		crc = add_byte(table, crc, (uint8_t)length);
	snprintf(ret, ECG_CHECKSUM_SIZE, "%" PRIu32, ~crc);
	return 0;
}
