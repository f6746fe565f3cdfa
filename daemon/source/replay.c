// SPDX-License-Identifier: MIT
// A file, in real time and in a loop. It is read whole at the start, so no disk can delay it.
#include <math.h>

#include "daemon/source/pacer.h"
#include "daemon/source/source.h"
#include "daemon/system/log.h"
#include "formats/reader.h"

struct replay {
	struct source source;
	unsigned block_ms;
	struct ecg_record *record;
	size_t position;
	struct pacer pacer;

	// The record's events are moved onto the clock, anew for each pass through the file.
	int64_t origin_ns; // of this pass
	bool jumped;	   // the last block does not follow the one before in the file
	size_t next_event; // the first that it had not passed
};

static void on_warning(UNUSED void *userdata, const char *message)
{
	log_warning("%s", message);
}

static int create(const struct source_config *config, const char *argument, struct source **ret,
		  struct ecg_error *error)
{
	const struct ecg_read_options options = {.on_warning = on_warning};
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;

	if (!argument)
		return ecg_fail(error, -EINVAL, "the replay source needs a file: replay:FILE");
	int r = ecg_reader_open_streamed(argument, &options, &reader, error);
	if (r >= 0)
		r = ecg_reader_load(reader, &record, error);
	if (r < 0)
		return r;
	if (record->n_frames == 0)
		return ecg_fail(error, -ENODATA, "%s: holds no samples", argument);

	struct replay *replay = calloc(1, sizeof(*replay));
	if (!replay)
		return ecg_fail_memory(error);
	replay->source.ops = &source_replay_ops;
	replay->block_ms = config->block_ms;
	replay->record = TAKE_PTR(record);
	*ret = &replay->source;
	return 0;
}

static void destroy(struct source *source)
{
	ecg_record_free(((struct replay *)source)->record);
	free(source);
}

// The file's name is not shown: it may be a patient's.
static int start(struct source *source, struct source_info *ret, UNUSED struct ecg_error *error)
{
	struct replay *replay = (struct replay *)source;

	*ret = (struct source_info){
		.format = ecg_record_input_format(&replay->record->info),
		.origin = ECG_ORIGIN_REPLAYED,
		.device = "replayed file",
		.lacks = "electrode contact, calibrator, self-test",
	};
	replay->position = 0;
	pacer_start(&replay->pacer, ret->format.rate_hz, replay->block_ms);
	return 0;
}

// Frame `first` of the file falls at `time_ns`.
static void move_events(struct replay *replay, size_t first, int64_t time_ns)
{
	struct ecg_record *record = replay->record;
	int64_t origin_ns = time_ns - llround((double)first * replay->pacer.period_ns);

	replay->next_event = 0;
	for (size_t i = 0; i < record->n_events; i++) {
		record->events[i].time_ns += origin_ns - replay->origin_ns;
		replay->next_event += record->events[i].time_ns < time_ns;
	}
	replay->origin_ns = origin_ns;
}

static int read_block(struct source *source, struct ecg_input *ret, UNUSED struct ecg_error *error)
{
	struct replay *replay = (struct replay *)source;
	const struct ecg_record *record = replay->record;
	size_t due = pacer_wait(&replay->pacer);
	size_t first = (replay->position + replay->pacer.lost) % record->n_frames;

	*ret = (struct ecg_input){
		.n_frames = MIN(due, record->n_frames - first),
		.uv = record->uv + first * record->info.n_leads,
		.flags = record->flags + first * record->info.n_leads,
		.respiration = record->respiration ? record->respiration + first : NULL,
	};
	replay->position = first + ret->n_frames;
	pacer_stamp(&replay->pacer, ret);
	replay->jumped = first == 0 || ret->lost > 0;
	if (replay->jumped)
		move_events(replay, first, ret->time_ns[0]);
	return (int)ret->n_frames;
}

static bool get_events(struct source *source, const struct ecg_event **ret, size_t *ret_n)
{
	const struct replay *replay = (struct replay *)source;

	*ret_n = replay->record->n_events - replay->next_event;
	*ret = *ret_n > 0 ? replay->record->events + replay->next_event : NULL;
	return replay->jumped;
}

const struct source_ops source_replay_ops = {
	.name = "replay",
	.create = create,
	.destroy = destroy,
	.connect = start,
	.read = read_block,
	.get_events = get_events,
};
