// SPDX-License-Identifier: MIT
// Reads EDF and BDF. EDFlib's reader is not used, as it refuses the whole file for a dummy channel,
// a "µ" in the header, an unknown length or a gap in time, without saying which.
#include <math.h>

#include "base/text.h"
#include "formats/annotation.h"
#include "formats/edf/edf.h"
#include "formats/edf/header.h"
#include "formats/signals.h"
#include "model/datetime.h"

// The marks of a time-stamped annotation list (EDF+ 2.2.2).
#define TEXT_END "\x14"
#define DURATION_START "\x15"

#define LATEST_S (ECG_MAX_FILE_DAYS * 86400.0)

// Data records follow one another from here.
struct stretch {
	uint64_t record, frame;
};

struct edf {
	int fd;
	struct edf_header header;
	struct ecg_signal_choice selection;
	double unit_uv[ECG_MAX_LEADS];
	unsigned record_frames;
	bool minimum_is_invalid;

	struct stretch *stretches;
	size_t n_stretches, stretch_capacity, stretch;

	uint8_t *record; // with a byte to spare
	uint64_t loaded; // its number, from 1
};

// The state of the pass over the annotations.
struct scan {
	struct ecg_decoder *decoder;
	double zero_s; // when the first record starts
	double record_s;
	bool record_timed;
	char text[ECG_NOTE_SIZE]; // held back, as it may go on
	double text_s;
	double n_frames;
	size_t n_foreign;
};

static int select_signals(struct ecg_decoder *decoder, struct edf *edf, struct ecg_error *error)
{
	struct ecg_record_info *info = &decoder->record->info;
	struct ecg_signal signals[ECG_MAX_FILE_SIGNALS];
	unsigned index[ECG_MAX_FILE_SIGNALS] = {0}, n = 0;

	for (unsigned i = 0; i < edf->header.n_signals; i++) {
		const struct edf_signal *signal = &edf->header.signals[i];

		index[n] = i;
		if (!signal->is_annotation)
			signals[n++] =
				(struct ecg_signal){signal->label, signal->unit,
						    signal->scale != 0 ? signal->samples : 0};
	}
	int r = ecg_signals_select(decoder, signals, n, ECG_SELECT_ONE_RATE, &edf->selection,
				   error);

	for (unsigned i = 0; r >= 0 && i < info->n_leads; i++) {
		const struct ecg_signal *signal = &signals[edf->selection.signal[i]];

		r = ecg_signal_unit(decoder, signal->label, signal->unit, &edf->unit_uv[i], error);
		edf->record_frames = signal->samples;
		edf->selection.signal[i] = index[edf->selection.signal[i]];
	}
	if (r < 0)
		return r;
	if (info->has_respiration)
		edf->selection.respiration = (int)index[edf->selection.respiration];
	if (!(edf->header.record_s > 0) && decoder->options.rate_hz == 0)
		return ecg_fail_malformed(error, "a data record has no duration; give --rate");
	info->rate_hz = edf->header.record_s > 0 ? edf->record_frames / edf->header.record_s
						 : decoder->options.rate_hz;
	// Division leaves 360 samples in 0.3 s a hair off 1200 Hz.
	if (fabs(info->rate_hz - round(info->rate_hz)) < 1e-9)
		info->rate_hz = round(info->rate_hz);
	return 0;
}

static int finish_text(struct scan *scan, struct ecg_error *error)
{
	struct edf *edf = scan->decoder->state;
	struct ecg_patient *patient = &scan->decoder->record->info.patient;
	const char *frames = ecg_note_value(scan->text, EDF_FRAMES_KEY);
	bool continues;
	const struct ecg_field *field = ecg_note_field(scan->text, &continues);
	bool identity = field && field->topic == ECG_TOPIC_IDENTITY;
	int r = 0;

	if (frames) {
		edf->minimum_is_invalid = ecg_text_to_number(frames, &scan->n_frames) == 0;
		if (edf->header.identity_in_notes)
			patient->id[0] = patient->family_name[0] = patient->given_name[0] = '\0';
	} else if (ecg_is_note(scan->text)) {
		// A header that was made anonymous has lost the mark, and the name stays out.
		if (!identity || edf->header.identity_in_notes)
			r = ecg_note_read(scan->decoder, scan->text, error);
	} else if (*scan->text && strcmp(scan->text, "Recording ends") != 0) {
		r = ecg_annotation_read(scan->decoder, scan->text_s - scan->zero_s, scan->text,
					error);
		scan->n_foreign += r == 0;
	}
	scan->text[0] = '\0';
	return r;
}

static int take_text(struct scan *scan, double time_s, const char *text, struct ecg_error *error)
{
	size_t mark = strlen(EDF_CONTINUATION), length = strlen(scan->text);

	if (length > 0 && time_s == scan->text_s && strncmp(text, EDF_CONTINUATION, mark) == 0) {
		ecg_text_copy(scan->text + length, sizeof(scan->text) - length, text + mark);
		return 0;
	}
	int r = finish_text(scan, error);
	ECG_TEXT_SET(scan->text, text);
	scan->text_s = time_s;
	return r;
}

// Lists are "+ONSET[<21>DURATION]<20>TEXT<20>...<0>". A record's first gives its own time.
static int scan_lists(struct scan *scan, char *list, const char *end, bool first_record,
		      struct ecg_error *error)
{
	for (char *next; list < end; list = next) {
		double time_s;

		next = list + strlen(list) + 1;
		if (!*list)
			continue;
		char *onset = strsep(&list, TEXT_END);
		onset[strcspn(onset, DURATION_START)] = '\0';
		if (ecg_text_to_number(onset, &time_s) < 0 || fabs(time_s) > LATEST_S) {
			scan->n_foreign++;
			continue;
		}
		if (!scan->record_timed)
			scan->record_s = time_s;
		if (!scan->record_timed && first_record)
			scan->zero_s = time_s;
		scan->record_timed = true;
		for (const char *text; (text = strsep(&list, TEXT_END));) {
			int r = *text ? take_text(scan, time_s, text, error) : 0;

			if (r < 0)
				return r;
		}
	}
	return 0;
}

static int scan_record(struct scan *scan, uint64_t record, struct ecg_error *error)
{
	struct edf *edf = scan->decoder->state;
	const struct edf_header *header = &edf->header;
	char *text = (char *)edf->record;
	int r = 0;

	scan->record_timed = false;
	for (unsigned i = 0; r >= 0 && i < header->n_signals; i++) {
		size_t size = header->signals[i].samples * header->sample_size;

		if (!header->signals[i].is_annotation || size == 0)
			continue;
		text[size] = '\0';
		r = ecg_file_read(edf->fd,
				  header->size + record * header->record_size +
					  header->signals[i].offset,
				  text, size, error);
		if (r >= 0)
			r = scan_lists(scan, text, text + size, record == 0, error);
	}
	return r;
}

// Puts the record where its own time says, so that a gap stays a gap.
static int place_record(const struct scan *scan, uint64_t record, struct ecg_error *error)
{
	struct ecg_decoder *decoder = scan->decoder;
	struct edf *edf = decoder->state;
	double frame = (double)decoder->n_frames;

	if (edf->header.discontinuous && edf->header.record_s > 0) {
		frame = round((scan->record_s - scan->zero_s) / edf->header.record_s *
			      edf->record_frames);
		if (!scan->record_timed || frame + 1 < (double)decoder->n_frames || frame > 1e15)
			return ecg_fail_malformed(
				error, "the time of data record %.0f is missing or out of order",
				(double)record + 1);
	}
	if (record == 0 || frame > (double)decoder->n_frames + 1) {
		if (edf->n_stretches == ECG_MAX_FILE_EVENTS)
			return ecg_fail(error, -EFBIG, "there are over %d gaps",
					ECG_MAX_FILE_EVENTS);
		if (ecg_grow(&edf->stretches, &edf->stretch_capacity, edf->n_stretches + 1,
			     sizeof(*edf->stretches)) < 0)
			return ecg_fail_memory(error);
		decoder->n_frames = (uint64_t)frame;
		edf->stretches[edf->n_stretches++] = (struct stretch){record, decoder->n_frames};
	}
	decoder->n_frames += edf->record_frames;
	return 0;
}

static int scan_file(struct ecg_decoder *decoder, struct edf *edf, struct ecg_error *error)
{
	struct ecg_record_info *info = &decoder->record->info;
	struct scan scan = {.decoder = decoder};
	int r = 0;

	for (uint64_t record = 0; r >= 0 && record < edf->header.n_records; record++) {
		r = scan_record(&scan, record, error);
		if (r >= 0)
			r = place_record(&scan, record, error);
	}
	if (r >= 0)
		r = finish_text(&scan, error);
	if (r < 0)
		return r;

	info->start = ecg_datetime_add(info->start, scan.zero_s);
	if (scan.n_frames > 0 && scan.n_frames < (double)decoder->n_frames &&
	    scan.n_frames + edf->record_frames > (double)decoder->n_frames)
		decoder->n_frames = (uint64_t)scan.n_frames;
	if (scan.n_foreign > 0)
		ecg_decoder_warn(decoder, "left out: %zu annotations of other programs",
				 scan.n_foreign);
	return 0;
}

static int edf_open(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct edf *edf = decoder->state = calloc(1, sizeof(*edf));
	uint64_t size;

	if (!edf)
		return ecg_fail_memory(error);
	edf->fd = ecg_file_open(decoder->path, &size, error);
	if (edf->fd < 0)
		return edf->fd;
	int r = edf_header_read(decoder, edf->fd, size, &edf->header, error);
	if (r >= 0)
		r = select_signals(decoder, edf, error);
	if (r < 0)
		return r;
	edf->record = malloc(edf->header.record_size + 1);
	return edf->record ? scan_file(decoder, edf, error) : ecg_fail_memory(error);
}

// A slower or faster signal, which can only be the respiration, gives its latest sample.
static void convert(const struct edf *edf, unsigned index, double unit, size_t from, size_t n,
		    float *out, size_t stride)
{
	const struct edf_signal *signal = &edf->header.signals[index];
	unsigned size = edf->header.sample_size;

	for (size_t i = from; i < from + n; i++, out += stride) {
		uint64_t at = signal->samples == edf->record_frames
				      ? i
				      : (uint64_t)i * signal->samples / edf->record_frames;
		const uint8_t *bytes = edf->record + signal->offset + at * size;
		double count = size == 2 ? sign_extend(get_le16(bytes), 16)
					 : sign_extend(get_le24(bytes), 24);

		count -= signal->digital_min;
		*out = count == 0 && edf->minimum_is_invalid
			       ? NAN
			       : (float)((count * signal->scale + signal->physical_min) * unit);
	}
}

// Fills the block from `done` to the end of one data record or gap. Returns the frames filled.
static int read_part(struct edf *edf, unsigned n_leads, const struct ecg_block *block, size_t done,
		     struct ecg_error *error)
{
	uint64_t frame = block->first + done;
	size_t left = block->n_frames - done;
	float *uv = block->uv + done * n_leads;

	while (edf->stretch + 1 < edf->n_stretches &&
	       frame >= edf->stretches[edf->stretch + 1].frame)
		edf->stretch++;

	const struct stretch *stretch = &edf->stretches[edf->stretch];
	uint64_t record = stretch->record + (frame - stretch->frame) / edf->record_frames;
	size_t from = (frame - stretch->frame) % edf->record_frames;

	if (edf->stretch + 1 < edf->n_stretches && record >= stretch[1].record) {
		left = MIN(left, stretch[1].frame - frame);
		ecg_block_clear(block, n_leads, done, left);
		return (int)left;
	}
	if (edf->loaded != record + 1) {
		int r = ecg_file_read(edf->fd, edf->header.size + record * edf->header.record_size,
				      edf->record, edf->header.record_size, error);
		if (r < 0)
			return r;
		edf->loaded = record + 1;
	}
	left = MIN(left, edf->record_frames - from);
	for (unsigned i = 0; i < n_leads; i++)
		convert(edf, edf->selection.signal[i], edf->unit_uv[i], from, left, uv + i,
			n_leads);
	if (block->respiration)
		convert(edf, (unsigned)edf->selection.respiration, 1, from, left,
			block->respiration + done, 1);
	return (int)left;
}

static int edf_read(struct ecg_decoder *decoder, const struct ecg_block *block,
		    struct ecg_error *error)
{
	for (size_t done = 0; done < block->n_frames;) {
		int n = read_part(decoder->state, decoder->record->info.n_leads, block, done,
				  error);

		if (n < 0)
			return n;
		done += (size_t)n;
	}
	return 0;
}

static void edf_close(void *state)
{
	struct edf *edf = state;

	closep(&edf->fd);
	free(edf->stretches);
	free(edf->record);
	free(edf);
}

// A table of numbers may start with the same eight characters, but it has lines.
static bool edf_probe(const uint8_t *head)
{
	return memcmp(head, "0       ", 8) == 0 && !memchr(head, '\n', ECG_PROBE_SIZE);
}

static bool bdf_probe(const uint8_t *head)
{
	return head[0] == 0xff && memcmp(head + 1, "BIOSEMI", 7) == 0;
}

const struct ecg_read_format ecg_read_edf = {"EDF",    {".edf"}, edf_probe,
					     edf_open, edf_read, edf_close};
const struct ecg_read_format ecg_read_bdf = {"BDF",    {".bdf"}, bdf_probe,
					     edf_open, edf_read, edf_close};
