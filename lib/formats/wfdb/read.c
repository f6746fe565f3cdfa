// SPDX-License-Identifier: MIT
// Reads a WFDB record, of one segment or many.
#include <inttypes.h>

#include "base/file.h"
#include "formats/signals.h"
#include "formats/wfdb/annotations.h"
#include "formats/wfdb/segment.h"

#define DEFAULT_RATE_HZ 250 // header(5)

struct wfdb {
	struct wfdb_header header;
	struct wfdb_header layout; // the first segment, which names the signals of them all
	bool by_label;		   // segments differ in their signals
	struct wfdb_columns columns;

	struct wfdb_segment *segment;
	unsigned next_segment;
	uint64_t position; // in `segment`
};

static unsigned common_divisor(unsigned a, unsigned b)
{
	while (b != 0) {
		unsigned rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

static int choose_columns(struct ecg_decoder *decoder, const struct wfdb_header *header,
			  struct wfdb_columns *columns, struct ecg_error *error)
{
	const struct ecg_record_info *info = &decoder->record->info;
	struct ecg_signal signals[ECG_MAX_FILE_SIGNALS];
	struct ecg_signal_choice selection;
	unsigned fastest = 0;

	for (unsigned i = 0; i < header->n_signals; i++) {
		const struct wfdb_signal *signal = &header->signals[i];

		signals[i] =
			(struct ecg_signal){signal->label, signal->unit, signal->samples_per_frame};
	}
	int r = ecg_signals_select(decoder, signals, header->n_signals, ECG_SELECT_ANY_VOLTAGE,
				   &selection, error);
	if (r < 0)
		return r;

	for (; columns->n < info->n_leads; columns->n++) {
		unsigned index = selection.signal[columns->n];
		unsigned samples = header->signals[index].samples_per_frame;

		columns->signal[columns->n] = (int)index;
		columns->ratio = common_divisor(columns->ratio, samples);
		fastest = MAX(fastest, samples);
	}
	if (info->has_respiration)
		columns->signal[columns->n++] = selection.respiration;
	if (fastest > columns->ratio)
		ecg_decoder_warn(decoder, "the leads differ in rate; the faster ones are averaged");
	return 0;
}

static bool is_gap(const struct wfdb_segment_entry *entry)
{
	return strcmp(entry->name, "~") == 0;
}

static int add_files(struct ecg_decoder *decoder, const struct wfdb_header *header,
		     struct ecg_error *error)
{
	char path[PATH_MAX];
	int r = 0;

	for (unsigned i = 0; r >= 0 && i < header->n_signals; i++)
		if (ecg_path_beside(decoder->path, header->signals[i].file, "", path, NULL) == 0)
			r = ecg_decoder_add_file(decoder, path, error);
	return r;
}

static int read_segment_header(struct ecg_decoder *decoder, const struct wfdb_segment_entry *entry,
			       struct wfdb_header *header, struct ecg_error *error)
{
	const struct wfdb *wfdb = decoder->state;
	char path[PATH_MAX];
	int r = ecg_path_beside(decoder->path, entry->name, ".hea", path, error);

	if (r >= 0)
		r = wfdb_header_read(path, NULL, header, error);
	if (r < 0)
		return r;
	if (!header->signals)
		return ecg_fail_malformed(error, "it has segments of its own");
	if (header->n_frames != 0 && header->n_frames != entry->n_frames)
		return ecg_fail_malformed(error, "it has %" PRIu64 " samples, not %" PRIu64,
					  header->n_frames, entry->n_frames);
	if (header->frame_rate_hz != wfdb->header.frame_rate_hz)
		return ecg_fail_malformed(error, "its rate is not the record's");
	if (wfdb->next_segment > 0)
		return 0;
	r = ecg_decoder_add_file(decoder, path, error);
	return r < 0 ? r : add_files(decoder, header, error);
}

static int find_columns(const struct wfdb *wfdb, const struct wfdb_header *header,
			struct wfdb_columns *columns, struct ecg_error *error)
{
	for (unsigned i = 0; i < columns->n; i++) {
		int index = wfdb->columns.signal[i];
		const struct wfdb_signal *wanted = &wfdb->layout.signals[index];

		columns->signal[i] = -1;
		for (int k = 0; k < (int)header->n_signals; k++)
			if (strcmp(header->signals[k].label, wanted->label) == 0 &&
			    (columns->signal[i] < 0 || k == index))
				columns->signal[i] = k;
		if (columns->signal[i] < 0 && header->signals && !wfdb->by_label)
			return ecg_fail_malformed(error, "it lacks the signal %s", wanted->label);
	}
	return 0;
}

static int open_segment(struct ecg_decoder *decoder, const struct wfdb_segment_entry *entry,
			struct wfdb_segment **ret, struct ecg_error *error)
{
	const struct wfdb *wfdb = decoder->state;
	CLEANUP(wfdb_header_clear) struct wfdb_header header = {0};
	struct wfdb_columns columns = wfdb->columns;
	int r = is_gap(entry) ? 0 : read_segment_header(decoder, entry, &header, error);

	header.n_frames = entry->n_frames;
	if (r >= 0)
		r = find_columns(wfdb, &header, &columns, error);
	if (r >= 0)
		r = wfdb_segment_open(decoder, &header, &columns, ret, error);
	return r < 0 ? ecg_error_prefix(error, r, "segment %s", entry->name) : 0;
}

// Every segment is opened once beforehand, so that a damaged record is refused at once.
static int open_segments(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct wfdb *wfdb = decoder->state;
	const struct wfdb_segment_entry *entry = wfdb->header.segments;
	const struct wfdb_segment_entry *end = entry + wfdb->header.n_segments;

	while (entry + 1 < end && is_gap(entry))
		entry++;
	int r = read_segment_header(decoder, entry, &wfdb->layout, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "segment %s", entry->name);
	wfdb->by_label = entry->n_frames == 0;
	r = choose_columns(decoder, &wfdb->layout, &wfdb->columns, error);

	for (entry = wfdb->header.segments; r >= 0 && entry < end; entry++) {
		CLEANUP(wfdb_segment_freep) struct wfdb_segment *segment = NULL;

		if (entry->n_frames > 0 && !is_gap(entry))
			r = open_segment(decoder, entry, &segment, error);
		decoder->n_frames += entry->n_frames;
	}
	if (r >= 0 && wfdb->header.n_frames != 0 && wfdb->header.n_frames != decoder->n_frames)
		return ecg_fail_malformed(error,
					  "the segments hold %" PRIu64 " samples, not %" PRIu64,
					  decoder->n_frames, wfdb->header.n_frames);
	return r;
}

static int open_single(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct wfdb *wfdb = decoder->state;
	int r = choose_columns(decoder, &wfdb->header, &wfdb->columns, error);

	if (r >= 0)
		r = add_files(decoder, &wfdb->header, error);
	if (r >= 0)
		r = wfdb_segment_open(decoder, &wfdb->header, &wfdb->columns, &wfdb->segment,
				      error);
	if (r >= 0)
		decoder->n_frames = wfdb_segment_length(wfdb->segment);
	return r;
}

static int wfdb_open(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct wfdb *wfdb = decoder->state = calloc(1, sizeof(*wfdb));

	if (!wfdb)
		return ecg_fail_memory(error);
	int r = wfdb_header_read(decoder->path, decoder, &wfdb->header, error);
	if (r >= 0)
		r = wfdb->header.segments ? open_segments(decoder, error)
					  : open_single(decoder, error);
	if (r < 0)
		return r;

	double frame_rate_hz = wfdb->header.frame_rate_hz;
	if (frame_rate_hz == 0 && decoder->options.rate_hz == 0) {
		frame_rate_hz = DEFAULT_RATE_HZ;
		ecg_decoder_warn(decoder,
				 "no rate is given, which in WFDB means %d Hz; --rate sets another",
				 DEFAULT_RATE_HZ);
	}
	decoder->record->info.rate_hz = frame_rate_hz * wfdb->columns.ratio;
	decoder->n_frames *= wfdb->columns.ratio;
	return wfdb->header.has_annotations ? wfdb_annotations_read(decoder, error) : 0;
}

static uint64_t frames_left(const struct wfdb *wfdb)
{
	return wfdb->segment
		       ? wfdb_segment_length(wfdb->segment) * wfdb->columns.ratio - wfdb->position
		       : 0;
}

static int wfdb_read(struct ecg_decoder *decoder, const struct ecg_block *block,
		     struct ecg_error *error)
{
	struct wfdb *wfdb = decoder->state;
	int r = 0;

	for (size_t done = 0; r >= 0 && done < block->n_frames;) {
		struct ecg_block part = {
			.first = wfdb->position,
			.n_frames = MIN(block->n_frames - done, frames_left(wfdb)),
			.uv = block->uv + done * decoder->record->info.n_leads,
			.respiration = block->respiration ? block->respiration + done : NULL,
		};

		if (part.n_frames > 0) {
			r = wfdb_segment_read(wfdb->segment, &part, error);
			wfdb->position += part.n_frames;
			done += part.n_frames;
			continue;
		}

		const struct wfdb_segment_entry *entry = &wfdb->header.segments[wfdb->next_segment];
		wfdb_segment_free(TAKE_PTR(wfdb->segment));
		wfdb->position = 0;
		if (entry->n_frames > 0)
			r = open_segment(decoder, entry, &wfdb->segment, error);
		wfdb->next_segment += r >= 0;
	}
	return r;
}

static void wfdb_close(void *state)
{
	struct wfdb *wfdb = state;

	wfdb_segment_free(wfdb->segment);
	wfdb_header_clear(&wfdb->header);
	wfdb_header_clear(&wfdb->layout);
	free(wfdb);
}

const struct ecg_read_format ecg_read_wfdb = {
	.name = "WFDB",
	.extensions = {".hea"},
	.open = wfdb_open,
	.read = wfdb_read,
	.close = wfdb_close,
};
