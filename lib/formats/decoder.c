// SPDX-License-Identifier: MIT
#include "formats/decoder.h"

#include <math.h>

#include "base/message.h"

void ecg_block_clear(const struct ecg_block *block, unsigned n_leads, size_t from, size_t n_frames)
{
	for (size_t i = from * n_leads; i < (from + n_frames) * n_leads; i++)
		block->uv[i] = NAN;
	for (size_t i = from; block->respiration && i < from + n_frames; i++)
		block->respiration[i] = NAN;
}

void ecg_decoder_warn(const struct ecg_decoder *decoder, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	ecg_warn_about(decoder->options.on_warning, decoder->options.userdata, decoder->path,
		       format, args);
	va_end(args);
}

void ecg_decoder_progress(const struct ecg_decoder *decoder, double fraction)
{
	if (decoder->options.on_progress)
		decoder->options.on_progress(decoder->options.userdata, fraction);
}

static int check_count(const struct ecg_decoder *decoder, struct ecg_error *error)
{
	if (decoder->record->n_events + decoder->spans.n >= ECG_MAX_FILE_EVENTS)
		return ecg_fail(error, -EFBIG, "there are over %d annotations",
				ECG_MAX_FILE_EVENTS);
	return 0;
}

// Not ecg_record_add_event(), whose time grows with the square of the disorder.
int ecg_decoder_add_event(struct ecg_decoder *decoder, const struct ecg_event *event,
			  struct ecg_error *error)
{
	struct ecg_record *record = decoder->record;

	if (ecg_grow(&record->events, &record->event_capacity, record->n_events + 1,
		     sizeof(*event)) < 0)
		return ecg_fail_memory(error);
	record->events[record->n_events++] = *event;
	return check_count(decoder, error);
}

int ecg_decoder_add_span(struct ecg_decoder *decoder, struct ecg_span span, struct ecg_error *error)
{
	if (ecg_spans_add(&decoder->spans, span) < 0)
		return ecg_fail_memory(error);
	return check_count(decoder, error);
}

int ecg_decoder_add_file(struct ecg_decoder *decoder, const char *path, struct ecg_error *error)
{
	struct ecg_file_id id;

	if (!ecg_file_identify(path, &id))
		return 0;
	if (decoder->n_files > 0 && ecg_file_is_same(decoder->files[decoder->n_files - 1], id))
		return 0;
	if (ecg_grow(&decoder->files, &decoder->file_capacity, decoder->n_files + 1, sizeof(id)) <
	    0)
		return ecg_fail_memory(error);
	decoder->files[decoder->n_files++] = id;
	return 0;
}
