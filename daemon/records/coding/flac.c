// SPDX-License-Identifier: MIT
#include "daemon/records/coding/flac.h"

#include <FLAC/stream_decoder.h>
#include <FLAC/stream_encoder.h>
#include <errno.h>
#include <string.h>

#define LEVEL 5 // libFLAC's default

DEFINE_CLEANUP(FLAC__StreamEncoder *, FLAC__stream_encoder_delete)
DEFINE_CLEANUP(FLAC__StreamDecoder *, FLAC__stream_decoder_delete)

static FLAC__StreamEncoderWriteStatus write_bytes(UNUSED const FLAC__StreamEncoder *encoder,
						  const FLAC__byte bytes[], size_t size,
						  UNUSED uint32_t samples, UNUSED uint32_t frame,
						  void *out)
{
	uint8_t *to = buffer_extend(out, size);

	if (!to)
		return FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
	memcpy(to, bytes, size);
	return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

int flac_encode(const int32_t *values, size_t n_rows, size_t row_length, struct buffer *out)
{
	CLEANUP(FLAC__stream_encoder_deletep)
	FLAC__StreamEncoder *encoder = FLAC__stream_encoder_new();

	bool done = encoder && FLAC__stream_encoder_set_channels(encoder, 1) &&
		    FLAC__stream_encoder_set_bits_per_sample(encoder, FLAC_BITS) &&
		    FLAC__stream_encoder_set_compression_level(encoder, LEVEL) &&
		    FLAC__stream_encoder_set_blocksize(encoder, row_length) &&
		    FLAC__stream_encoder_init_stream(encoder, write_bytes, NULL, NULL, NULL, out) ==
			    FLAC__STREAM_ENCODER_INIT_STATUS_OK &&
		    FLAC__stream_encoder_process(encoder, &values, n_rows * row_length) &&
		    FLAC__stream_encoder_finish(encoder);
	return done ? 0 : -ENOMEM;
}

struct decoding {
	struct ecg_bytes stream;
	int32_t *values;
	size_t n_missing;
	bool failed;
};

static FLAC__StreamDecoderReadStatus read_bytes(UNUSED const FLAC__StreamDecoder *decoder,
						FLAC__byte bytes[], size_t *size, void *userdata)
{
	struct decoding *decoding = userdata;
	struct ecg_bytes taken;

	*size = MIN(*size, decoding->stream.size);
	if (*size == 0 || !take_bytes(&decoding->stream, *size, &taken))
		return FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
	memcpy(bytes, taken.data, taken.size);
	return FLAC__STREAM_DECODER_READ_STATUS_CONTINUE;
}

static FLAC__StreamDecoderWriteStatus take_values(UNUSED const FLAC__StreamDecoder *decoder,
						  const FLAC__Frame *frame,
						  const FLAC__int32 *const channels[],
						  void *userdata)
{
	struct decoding *decoding = userdata;
	size_t n = frame->header.blocksize;

	if (n > decoding->n_missing)
		return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
	memcpy(decoding->values, channels[0], n * sizeof(int32_t));
	decoding->values += n;
	decoding->n_missing -= n;
	return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void note_failure(UNUSED const FLAC__StreamDecoder *decoder,
			 UNUSED FLAC__StreamDecoderErrorStatus status, void *userdata)
{
	((struct decoding *)userdata)->failed = true;
}

int flac_decode(struct ecg_bytes stream, int32_t *values, size_t n)
{
	CLEANUP(FLAC__stream_decoder_deletep)
	FLAC__StreamDecoder *decoder = FLAC__stream_decoder_new();
	struct decoding decoding = {.stream = stream, .n_missing = n};

	decoding.values = values;
	if (!decoder || FLAC__stream_decoder_init_stream(
				decoder, read_bytes, NULL, NULL, NULL, NULL, take_values, NULL,
				note_failure, &decoding) != FLAC__STREAM_DECODER_INIT_STATUS_OK)
		return -ENOMEM;

	bool done = FLAC__stream_decoder_process_until_end_of_stream(decoder);
	if (FLAC__stream_decoder_get_state(decoder) == FLAC__STREAM_DECODER_MEMORY_ALLOCATION_ERROR)
		return -ENOMEM;
	return done && !decoding.failed && decoding.n_missing == 0 ? 0 : -EBADMSG;
}
