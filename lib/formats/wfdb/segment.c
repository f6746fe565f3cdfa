// SPDX-License-Identifier: MIT
#include "formats/wfdb/segment.h"

#include <inttypes.h>
#include <math.h>

#include "base/file.h"
#include "formats/signals.h"
#include "formats/wfdb/samples.h"

#define CHUNK_SAMPLES (2 * WFDB_MAX_FRAME_SAMPLES)
#define GROUP_SLACK 8 // a chunk may start and end inside a group
#define MAX_UV_PER_COUNT 1e6

// One signal file, read from one starting frame: skewed signals have a stream of their own.
struct stream {
	char file[WFDB_NAME_SIZE];
	int fd;
	const struct wfdb_packing *packing;
	uint64_t byte_offset, n_bytes, n_frames, skew;
	unsigned frame_samples;
	uint64_t seen; // frames that have gone into the columns' sums
};

struct column {
	struct stream *stream; // NULL if there are no samples
	unsigned position, samples_per_frame;
	double baseline, scale;
	uint32_t level; // of format 8, before the frame `seen`
	uint32_t level_before;
	uint16_t sum, checksum;
};

struct wfdb_segment {
	const struct ecg_decoder *decoder;
	uint64_t n_frames;
	unsigned ratio, n_streams, n_columns;
	struct stream streams[WFDB_MAX_COLUMNS];
	struct column columns[WFDB_MAX_COLUMNS];
	uint8_t bytes[4 * (CHUNK_SAMPLES + GROUP_SLACK)];
	int32_t samples[CHUNK_SAMPLES + GROUP_SLACK];
};

static int open_stream(struct wfdb_segment *segment, const struct wfdb_signal *signal,
		       unsigned frame_samples, struct ecg_error *error)
{
	struct stream *stream = &segment->streams[segment->n_streams];
	char path[PATH_MAX];
	uint64_t size;

	stream->packing = wfdb_packing_find(signal->format);
	if (!stream->packing)
		return ecg_fail(error, -ENOTSUP, "storage format %u is not supported",
				signal->format);
	if (frame_samples > WFDB_MAX_FRAME_SAMPLES)
		return ecg_fail_malformed(error, "a frame has over %d samples",
					  WFDB_MAX_FRAME_SAMPLES);
	int r = ecg_path_beside(segment->decoder->path, signal->file, "", path, error);
	if (r < 0)
		return r;
	stream->fd = ecg_file_open(path, &size, error);
	if (stream->fd < 0)
		return ecg_error_prefix(error, stream->fd, "signal file %s", signal->file);
	segment->n_streams++;

	memcpy(stream->file, signal->file, sizeof(stream->file));
	stream->byte_offset = signal->byte_offset;
	stream->frame_samples = frame_samples;
	stream->n_bytes = size - MIN(size, signal->byte_offset);
	stream->n_frames =
		wfdb_samples_in(stream->packing, stream->n_bytes) / MAX(frame_samples, 1);
	return 0;
}

static int open_column(struct wfdb_segment *segment, const struct wfdb_header *header,
		       const struct wfdb_signal *signal, struct column *column,
		       struct ecg_error *error)
{
	const struct wfdb_signal *first = signal;
	unsigned frame_samples = 0;

	for (const struct wfdb_signal *s = header->signals; s < header->signals + header->n_signals;
	     s++) {
		if (strcmp(s->file, signal->file) != 0)
			continue;
		if (s->format != signal->format)
			return ecg_fail_malformed(error, "%s is given two storage formats",
						  s->file);
		if (s == signal)
			column->position = frame_samples;
		first = MIN(first, s);
		frame_samples += s->samples_per_frame;
	}
	column->samples_per_frame = signal->samples_per_frame;
	column->baseline = signal->baseline;
	column->level = (uint32_t)signal->initial;
	column->checksum = signal->checksum;

	for (struct stream *s = segment->streams; s < segment->streams + segment->n_streams; s++)
		if (s->skew == signal->skew && strcmp(s->file, signal->file) == 0) {
			column->stream = s;
			return 0;
		}
	column->stream = &segment->streams[segment->n_streams];
	column->stream->skew = signal->skew;
	return open_stream(segment, first, frame_samples, error);
}

static int settle_length(struct wfdb_segment *segment, uint64_t stated, struct ecg_error *error)
{
	segment->n_frames = stated;
	for (unsigned i = 0; i < segment->n_streams; i++) {
		const struct stream *stream = &segment->streams[i];

		if (stream->n_frames < stated)
			return ecg_fail_malformed(error,
						  "%s is truncated: it holds %" PRIu64
						  " of the %" PRIu64
						  " samples that the header gives each signal",
						  stream->file, stream->n_frames, stated);
		if (stated == 0 && (i == 0 || stream->n_frames < segment->n_frames))
			segment->n_frames = stream->n_frames;
	}
	return 0;
}

int wfdb_segment_open(const struct ecg_decoder *decoder, const struct wfdb_header *header,
		      const struct wfdb_columns *columns, struct wfdb_segment **ret,
		      struct ecg_error *error)
{
	CLEANUP(wfdb_segment_freep) struct wfdb_segment *segment = calloc(1, sizeof(*segment));
	int r;

	if (!segment)
		return ecg_fail_memory(error);
	segment->decoder = decoder;
	segment->ratio = columns->ratio;
	segment->n_columns = columns->n;
	for (unsigned i = 0; i < columns->n; i++) {
		struct column *column = &segment->columns[i];
		double unit = 1;

		if (columns->signal[i] < 0 || header->signals[columns->signal[i]].format == 0)
			continue;
		const struct wfdb_signal *signal = &header->signals[columns->signal[i]];
		if (i < decoder->record->info.n_leads) {
			r = ecg_signal_unit(decoder, signal->label, signal->unit, &unit, error);
			if (r < 0)
				return r;
		}
		column->scale = unit / signal->gain;
		if (fabs(column->scale) > MAX_UV_PER_COUNT)
			return ecg_fail_malformed(error, "the gain %g of %s is impossibly small",
						  signal->gain, signal->label);
		r = open_column(segment, header, signal, column, error);
		if (r < 0)
			return r;
	}
	r = settle_length(segment, header->n_frames, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(segment);
	return 0;
}

void wfdb_segment_free(struct wfdb_segment *segment)
{
	for (unsigned i = 0; segment && i < segment->n_streams; i++)
		closep(&segment->streams[i].fd);
	free(segment);
}

uint64_t wfdb_segment_length(const struct wfdb_segment *segment)
{
	return segment->n_frames;
}

// Sums each frame once, although a block may end inside one, so that it is loaded again.
static void account(struct column *column, int32_t *samples, uint64_t first, size_t n_frames)
{
	const struct stream *stream = column->stream;
	size_t again = (size_t)(stream->seen - MIN(first, stream->seen));
	size_t stride = stream->frame_samples;
	unsigned sum = column->sum;

	if (stream->packing->format == WFDB_DIFFERENCES) {
		if (again)
			column->level = column->level_before;
		for (size_t frame = 0; frame < n_frames; frame++) {
			int32_t *sample = samples + frame * stride;

			column->level_before = column->level;
			for (unsigned i = 0; i < column->samples_per_frame; i++)
				sample[i] = (int32_t)(column->level += (uint32_t)sample[i]);
		}
	}
	for (unsigned i = 0; i < column->samples_per_frame; i++)
		for (size_t frame = again; frame < n_frames; frame++)
			sum += (unsigned)samples[frame * stride + i];
	column->sum = (uint16_t)sum;
}

// Unpacks these frames of the file, which exist and fit in a chunk.
static int load(struct wfdb_segment *segment, struct stream *stream, uint64_t first,
		size_t n_frames, int32_t **ret, struct ecg_error *error)
{
	const struct wfdb_packing *packing = stream->packing;
	uint64_t from = first * stream->frame_samples;
	size_t skipped = from % packing->group_samples;
	size_t n_groups =
		(skipped + n_frames * stream->frame_samples + packing->group_samples - 1) /
		packing->group_samples;
	uint64_t offset = from / packing->group_samples * packing->group_bytes;
	size_t size = MIN(n_groups * packing->group_bytes, stream->n_bytes - offset);
	int r = ecg_file_read(stream->fd, stream->byte_offset + offset, segment->bytes, size,
			      error);

	if (r < 0) {
		ecg_error_prefix(error, r, "signal file %s", stream->file);
		return r;
	}
	packing->unpack(segment->bytes, n_groups, segment->samples);
	*ret = segment->samples + skipped;
	for (struct column *c = segment->columns; c < segment->columns + segment->n_columns; c++)
		if (c->stream == stream)
			account(c, *ret + c->position, first, n_frames);
	stream->seen = first + n_frames;
	return 0;
}

// A signal that is faster than the record is averaged, as WFDB does, and a slower one is held.
static void convert(const struct column *column, const int32_t *samples, unsigned ratio,
		    unsigned phase, size_t n, float *out, size_t out_stride)
{
	size_t stride = column->stream->frame_samples;
	int32_t invalid = column->stream->packing->invalid;
	double baseline = column->baseline, scale = column->scale;

	if (ratio == 1 && column->samples_per_frame == 1) {
		for (size_t i = 0; i < n; i++, samples += stride, out += out_stride)
			*out = *samples == invalid ? NAN : (float)((*samples - baseline) * scale);
		return;
	}
	for (size_t i = phase; i < phase + n; i++, out += out_stride) {
		const int32_t *sample = samples + i / ratio * stride +
					i % ratio * column->samples_per_frame / ratio;
		unsigned count = MAX(column->samples_per_frame / ratio, 1);
		double sum = 0;

		for (unsigned k = 0; k < count; k++)
			sum += sample[k] == invalid ? (double)NAN : sample[k];
		*out = (float)((sum / count - baseline) * scale);
	}
}

static float *column_at(const struct wfdb_segment *segment, const struct ecg_block *block,
			unsigned column, size_t frame, size_t *ret_stride)
{
	unsigned n_leads = segment->decoder->record->info.n_leads;

	*ret_stride = column < n_leads ? n_leads : 1;
	return column < n_leads ? block->uv + frame * n_leads + column : block->respiration + frame;
}

// Marks the rest of the block as missing in the columns of this stream, or in those with none.
static void fill_missing(const struct wfdb_segment *segment, const struct stream *stream,
			 const struct ecg_block *block, size_t from)
{
	size_t stride;

	for (unsigned i = 0; i < segment->n_columns; i++)
		for (size_t frame = from;
		     segment->columns[i].stream == stream && frame < block->n_frames; frame++)
			*column_at(segment, block, i, frame, &stride) = NAN;
}

static int read_stream(struct wfdb_segment *segment, struct stream *stream,
		       const struct ecg_block *block, struct ecg_error *error)
{
	size_t most = CHUNK_SAMPLES / stream->frame_samples;
	unsigned ratio = segment->ratio;
	size_t done = 0;

	while (done < block->n_frames) {
		uint64_t frame = (block->first + done) / ratio + stream->skew;
		unsigned phase = (block->first + done) % ratio;
		size_t wanted = (phase + block->n_frames - done + ratio - 1) / ratio;
		int32_t *samples;

		if (frame >= stream->n_frames)
			break;
		// The frames that a skew passes over still count towards format 8's level.
		bool skipping = stream->seen < frame;
		size_t n_frames = MIN(most, skipping ? frame - stream->seen
						     : MIN(wanted, stream->n_frames - frame));
		int r = load(segment, stream, MIN(frame, stream->seen), n_frames, &samples, error);
		if (r < 0)
			return r;
		if (skipping)
			continue;

		size_t n = MIN(n_frames * ratio - phase, block->n_frames - done);
		for (unsigned i = 0; i < segment->n_columns; i++) {
			const struct column *column = &segment->columns[i];
			size_t stride;
			float *out = column_at(segment, block, i, done, &stride);

			if (column->stream == stream)
				convert(column, samples + column->position, ratio, phase, n, out,
					stride);
		}
		done += n;
	}
	fill_missing(segment, stream, block, done);
	return 0;
}

// Many programs write 0 for a checksum that they did not compute.
static void check_sums(const struct wfdb_segment *segment)
{
	const struct ecg_record_info *info = &segment->decoder->record->info;

	for (unsigned i = 0; i < info->n_leads; i++) {
		const struct column *column = &segment->columns[i];

		if (column->stream && column->stream->seen == segment->n_frames &&
		    column->checksum != 0 && column->sum != column->checksum) {
			ecg_decoder_warn(segment->decoder,
					 "the checksum of %s is wrong: %s may be damaged",
					 info->leads[i].name, column->stream->file);
			return;
		}
	}
}

int wfdb_segment_read(struct wfdb_segment *segment, const struct ecg_block *block,
		      struct ecg_error *error)
{
	for (unsigned i = 0; i < segment->n_streams; i++) {
		int r = read_stream(segment, &segment->streams[i], block, error);

		if (r < 0)
			return r;
	}
	fill_missing(segment, NULL, block, 0);
	if (block->first + block->n_frames == segment->n_frames * segment->ratio)
		check_sums(segment);
	return 0;
}
