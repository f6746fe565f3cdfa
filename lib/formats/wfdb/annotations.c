// SPDX-License-Identifier: MIT
#include "formats/wfdb/annotations.h"

#include <math.h>

#include "base/charset.h"
#include "formats/annotation.h"

#define MAX_FILE_MIB 64
#define CODE_SHIFT 10
#define MAX_INTERVAL (BIT(CODE_SHIFT) - 1)

enum code {
	CODE_NORMAL = 1,
	CODE_VENTRICULAR = 5,
	CODE_SUPRAVENTRICULAR = 9,
	CODE_PACED = 12,
	CODE_UNKNOWN = 13,
	CODE_NOTE = 22,
	CODE_PACE_SPIKE = 26,
	CODE_SKIP = 59,
	CODE_TEXT = 63,
};

static enum code code_of(const struct ecg_event *event)
{
	static const enum code beats[] = {
		[ECG_BEAT_UNKNOWN] = CODE_UNKNOWN,
		[ECG_BEAT_NORMAL] = CODE_NORMAL,
		[ECG_BEAT_SUPRAVENTRICULAR] = CODE_SUPRAVENTRICULAR,
		[ECG_BEAT_VENTRICULAR] = CODE_VENTRICULAR,
		[ECG_BEAT_PACED] = CODE_PACED,
	};

	if (event && event->type == ECG_EVENT_BEAT)
		return beats[event->code < ARRAY_SIZE(beats) ? event->code : ECG_BEAT_UNKNOWN];
	return event && event->type == ECG_EVENT_PACE ? CODE_PACE_SPIKE : CODE_NOTE;
}

void wfdb_annotations_write(const struct ecg_encoder *encoder, FILE *file)
{
	struct ecg_annotations walk = {encoder};
	struct ecg_annotation annotation;
	int64_t previous = 0;

	while (ecg_annotations_next(&walk, &annotation)) {
		int64_t frame = llround(annotation.time_s * encoder->record->info.rate_hz);
		uint32_t interval = (uint32_t)(frame - previous);
		unsigned length = (unsigned)strlen(annotation.text);

		if (interval > MAX_INTERVAL) {
			put_le16(file, CODE_SKIP << CODE_SHIFT);
			put_le16(file, interval >> 16);
			put_le16(file, interval);
			interval = 0;
		}
		put_le16(file, code_of(annotation.event) << CODE_SHIFT | interval);
		put_le16(file, CODE_TEXT << CODE_SHIFT | length);
		fwrite(annotation.text, 1, length + length % 2, file);
		previous = frame;
	}
	put_le16(file, 0);
}

static int parse(struct ecg_decoder *decoder, struct ecg_bytes rest, struct ecg_error *error)
{
	struct ecg_annotation annotation;
	struct ecg_bytes part;
	int64_t frame = 0;
	int r = 0;

	while (r >= 0 && take_bytes(&rest, 2, &part)) {
		unsigned code = get_le16(part.data) >> CODE_SHIFT;
		unsigned value = get_le16(part.data) & MAX_INTERVAL;

		if (code == 0 && value == 0)
			return 0;
		if (!take_bytes(&rest,
				code == CODE_SKIP   ? 4
				: code == CODE_TEXT ? value + value % 2
						    : 0,
				&part))
			break;
		if (code < CODE_SKIP) {
			frame += value;
		} else if (code == CODE_SKIP) {
			frame += (int32_t)((uint32_t)get_le16(part.data) << 16 |
					   get_le16(part.data + 2));
		} else if (code == CODE_TEXT) {
			ecg_text_decode(NULL, part.data, value, annotation.text,
					sizeof(annotation.text));
			r = ecg_annotation_read(decoder,
						(double)frame / decoder->record->info.rate_hz,
						annotation.text, error);
		}
	}
	return r < 0 ? r : ecg_fail_malformed(error, "the file is truncated");
}

int wfdb_annotations_read(struct ecg_decoder *decoder, struct ecg_error *error)
{
	CLEANUP(freep) uint8_t *bytes = NULL;
	char path[PATH_MAX];
	size_t size;

	int r = ecg_path_with_extension(decoder->path, WFDB_ANNOTATOR, path, error);
	if (r < 0)
		return r;
	r = ecg_file_load(path, MAX_FILE_MIB, &bytes, &size, error);
	// People copy a header and its signal file alone; invalid samples are marked there too.
	if (r == -ENOENT) {
		ecg_decoder_warn(decoder, "%s is missing, and with it the events", basename(path));
		return 0;
	}
	if (r >= 0)
		r = ecg_decoder_add_file(decoder, path, error);
	if (r >= 0)
		r = parse(decoder, (struct ecg_bytes){bytes, size}, error);
	return r < 0 ? ecg_error_prefix(error, r, "annotation file %s", basename(path)) : 0;
}
