// SPDX-License-Identifier: MIT
#include "daemon/records/coding/pack.h"

#include <endian.h>
#include <errno.h>
#include <string.h>
#include <zstd.h>
#include <zstd_errors.h>

#define LEVEL 3			     // zstd's default
#define MAX_UNPACKED_BYTES (1 << 20) // ten times a block or an analysis

DEFINE_CLEANUP(ZSTD_CCtx *, ZSTD_freeCCtx)

void buffer_done(struct buffer *buffer)
{
	free(buffer->data);
	*buffer = (struct buffer){0};
}

uint8_t *buffer_extend(struct buffer *buffer, size_t size)
{
	if (ecg_grow(&buffer->data, &buffer->capacity, buffer->size + size + 1, 1) < 0)
		return NULL;
	buffer->size += size;
	return buffer->data + buffer->size - size;
}

static struct place little_endian(struct place place)
{
	return (struct place){(int64_t)htole64(place.record), (int64_t)htole64(place.first)};
}

int pack(struct place place, const void *data, size_t size, struct buffer *ret)
{
	CLEANUP(ZSTD_freeCCtxp) ZSTD_CCtx *context = ZSTD_createCCtx();
	SCOPED_BUFFER plain = {0};

	if (size + sizeof(place) > MAX_UNPACKED_BYTES)
		return -E2BIG;
	ret->size = 0;
	if (!context || !buffer_extend(&plain, size + sizeof(place)) ||
	    !buffer_extend(ret, ZSTD_compressBound(plain.size)))
		return -ENOMEM;
	place = little_endian(place);
	memcpy(plain.data, data, size);
	memcpy(plain.data + size, &place, sizeof(place));

	ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, LEVEL);
	ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
	size_t length = ZSTD_compress2(context, ret->data, ret->size, plain.data, plain.size);
	if (ZSTD_isError(length))
		return -ENOMEM;
	ret->size = length;
	return 0;
}

int unpack(struct place place, const void *packed, size_t size, struct buffer *ret)
{
	unsigned long long expected = packed ? ZSTD_getFrameContentSize(packed, size) : 0;

	if (expected < sizeof(place) || expected > MAX_UNPACKED_BYTES)
		return -EBADMSG;
	ret->size = 0;
	if (!buffer_extend(ret, expected))
		return -ENOMEM;

	size_t length = ZSTD_decompress(ret->data, ret->size, packed, size);
	if (ZSTD_getErrorCode(length) == ZSTD_error_memory_allocation)
		return -ENOMEM;
	place = little_endian(place);
	ret->size -= sizeof(place);
	if (length != expected || memcmp(ret->data + ret->size, &place, sizeof(place)) != 0)
		return -EBADMSG;
	ret->data[ret->size] = '\0';
	return 0;
}
