// SPDX-License-Identifier: MIT
#include "daemon/records/coding/block.h"

#include <math.h>

#include "daemon/records/coding/flac.h"
#include "daemon/records/coding/prediction.h"

enum coding { CODING_EXACT, CODING_FLAC };

#define HEADER_BYTES 5
#define SCALE_BYTES 5
#define MAX_ROWS (ECG_MAX_LEADS + 1)

// Leads are rounded to a step of 2^exponent µV: from about the ADS1298's own at gain 6, to the
// coarsest that stays within 0.5 µV.
#define MIN_EXPONENT (-4)
#define MAX_EXPONENT 0
// The step grows until a block takes no more than this. It is 9 kB/s for twelve leads, which
// leaves room under 15 kB/s for respiration, the analysis and SQLite's own.
#define BITS_PER_SAMPLE 6
// A block of a few frames is mostly headers, which no coarser step would shorten.
#define MIN_ALLOWED_BITS 8192
// Respiration has the source's unit, so its step follows its range in the block.
#define RESPIRATION_BITS 12
#define MIN_RESPIRATION_EXPONENT (-60)

// A block as rows: one for each lead, then one for respiration.
struct rows {
	unsigned n_leads, n_rows;
	size_t n_frames, length; // FLAC's rows are padded to `length`
	int exponents[MAX_ROWS];
	int32_t offsets[MAX_ROWS];
	struct prediction prediction;
};

static struct rows make_rows(unsigned n_leads, bool has_respiration, size_t n_frames)
{
	return (struct rows){
		.n_leads = n_leads,
		.n_rows = n_leads + has_respiration,
		.n_frames = n_frames,
		.length = (n_frames + FLAC_ROW_UNIT - 1) / FLAC_ROW_UNIT * FLAC_ROW_UNIT,
	};
}

static float value_at(const struct block *block, unsigned row, size_t frame)
{
	if (row < block->n_leads)
		return block->uv[frame * block->n_leads + row];
	return block->respiration ? block->respiration[frame] : NAN;
}

static uint8_t flags_at(const struct block *block, unsigned row, size_t frame)
{
	uint8_t flags = row < block->n_leads ? block->flags[frame * block->n_leads + row] : 0;

	return ecg_sample_is_valid(flags) && !isfinite(value_at(block, row, frame))
		       ? flags | ECG_SAMPLE_LOST
		       : flags;
}

static uint8_t *put_number(uint8_t *to, uint32_t number, unsigned n_bytes)
{
	for (unsigned i = 0; i < n_bytes; i++)
		*to++ = (uint8_t)(number >> 8 * i);
	return to;
}

static size_t scales_size(const struct rows *rows)
{
	return (size_t)rows->n_rows * SCALE_BYTES + (size_t)rows->n_leads * (rows->n_leads - 1);
}

// Writes the header and the flags, and returns room for `more` bytes after them.
static uint8_t *begin_block(const struct block *block, const struct rows *rows, enum coding coding,
			    size_t more, struct buffer *out)
{
	out->size = 0;

	uint8_t *to = buffer_extend(out, HEADER_BYTES + rows->n_rows * rows->n_frames + more);
	if (!to)
		return NULL;
	*to++ = coding;
	*to++ = rows->n_leads;
	*to++ = rows->n_rows - rows->n_leads;
	to = put_number(to, rows->n_frames, 2);
	for (unsigned row = 0; row < rows->n_rows; row++)
		for (size_t frame = 0; frame < rows->n_frames; frame++)
			*to++ = flags_at(block, row, frame);
	return to;
}

// Like bytes of the floats lie together, which is what lets zstd shorten them.
int block_encode_exactly(const struct block *block, struct buffer *ret)
{
	struct rows rows = make_rows(block->n_leads, block->respiration, block->n_frames);
	size_t n = rows.n_rows * rows.n_frames;
	uint8_t *to = begin_block(block, &rows, CODING_EXACT, n * sizeof(float), ret);

	if (!to)
		return -ENOMEM;
	for (unsigned row = 0; row < rows.n_rows; row++)
		for (size_t frame = 0; frame < rows.n_frames; frame++, to++) {
			float value = value_at(block, row, frame);
			uint32_t bits;

			memcpy(&bits, &value, sizeof(bits));
			for (size_t byte = 0; byte < sizeof(bits); byte++)
				to[byte * n] = (uint8_t)(bits >> 8 * byte);
		}
	return 0;
}

static int respiration_exponent(const struct block *block)
{
	float low = INFINITY, high = -INFINITY;
	int range, size;

	for (size_t frame = 0; block->respiration && frame < block->n_frames; frame++)
		if (isfinite(block->respiration[frame])) {
			low = fminf(low, block->respiration[frame]);
			high = fmaxf(high, block->respiration[frame]);
		}
	if (low > high)
		return 0;
	frexp((double)high - low, &range);
	frexpf(fmaxf(high, -low), &size);
	// A float has no finer step than this.
	size -= FLAC_BITS;
	return MAX(high > low ? MAX(range - RESPIRATION_BITS, size) : size,
		   MIN_RESPIRATION_EXPONENT);
}

// Counts from the first valid value. An invalid one repeats the last, which costs least.
static bool round_row(const struct block *block, struct rows *rows, unsigned row, int32_t *to)
{
	double scale = ldexp(1, -rows->exponents[row]);
	double offset = NAN;
	int32_t last = 0;

	rows->offsets[row] = 0;
	for (size_t frame = 0; frame < rows->length; frame++) {
		if (frame < rows->n_frames && ecg_sample_is_valid(flags_at(block, row, frame))) {
			double count = rint(value_at(block, row, frame) * scale);

			if (isnan(offset))
				offset = count;
			if (fabs(offset) > INT32_MAX || fabs(count - offset) > FLAC_MAX_VALUE)
				return false;
			rows->offsets[row] = (int32_t)offset;
			last = (int32_t)(count - offset);
		}
		to[frame] = last;
	}
	return true;
}

// Returns the size of the FLAC stream, or -ERANGE if the values are too far apart for this step.
static int encode_rounded(const struct block *block, int exponent, struct buffer *out)
{
	struct rows rows = make_rows(block->n_leads, block->respiration, block->n_frames);
	CLEANUP(freep) int32_t *counts = calloc(rows.n_rows * rows.length, sizeof(*counts));
	uint8_t *to = begin_block(block, &rows, CODING_FLAC, scales_size(&rows), out);

	if (!counts || !to)
		return -ENOMEM;
	for (unsigned row = 0; row < rows.n_rows; row++) {
		rows.exponents[row] = row < rows.n_leads ? exponent : respiration_exponent(block);
		if (!round_row(block, &rows, row, counts + row * rows.length))
			return -ERANGE;
		to = put_number(to, rows.exponents[row], 1);
		to = put_number(to, rows.offsets[row], 4);
	}
	prediction_remove(counts, rows.n_leads, rows.length, FLAC_MAX_VALUE, &rows.prediction);
	for (unsigned k = 1; k < rows.n_leads; k++)
		for (unsigned j = 0; j < k; j++)
			to = put_number(to, rows.prediction.weights[k][j], 2);

	size_t before = out->size;
	int r = flac_encode(counts, rows.n_rows, rows.length, out);
	return r < 0 ? r : (int)(out->size - before);
}

int block_encode(const struct block *block, struct buffer *ret)
{
	size_t n_values = MAX(block->n_frames * block->n_leads, 1);
	size_t allowed_bits = n_values * BITS_PER_SAMPLE +
			      (block->respiration ? block->n_frames * RESPIRATION_BITS : 0);

	allowed_bits = MAX(allowed_bits, MIN_ALLOWED_BITS);
	for (int exponent = MIN_EXPONENT;;) {
		int size = encode_rounded(block, exponent, ret);

		if (size == -ENOMEM)
			return size;
		if (size >= 0 && ((size_t)size * 8 <= allowed_bits || exponent == MAX_EXPONENT))
			return 0;
		if (exponent == MAX_EXPONENT)
			return block_encode_exactly(block, ret);
		// Doubling the step saves a bit of each value at best.
		exponent += size < 0 ? 1 : 1 + (int)(((size_t)size * 8 - allowed_bits) / n_values);
		exponent = MIN(exponent, MAX_EXPONENT);
	}
}

size_t block_count_frames(struct ecg_bytes bytes)
{
	size_t n = bytes.size >= HEADER_BYTES ? get_le16(bytes.data + 3) : 0;

	return n <= BLOCK_MAX_FRAMES ? n : 0;
}

static int decode_exact(struct ecg_bytes bytes, const struct rows *rows, float *values)
{
	size_t n = rows->n_rows * rows->n_frames;

	if (bytes.size != n * sizeof(float))
		return -EBADMSG;
	for (size_t i = 0; i < n; i++) {
		uint32_t bits = 0;

		for (size_t byte = 0; byte < sizeof(bits); byte++)
			bits |= (uint32_t)bytes.data[byte * n + i] << 8 * byte;
		memcpy(&values[i], &bits, sizeof(bits));
	}
	return 0;
}

static int decode_rounded(struct ecg_bytes bytes, struct rows *rows, float *values)
{
	CLEANUP(freep) int32_t *counts = calloc(rows->n_rows * rows->length, sizeof(*counts));
	struct ecg_bytes scales;

	if (!counts)
		return -ENOMEM;
	if (!take_bytes(&bytes, scales_size(rows), &scales))
		return -EBADMSG;

	const uint8_t *from = scales.data;
	for (unsigned row = 0; row < rows->n_rows; row++, from += SCALE_BYTES) {
		rows->exponents[row] = sign_extend(from[0], 8);
		rows->offsets[row] = (int32_t)get_le32(from + 1);
	}
	for (unsigned k = 1; k < rows->n_leads; k++)
		for (unsigned j = 0; j < k; j++, from += 2)
			rows->prediction.weights[k][j] = (int16_t)get_le16(from);

	int r = flac_decode(bytes, counts, rows->n_rows * rows->length);
	if (r < 0)
		return r;
	prediction_restore(counts, rows->n_leads, rows->length, &rows->prediction);
	for (unsigned row = 0; row < rows->n_rows; row++) {
		double step = ldexp(1, rows->exponents[row]);
		double offset = rows->offsets[row];

		for (size_t frame = 0; frame < rows->n_frames; frame++)
			*values++ = (float)((offset + counts[row * rows->length + frame]) * step);
	}
	return 0;
}

static int append_frame(const struct rows *rows, const float *values, const uint8_t *flags,
			struct ecg_record *record)
{
	float frame_values[MAX_ROWS];
	uint8_t frame_flags[MAX_ROWS];

	for (unsigned row = 0; row < rows->n_rows; row++) {
		frame_flags[row] = flags[row * rows->n_frames];
		frame_values[row] =
			ecg_sample_is_valid(frame_flags[row]) ? values[row * rows->n_frames] : NAN;
	}
	return ecg_record_append(record, 1, frame_values, frame_flags,
				 frame_values + rows->n_leads);
}

int block_decode(struct ecg_bytes bytes, size_t skip, size_t n, struct ecg_record *record)
{
	const struct ecg_record_info *info = &record->info;
	struct rows rows =
		make_rows(info->n_leads, info->has_respiration, block_count_frames(bytes));
	struct ecg_bytes header, flags;

	if (rows.n_leads == 0 || rows.n_frames == 0 || skip + n > rows.n_frames ||
	    !take_bytes(&bytes, HEADER_BYTES, &header) || header.data[0] > CODING_FLAC ||
	    header.data[1] != info->n_leads || header.data[2] != info->has_respiration ||
	    !take_bytes(&bytes, rows.n_rows * rows.n_frames, &flags))
		return -EBADMSG;

	CLEANUP(freep) float *values = calloc(flags.size, sizeof(*values));
	if (!values)
		return -ENOMEM;

	int r = header.data[0] == CODING_EXACT ? decode_exact(bytes, &rows, values)
					       : decode_rounded(bytes, &rows, values);
	for (size_t frame = skip; r >= 0 && frame < skip + n; frame++)
		r = append_frame(&rows, values + frame, flags.data + frame, record);
	return r;
}
