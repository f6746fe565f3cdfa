// SPDX-License-Identifier: MIT
// Little-endian numbers in files.
#pragma once

#include <stdint.h>

static inline uint16_t get_le16(const uint8_t *bytes)
{
	return (uint16_t)(bytes[0] | bytes[1] << 8);
}

static inline uint32_t get_le24(const uint8_t *bytes)
{
	return get_le16(bytes) | (uint32_t)bytes[2] << 16;
}

static inline uint32_t get_le32(const uint8_t *bytes)
{
	return get_le24(bytes) | (uint32_t)bytes[3] << 24;
}

// The low `bits` of `value` as a two's complement number.
static inline int32_t sign_extend(uint32_t value, unsigned bits)
{
	return (int32_t)(value << (32 - bits)) >> (32 - bits);
}
