// SPDX-License-Identifier: MIT
// Reads the ECG of a DICOM waveform object (PS3.3 C.10.8 to C.10.10).
#include <math.h>

#include "base/charset.h"
#include "base/text.h"
#include "formats/dicom/read.h"
#include "formats/lead-codes.h"
#include "formats/notes.h"
#include "formats/summary.h"
#include "formats/tracks.h"

#define MAX_FILE_MIB 384
#define MAX_GROUPS 64
#define IMPLICIT_LITTLE_ENDIAN "1.2.840.10008.1.2"
#define SCP_LEAD_PREFIX "5.6.3-9-"
#define MDC_LEAD_PREFIX "2:"

// PS3.3 C.12.1.1.2. Latin-1 and UTF-8 need no converter.
static const char *find_charset(struct dicom_set top)
{
	static const char *const names[][2] = {
		{"IR 101", "ISO-8859-2"}, {"IR 109", "ISO-8859-3"}, {"IR 110", "ISO-8859-4"},
		{"IR 144", "ISO-8859-5"}, {"IR 127", "ISO-8859-6"}, {"IR 126", "ISO-8859-7"},
		{"IR 138", "ISO-8859-8"}, {"IR 148", "ISO-8859-9"}, {"IR 203", "ISO-8859-15"},
		{"IR 166", "TIS-620"},	  {"IR 87", "ISO-2022-JP"}, {"IR 13", "SHIFT_JIS"},
		{"GB", "GB18030"},
	};
	char text[64];

	DICOM_TEXT(top, TAG_CHARACTER_SET, text);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (strstr(text, names[i][0]))
			return names[i][1];
	return NULL;
}

// Moves *top past the file's own header, if it has one.
static int skip_meta(struct dicom_set *top, struct ecg_error *error)
{
	size_t start = DICOM_PREAMBLE_SIZE + strlen(DICOM_MAGIC);
	struct dicom_set element;
	struct ecg_bytes preamble;
	char syntax[72];

	if (top->bytes.size < start || !ecg_read_dicom.probe(top->bytes.data)) {
		if (top->bytes.size < 8 || get_le16(top->bytes.data) != TAG_CLASS >> 16)
			return ecg_fail_malformed(error, "this is not a DICOM file");
		top->implicit = top->bytes.data[5] < 'A';
		return 0;
	}
	take_bytes(&top->bytes, start, &preamble);
	DICOM_TEXT(*top, TAG_TRANSFER_SYNTAX, syntax);
	while (top->bytes.size >= 2 && get_le16(top->bytes.data) == TAG_TRANSFER_SYNTAX >> 16 &&
	       dicom_next(top, &element))
		;
	top->implicit = strcmp(syntax, IMPLICIT_LITTLE_ENDIAN) == 0;
	if (strcmp(syntax, IMPLICIT_LITTLE_ENDIAN ".2") == 0 ||
	    strcmp(syntax, DICOM_EXPLICIT_LITTLE_ENDIAN ".99") == 0)
		return ecg_fail(
			error, -ENOTSUP,
			"big-endian and deflated DICOM are not read; `dcmconv +te` converts them");
	return top->parser->status;
}

static void read_annotations(struct dicom_set top, struct ecg_record_info *info, bool statements)
{
	struct dicom_set annotations = dicom_find(top, TAG_ANNOTATIONS), item;
	const char *notice = ecg_origin_notice(info->origin);
	char text[ECG_STATEMENT_SIZE], unit[16];

	while (dicom_next(&annotations, &item)) {
		struct ecg_bytes channels = dicom_find(item, TAG_REFERENCED_CHANNELS).bytes;

		// Only what concerns the whole recording and all its leads.
		if (dicom_find(item, TAG_RANGE_TYPE).bytes.size > 0 ||
		    (channels.size == 4 && get_le16(channels.data + 2) != 0))
			continue;
		if (statements && *DICOM_TEXT(item, TAG_TEXT, text) &&
		    !(notice && strcmp(text, notice) == 0))
			ecg_summary_add_statement(&info->summary, text);

		DICOM_TEXT(dicom_first_item(item, TAG_CONCEPT), TAG_CODE_VALUE, text);
		DICOM_TEXT(dicom_first_item(item, TAG_MEASUREMENT_UNIT), TAG_CODE_VALUE, unit);
		for (const struct ecg_summary_figure *figure = ecg_summary_figures;
		     figure < ecg_summary_figures + ECG_N_SUMMARY_FIGURES; figure++)
			if (strcmp(text, figure->code) == 0 ||
			    strcmp(text, figure->older_code) == 0)
				ecg_summary_set(&info->summary, figure,
						dicom_decimal(item, TAG_NUMERIC_VALUE) *
							(strcmp(unit, "s") == 0 ? 1000 : 1));
	}
}

static void describe_channel(struct dicom_set channel, struct ecg_file_track *track)
{
	struct dicom_set source = dicom_first_item(channel, TAG_CHANNEL_SOURCE);
	double correction = dicom_decimal(channel, TAG_CORRECTION);
	double baseline = dicom_decimal(channel, TAG_BASELINE);
	char code[32], name[48], label[ECG_LABEL_SIZE];

	DICOM_TEXT(source, TAG_CODE_VALUE, code);
	const char *number = strncmp(code, SCP_LEAD_PREFIX, strlen(SCP_LEAD_PREFIX)) == 0
				     ? code + strlen(SCP_LEAD_PREFIX)
			     : strncmp(code, MDC_LEAD_PREFIX, strlen(MDC_LEAD_PREFIX)) == 0
				     ? code + strlen(MDC_LEAD_PREFIX)
				     : NULL;
	if (!*DICOM_TEXT(channel, TAG_CHANNEL_LABEL, name))
		DICOM_TEXT(source, TAG_CODE_MEANING, name);
	if (number && ecg_lead_code_label((unsigned)strtoul(number, NULL, 10), label))
		ECG_TEXT_SET(track->label, label);
	else
		snprintf(track->label, sizeof(track->label), "%s%s",
			 number && strncmp(name, "ECG", 3) != 0 ? "ECG " : "",
			 dicom_restore_reserved(name));

	DICOM_TEXT(dicom_first_item(channel, TAG_SENSITIVITY_UNIT), TAG_CODE_VALUE, track->unit);
	// Without a sensitivity there is no unit either, and --unit gives the size of a count.
	if (*track->unit)
		track->scale =
			dicom_decimal(channel, TAG_SENSITIVITY) * (correction > 0 ? correction : 1);
	track->offset = isnan(baseline) ? 0 : baseline;
}

static int add_group(struct ecg_file_tracks *tracks, struct dicom_set group,
		     struct ecg_error *error)
{
	static const struct {
		const char *name;
		enum ecg_file_track_type type;
		unsigned size;
	} kinds[] = {
		{"SS", ECG_FILE_TRACK_S16, 2}, {"US", ECG_FILE_TRACK_U16, 2},
		{"SB", ECG_FILE_TRACK_S8, 1},  {"UB", ECG_FILE_TRACK_U8, 1},
		{"SL", ECG_FILE_TRACK_S32, 4},
	};
	struct dicom_set channels = dicom_find(group, TAG_CHANNELS), channel;
	struct ecg_bytes samples = dicom_find(group, TAG_SAMPLES).bytes,
			 padding = dicom_find(group, TAG_PADDING).bytes;
	uint32_t n_channels = dicom_unsigned(group, TAG_CHANNEL_COUNT),
		 n_samples = dicom_unsigned(group, TAG_SAMPLE_COUNT);
	double first =
		dicom_decimal(group, TAG_GROUP_OFFSET) * dicom_decimal(group, TAG_FREQUENCY) / 1000;
	size_t kind = 0, n_found = 0;
	char name[8];

	DICOM_TEXT(group, TAG_INTERPRETATION, name);
	while (kind < ARRAY_SIZE(kinds) && strcmp(name, kinds[kind].name) != 0)
		kind++;
	if (kind == ARRAY_SIZE(kinds) ||
	    dicom_unsigned(group, TAG_BITS_ALLOCATED) != 8 * kinds[kind].size)
		return ecg_fail(error, -ENOTSUP,
				"samples of the kind \"%s\" and %u bits are not read", name,
				dicom_unsigned(group, TAG_BITS_ALLOCATED));

	size_t size = kinds[kind].size;
	if (n_channels == 0 || n_samples == 0 || samples.size / size / n_channels != n_samples)
		return ecg_fail_malformed(
			error, "the waveform has %zu bytes, which is not %u samples of %u channels",
			samples.size, n_samples, n_channels);
	for (; dicom_next(&channels, &channel) && n_found < n_channels; n_found++) {
		struct ecg_file_track *track = ecg_file_tracks_add(tracks, error);

		if (!track)
			return -EFBIG;
		describe_channel(channel, track);
		track->type = kinds[kind].type;
		track->samples = samples.data + n_found * size;
		track->stride = n_channels * size;
		track->n_samples = n_samples;
		track->first = first > 0 && first < UINT32_MAX ? (uint64_t)llround(first) : 0;
		track->has_padding = padding.size >= size;
		track->padding =
			track->has_padding ? ecg_file_track_value(track->type, padding.data) : 0;
	}
	if (n_found != n_channels || channel.bytes.size > 0)
		return ecg_fail_malformed(error, "the waveform does not describe its %u channels",
					  n_channels);
	return 0;
}

// Lower is better: the rhythm as it was acquired, then a derived one, then median beats.
static int rank_group(struct dicom_set group)
{
	char text[32];

	DICOM_TEXT(group, TAG_GROUP_LABEL, text);
	if (strcasestr(text, "median") || strcasestr(text, "average") || strcasestr(text, "beat"))
		return 2;
	return strcmp(DICOM_TEXT(group, TAG_ORIGINALITY, text), "DERIVED") == 0;
}

// Leads that were taken three at a time come as several groups of one rate.
static int read_waveforms(struct ecg_decoder *decoder, struct dicom_set top,
			  struct ecg_error *error)
{
	struct dicom_set sequence = dicom_find(top, TAG_WAVEFORMS), groups[MAX_GROUPS];
	size_t n_groups = 0, best = 0;
	char modality[24];
	int r = 0;

	while (n_groups < MAX_GROUPS && dicom_next(&sequence, &groups[n_groups])) {
		if (rank_group(groups[n_groups]) < rank_group(groups[best]))
			best = n_groups;
		n_groups++;
	}
	if (top.parser->status < 0)
		return top.parser->status;
	if (n_groups == 0)
		return ecg_fail(error, -ENODATA,
				"there is no waveform in this DICOM object (modality \"%s\"), or "
				"it is truncated",
				DICOM_TEXT(top, TAG_MODALITY, modality));

	double rate_hz = dicom_decimal(groups[best], TAG_FREQUENCY);
	int rank = rank_group(groups[best]);
	if (!(rate_hz > 0) && decoder->options.rate_hz == 0)
		return ecg_fail_malformed(error,
					  "the waveform has no sampling frequency; give --rate");
	decoder->record->info.rate_hz = rate_hz > 0 ? rate_hz : 0;
	for (size_t i = best; r >= 0 && i < n_groups; i++) {
		if (rank_group(groups[i]) != rank)
			continue;
		if (i == best || dicom_decimal(groups[i], TAG_FREQUENCY) == rate_hz)
			r = add_group(decoder->state, groups[i], error);
		else
			ecg_decoder_warn(decoder, "waveform %zu has another rate, and is left out",
					 i + 1);
	}
	return r < 0 ? r : ecg_file_tracks_finish(decoder, error);
}

static int read_notes(struct ecg_decoder *decoder, struct dicom_set top, struct ecg_error *error)
{
	struct ecg_bytes notes = dicom_find(top, TAG_NOTES).bytes;
	char note[ECG_NOTE_SIZE];
	int r = 0;

	if (dicom_is_ours(top))
		while (r >= 0 && ecg_note_take(&notes, note))
			r = ecg_note_read(decoder, note, error);
	return r;
}

static int dicom_open(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct ecg_file_tracks *tracks = ecg_file_tracks_new(decoder);
	struct ecg_record_info *info = &decoder->record->info;
	struct ecg_error fault;
	struct dicom_parser parser = {.error = &fault};
	struct dicom_set top = {&parser};

	if (!tracks)
		return ecg_fail_memory(error);
	int r = ecg_file_load(decoder->path, MAX_FILE_MIB, &tracks->file, &top.bytes.size, error);
	top.bytes.data = tracks->file;
	if (r >= 0)
		r = skip_meta(&top, error);
	if (r >= 0) {
		parser.charset = find_charset(top);
		dicom_read_fields(top, info);
		r = read_waveforms(decoder, top, error);
	}
	if (r >= 0)
		r = read_notes(decoder, top, error);
	if (r >= 0)
		read_annotations(top, info, !decoder->statements_in_notes);
	// A fault in the structure is the cause of whatever else seemed wrong.
	return parser.status < 0 ? ecg_fail(error, parser.status, "%s", fault.message) : r;
}

static bool dicom_probe(const uint8_t *head)
{
	return memcmp(head + DICOM_PREAMBLE_SIZE, DICOM_MAGIC, strlen(DICOM_MAGIC)) == 0;
}

const struct ecg_read_format ecg_read_dicom = {
	"DICOM",    {".dcm", ".dicom"},	  dicom_probe,
	dicom_open, ecg_file_tracks_read, ecg_file_tracks_close};
