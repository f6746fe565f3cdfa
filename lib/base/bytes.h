// SPDX-License-Identifier: MIT
// Little-endian numbers in files.
#pragma once

#include "base/util.h"

// Part of a file in memory.
struct ecg_bytes {
	const uint8_t *data;
	size_t size;
};

// Moves the first `size` bytes of *rest to *ret. False, and no change, if there are fewer.
static inline bool take_bytes(struct ecg_bytes *rest, size_t size, struct ecg_bytes *ret)
{
	if (size > rest->size || !rest->data)
		return false;
	*ret = (struct ecg_bytes){rest->data, size};
	*rest = (struct ecg_bytes){rest->data + size, rest->size - size};
	return true;
}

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

static inline void put_le16(FILE *file, unsigned value)
{
	putc_unlocked((int)(value & 0xff), file);
	putc_unlocked((int)(value >> 8 & 0xff), file);
}

static inline void put_le32(FILE *file, uint32_t value)
{
	put_le16(file, value);
	put_le16(file, value >> 16);
}

// The low `bits` of `value` as a two's complement number.
static inline int32_t sign_extend(uint32_t value, unsigned bits)
{
	return (int32_t)(value << (32 - bits)) >> (32 - bits);
}
