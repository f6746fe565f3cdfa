// SPDX-License-Identifier: MIT
#include "formats/wfdb/samples.h"

#include "base/bytes.h"

// Defines unpack_FORMAT() from what makes the samples `s` of one group from its bytes `b`.
#define UNPACK(format, n_samples, n_bytes, ...)                                                    \
	static void unpack_##format(const uint8_t *restrict b, size_t n_groups,                    \
				    int32_t *restrict s)                                           \
	{                                                                                          \
		for (; n_groups > 0; n_groups--, b += (n_bytes), s += (n_samples)) {               \
			__VA_ARGS__;                                                               \
		}                                                                                  \
	}

// clang-format off
UNPACK(8, 1, 1, s[0] = sign_extend(b[0], 8))
UNPACK(16, 1, 2, s[0] = sign_extend(get_le16(b), 16))
UNPACK(24, 1, 3, s[0] = sign_extend(get_le24(b), 24))
UNPACK(32, 1, 4, s[0] = (int32_t)get_le32(b))
UNPACK(61, 1, 2, s[0] = sign_extend(b[0] << 8 | b[1], 16))
UNPACK(80, 1, 1, s[0] = b[0] - 0x80)
UNPACK(160, 1, 2, s[0] = get_le16(b) - 0x8000)
UNPACK(212, 2, 3,
	s[0] = sign_extend(get_le16(b), 12);
	s[1] = sign_extend((b[1] & 0xf0) << 4 | b[2], 12))
UNPACK(310, 3, 4,
	s[0] = sign_extend(get_le16(b) >> 1, 10);
	s[1] = sign_extend(get_le16(b + 2) >> 1, 10);
	s[2] = sign_extend(b[1] >> 3 | (b[3] >> 3) << 5, 10))
UNPACK(311, 3, 4,
	s[0] = sign_extend(get_le32(b), 10);
	s[1] = sign_extend(get_le32(b) >> 10, 10);
	s[2] = sign_extend(get_le32(b) >> 20, 10))

static const struct wfdb_packing packings[] = {
	{8, 1, 1, INT32_MIN, unpack_8},
	{16, 1, 2, -0x8000, unpack_16},
	{24, 1, 3, -0x800000, unpack_24},
	{32, 1, 4, INT32_MIN, unpack_32},
	{61, 1, 2, -0x8000, unpack_61},
	{80, 1, 1, -0x80, unpack_80},
	{160, 1, 2, -0x8000, unpack_160},
	{212, 2, 3, -0x800, unpack_212},
	{310, 3, 4, -0x200, unpack_310},
	{311, 3, 4, -0x200, unpack_311},
};
// clang-format on

const struct wfdb_packing *wfdb_packing_find(unsigned format)
{
	for (size_t i = 0; i < ARRAY_SIZE(packings); i++)
		if (packings[i].format == format)
			return &packings[i];
	return NULL;
}

uint64_t wfdb_samples_in(const struct wfdb_packing *packing, uint64_t n_bytes)
{
	uint64_t rest =
		n_bytes % packing->group_bytes * packing->group_samples / packing->group_bytes;

	// Format 310 keeps its second sample in the second pair of bytes.
	return n_bytes / packing->group_bytes * packing->group_samples +
	       (packing->format == 310 ? MIN(rest, 1) : rest);
}
