// SPDX-License-Identifier: MIT
#include "formats/reader.h"

#include <math.h>

#include "base/message.h"
#include "formats/decoder.h"

// A record keeps the measured rate of a clock that may be 2.5 % off.
#define CLOCK_TOLERANCE 0.03

struct ecg_reader {
	const struct ecg_read_format *format;
	struct ecg_decoder decoder;
	char path[PATH_MAX];
	uint64_t position;
	float uv[ECG_BLOCK_FRAMES * ECG_MAX_LEADS];
	uint8_t flags[ECG_BLOCK_FRAMES * ECG_MAX_LEADS];
	float respiration[ECG_BLOCK_FRAMES];
};

static bool is_file(const char *path)
{
	struct ecg_file_id id;

	return ecg_file_identify(path, &id);
}

// A WFDB record is also named without its extension, or by its signal file.
static int resolve_path(const char *path, char ret[static PATH_MAX], struct ecg_error *error)
{
	static const char *const headers[] = {".hea", ".HEA"};
	bool signal_file =
		ecg_path_has_extension(path, ".dat") || ecg_path_has_extension(path, ".mat");

	for (size_t i = 0; i < ARRAY_SIZE(headers); i++) {
		if (signal_file && ecg_path_with_extension(path, headers[i], ret, NULL) == 0 &&
		    is_file(ret))
			return 0;
		if (!is_file(path) &&
		    snprintf(ret, PATH_MAX, "%s%s", path, headers[i]) < PATH_MAX && is_file(ret))
			return 0;
	}
	if (snprintf(ret, PATH_MAX, "%s", path) >= PATH_MAX)
		return ecg_fail(error, -ENAMETOOLONG, "the name is too long");
	return 0;
}

// What a file holds counts for more than what it is called.
static int find_format(const char *path, const struct ecg_read_format *const *formats,
		       const struct ecg_read_format **ret, struct ecg_error *error)
{
	uint8_t head[ECG_PROBE_SIZE] = {0};
	char names[ECG_LIST_SIZE] = "";
	uint64_t size;
	CLEANUP(closep) int fd = ecg_file_open(path, &size, error);

	if (fd < 0)
		return fd;
	if (size == 0)
		return ecg_fail(error, -ENODATA, "the file is empty");
	int r = ecg_file_read(fd, 0, head, MIN(size, sizeof(head)), error);
	if (r < 0)
		return r;

	for (size_t i = 0; formats[i]; i++) {
		if (formats[i]->probe && formats[i]->probe(head)) {
			*ret = formats[i];
			return 0;
		}
		for (size_t k = 0;
		     k < ARRAY_SIZE(formats[i]->extensions) && formats[i]->extensions[k]; k++)
			if (ecg_path_has_extension(path, formats[i]->extensions[k]))
				*ret = formats[i];
		ecg_list_add(names, formats[i]->name);
	}
	if (!*ret)
		return ecg_fail(error, -ENOTSUP,
				"neither its content nor its extension is that of %s", names);
	return 0;
}

// --rate overrules the file, and moves its events with their frames.
static void apply_rate_option(struct ecg_decoder *decoder)
{
	struct ecg_record *record = decoder->record;
	double stated_hz = record->info.rate_hz, rate_hz = decoder->options.rate_hz;

	if (rate_hz <= 0 || rate_hz == stated_hz)
		return;
	if (stated_hz > 0)
		ecg_decoder_warn(decoder, "read at %g Hz, although the file says %g Hz", rate_hz,
				 stated_hz);
	if (stated_hz > 0 && stated_hz <= 2 * ECG_MAX_RATE_HZ) {
		for (size_t i = 0; i < record->n_events; i++)
			record->events[i].time_ns =
				llround((double)record->events[i].time_ns * stated_hz / rate_hz);
	}
	record->info.rate_hz = rate_hz;
}

static int check_limits(const struct ecg_decoder *decoder, struct ecg_error *error)
{
	double rate_hz = decoder->options.rate_hz > 0 ? decoder->options.rate_hz
						      : decoder->record->info.rate_hz;

	if (!(rate_hz >= ECG_MIN_RATE_HZ * (1 - CLOCK_TOLERANCE) &&
	      rate_hz <= ECG_MAX_RATE_HZ * (1 + CLOCK_TOLERANCE)))
		return ecg_fail(
			error, -ERANGE,
			"the rate of %g Hz is outside %g to %g Hz; if it is wrong, give --rate",
			rate_hz, ECG_MIN_RATE_HZ, ECG_MAX_RATE_HZ);
	if (decoder->n_frames == 0)
		return ecg_fail(error, -ENODATA, "there are no samples");
	if ((double)decoder->n_frames / rate_hz > ECG_MAX_FILE_DAYS * 86400.0)
		return ecg_fail(error, -EFBIG, "the recording claims to last over %d days",
				ECG_MAX_FILE_DAYS);
	return 0;
}

static int earliest_first(const void *a, const void *b)
{
	const struct ecg_event *event_a = a, *event_b = b;

	return (event_a->time_ns > event_b->time_ns) - (event_a->time_ns < event_b->time_ns);
}

static int open_decoder(struct ecg_reader *reader, struct ecg_error *error)
{
	struct ecg_decoder *decoder = &reader->decoder;

	decoder->path = reader->path;
	decoder->record = ecg_record_new(&(struct ecg_record_info){0});
	if (!decoder->record)
		return ecg_fail_memory(error);
	int r = ecg_decoder_add_file(decoder, reader->path, error);
	if (r >= 0)
		r = reader->format->open(decoder, error);
	if (r < 0)
		return r;
	r = check_limits(decoder, error);
	if (r < 0)
		return r;
	apply_rate_option(decoder);
	ecg_spans_sort(&decoder->spans);
	if (decoder->record->n_events > 0)
		qsort(decoder->record->events, decoder->record->n_events, sizeof(struct ecg_event),
		      earliest_first);
	return 0;
}

int ecg_reader_start(const struct ecg_read_format *format, const char *name, void *state,
		     const struct ecg_read_options *options, struct ecg_reader **ret,
		     struct ecg_error *error)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = calloc(1, sizeof(*reader));

	if (!reader) {
		if (state)
			format->close(state);
		return ecg_fail_memory(error);
	}
	reader->format = format;
	reader->decoder.state = state;
	if (options)
		reader->decoder.options = *options;
	snprintf(reader->path, sizeof(reader->path), "%s", name);

	int r = open_decoder(reader, error);
	if (r < 0) {
		ecg_error_prefix(error, r, "%s", name);
		return r;
	}
	*ret = TAKE_PTR(reader);
	return 0;
}

int ecg_reader_open_as(const struct ecg_read_format *const *formats, const char *path,
		       const struct ecg_read_options *options, struct ecg_reader **ret,
		       struct ecg_error *error)
{
	const struct ecg_read_format *format = NULL;
	char resolved[PATH_MAX];
	int r = resolve_path(path, resolved, error);

	if (r >= 0)
		r = find_format(resolved, formats, &format, error);
	if (r < 0) {
		ecg_error_prefix(error, r, "%s", resolved);
		return r;
	}
	return ecg_reader_start(format, resolved, NULL, options, ret, error);
}

int ecg_reader_open_streamed(const char *path, const struct ecg_read_options *options,
			     struct ecg_reader **ret, struct ecg_error *error)
{
	static const struct ecg_read_format *const formats[] = {&ecg_read_wfdb, &ecg_read_edf,
								&ecg_read_bdf, &ecg_read_csv, NULL};

	return ecg_reader_open_as(formats, path, options, ret, error);
}

void ecg_reader_free(struct ecg_reader *reader)
{
	if (!reader)
		return;
	if (reader->decoder.state)
		reader->format->close(reader->decoder.state);
	ecg_record_free(reader->decoder.record);
	free(reader->decoder.spans.items);
	free(reader->decoder.files);
	free(reader);
}

const struct ecg_record_info *ecg_reader_info(const struct ecg_reader *reader)
{
	return &reader->decoder.record->info;
}

uint64_t ecg_reader_length(const struct ecg_reader *reader)
{
	return reader->decoder.n_frames;
}

bool ecg_reader_uses(const struct ecg_reader *reader, const char *path)
{
	struct ecg_file_id id;

	if (ecg_file_identify(path, &id))
		for (size_t i = 0; i < reader->decoder.n_files; i++)
			if (ecg_file_is_same(reader->decoder.files[i], id))
				return true;
	return false;
}

size_t ecg_reader_events(const struct ecg_reader *reader, const struct ecg_event **ret)
{
	*ret = reader->decoder.record->events;
	return reader->decoder.record->n_events;
}

// Some formats have no invalid value, and mark such samples by spans alone.
static const uint8_t *apply_spans(struct ecg_reader *reader, const struct ecg_block *block)
{
	unsigned n_leads = ecg_reader_info(reader)->n_leads;

	if (!reader->decoder.spans.items)
		return NULL;
	ecg_spans_apply(&reader->decoder.spans, block->first, block->n_frames, n_leads,
			reader->flags);
	for (size_t i = 0; i < block->n_frames * n_leads; i++)
		if (!ecg_sample_is_valid(reader->flags[i]))
			block->uv[i] = NAN;
		else if (isnan(block->uv[i]))
			reader->flags[i] |= ECG_SAMPLE_LOST;
	return reader->flags;
}

int ecg_reader_read(struct ecg_reader *reader, struct ecg_input *ret, struct ecg_error *error)
{
	struct ecg_decoder *decoder = &reader->decoder;
	struct ecg_block block = {
		.first = reader->position,
		.n_frames = MIN(decoder->n_frames - reader->position, ECG_BLOCK_FRAMES),
		.uv = reader->uv,
		.respiration = decoder->record->info.has_respiration ? reader->respiration : NULL,
	};

	if (block.n_frames == 0)
		return 0;
	int r = reader->format->read(decoder, &block, error);
	if (r < 0) {
		ecg_error_prefix(error, r, "%s", reader->path);
		return r;
	}
	reader->position += block.n_frames;
	ecg_decoder_progress(decoder, 1 - (1 - decoder->opening_share) *
						      (1 - (double)reader->position /
								   (double)decoder->n_frames));
	*ret = (struct ecg_input){
		.n_frames = block.n_frames,
		.uv = block.uv,
		.flags = apply_spans(reader, &block),
		.respiration = block.respiration,
	};
	return (int)block.n_frames;
}

int ecg_reader_load(struct ecg_reader *reader, struct ecg_record **ret, struct ecg_error *error)
{
	const struct ecg_record *source = reader->decoder.record;
	uint64_t n_samples = reader->decoder.n_frames * source->info.n_leads;
	CLEANUP(ecg_record_freep) struct ecg_record *record = ecg_record_new(&source->info);
	struct ecg_input input;
	int r;

	if (!record)
		return ecg_fail_memory(error);
	if (n_samples > ECG_MAX_LOADED_SAMPLES)
		return ecg_fail(error, -EFBIG,
				"%s: its %.0f million samples are more than the %.0f million that "
				"are held in memory at once",
				reader->path, (double)n_samples / 1e6,
				ECG_MAX_LOADED_SAMPLES / 1e6);
	while ((r = ecg_reader_read(reader, &input, error)) > 0)
		if (ecg_record_append(record, input.n_frames, input.uv, input.flags,
				      input.respiration) < 0)
			return ecg_fail_memory(error);
	if (r < 0)
		return r;
	for (size_t i = 0; i < source->n_events; i++)
		if (ecg_record_add_event(record, &source->events[i]) < 0)
			return ecg_fail_memory(error);
	*ret = TAKE_PTR(record);
	return 0;
}
