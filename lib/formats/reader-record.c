// SPDX-License-Identifier: MIT
// A record in memory, read like a file.
#include "formats/decoder.h"

static int record_open(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct ecg_record *record = decoder->state, *own = decoder->record;

	if (ecg_spans_of_record(record, &decoder->spans) < 0)
		return ecg_fail_memory(error);
	decoder->n_frames = record->n_frames;
	own->info = record->info;
	own->n_events = own->event_capacity = record->n_events;
	own->events = TAKE_PTR(record->events);
	record->n_events = record->event_capacity = 0;
	return 0;
}

static int record_read(struct ecg_decoder *decoder, const struct ecg_block *block,
		       UNUSED struct ecg_error *error)
{
	const struct ecg_record *record = decoder->state;
	size_t n_leads = record->info.n_leads;

	memcpy(block->uv, record->uv + block->first * n_leads,
	       block->n_frames * n_leads * sizeof(float));
	if (block->respiration)
		memcpy(block->respiration, record->respiration + block->first,
		       block->n_frames * sizeof(float));
	return 0;
}

static void record_close(void *state)
{
	ecg_record_free(state);
}

int ecg_reader_open_record(struct ecg_record *record, const char *name,
			   const struct ecg_read_options *options, struct ecg_reader **ret,
			   struct ecg_error *error)
{
	static const struct ecg_read_format format = {
		.open = record_open, .read = record_read, .close = record_close};

	return ecg_reader_start(&format, name, record, options, ret, error);
}
