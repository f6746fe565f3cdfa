// SPDX-License-Identifier: MIT
#include "formats/wfdb/header.h"

#include <ctype.h>
#include <math.h>

#include "base/lines.h"
#include "base/text.h"
#include "formats/notes.h"
#include "formats/wfdb/annotations.h"
#include "model/datetime.h"

#define DEFAULT_GAIN 200 // for an uncalibrated signal
#define MAX_COUNT 1e15
#define MAX_AGE_YEARS 150

// The next word, or "" at the end of the line.
static char *next_word(char **line)
{
	char *word = *line + strspn(*line, " \t");
	char *end = word + strcspn(word, " \t");

	*line = end + (*end != '\0');
	*end = '\0';
	return word;
}

// Cuts `word` at `separator`, and returns what followed it.
static char *split_at(char *word, char separator)
{
	char *tail = strchrnul(word, separator);

	if (*tail)
		*tail++ = '\0';
	return tail;
}

struct field {
	const char *what, *text;
	double least, most;
	double *value; // keeps its default if the text is empty
	bool fractional;
};

static int parse_fields(const struct field *fields, size_t n_fields, struct ecg_error *error)
{
	for (const struct field *field = fields; field < fields + n_fields; field++) {
		if (!*field->text)
			continue;
		if (ecg_text_to_number(field->text, field->value) < 0 ||
		    (!field->fractional && *field->value != floor(*field->value)))
			return ecg_fail_malformed(error, "the %s \"%s\" is not a %snumber",
						  field->what, field->text,
						  field->fractional ? "" : "whole ");
		if (*field->value < field->least || *field->value > field->most)
			return ecg_fail_malformed(error, "the %s %s is outside %g to %g",
						  field->what, field->text, field->least,
						  field->most);
	}
	return 0;
}

// The time belongs before the date, but files have them either way round.
static void parse_start(char *line, struct ecg_decoder *decoder)
{
	struct ecg_datetime *start = &decoder->record->info.start;

	for (const char *word; *(word = next_word(&line));)
		if (!ecg_clock_parse(word, start) && !ecg_date_parse(word, &start->date) &&
		    !ecg_datetime_parse(word, start) && word[strspn(word, "0/")])
			ecg_decoder_warn(decoder, "\"%s\" is no date or time, and is left out",
					 word);
	if (start->date.year == 0)
		*start = (struct ecg_datetime){0};
}

static int parse_record_line(char *line, struct ecg_decoder *decoder, struct wfdb_header *header,
			     struct ecg_error *error)
{
	char *segments = split_at(next_word(&line), '/');
	char *signals = next_word(&line);
	char *rate = next_word(&line);
	char *length = next_word(&line);
	double n_segments = 0, n_signals = 0, n_frames = 0;
	const struct field fields[] = {
		{"number of segments", segments, 1, WFDB_MAX_SEGMENTS, &n_segments},
		{"number of signals", signals, 1, ECG_MAX_FILE_SIGNALS, &n_signals},
		{"sampling frequency", rate, 1e-6, 1e9, &header->frame_rate_hz, true},
		{"number of samples", length, 0, MAX_COUNT, &n_frames},
	};

	if (!*signals)
		return ecg_fail_malformed(error,
					  "this is no WFDB header: it gives no number of signals");
	split_at(rate, '/');
	int r = parse_fields(fields, ARRAY_SIZE(fields), error);
	if (r < 0)
		return r;
	header->n_segments = (unsigned)n_segments;
	header->n_signals = (unsigned)n_signals;
	header->n_frames = (uint64_t)n_frames;
	if (decoder)
		parse_start(line, decoder);

	if (header->n_segments > 0)
		header->segments = calloc(header->n_segments, sizeof(*header->segments));
	else
		header->signals = calloc(MAX(header->n_signals, 1), sizeof(*header->signals));
	return header->segments || header->signals ? 0 : ecg_fail_memory(error);
}

static int parse_segment_line(char *line, struct wfdb_segment_entry *segment,
			      struct ecg_error *error)
{
	double n_frames = -1;

	ECG_TEXT_SET(segment->name, next_word(&line));
	const struct field length = {"segment length", next_word(&line), 0,
				     MAX_COUNT / WFDB_MAX_SEGMENTS, &n_frames};
	int r = parse_fields(&length, 1, error);
	if (r < 0)
		return r;
	if (n_frames < 0)
		return ecg_fail_malformed(error, "the segment %s has no length", segment->name);
	segment->n_frames = (uint64_t)n_frames;
	return 0;
}

// FILE FORMAT[xSAMPLES][:SKEW][+OFFSET] GAIN[(BASELINE)][/UNIT] BITS ZERO FIRST SUM BLOCK LABEL
static int parse_signal_line(char *line, struct wfdb_signal *signal, struct ecg_error *error)
{
	ECG_TEXT_SET(signal->file, next_word(&line));

	char *format_text = next_word(&line);
	char *offset_text = split_at(format_text, '+');
	char *skew_text = split_at(format_text, ':');
	char *samples_text = split_at(format_text, 'x');
	char *gain_text = next_word(&line);
	char *unit = split_at(gain_text, '/');
	char *baseline_text = split_at(gain_text, '(');
	char *words[5];
	double format = 0, samples = 1, skew = 0, offset = 0, gain = 0, baseline = NAN;
	double zero = 0, initial = NAN, checksum = 0, unused;

	if (!*format_text)
		return ecg_fail_malformed(error, "the signal has no storage format");
	split_at(baseline_text, ')');
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		words[i] = next_word(&line);

	const struct field fields[] = {
		{"storage format", format_text, 0, 999, &format},
		{"number of samples per frame", samples_text, 1, WFDB_MAX_FRAME_SAMPLES, &samples},
		{"skew", skew_text, 0, 1e6, &skew},
		{"byte offset", offset_text, 0, MAX_COUNT, &offset},
		{"gain", gain_text, -1e12, 1e12, &gain, true},
		{"baseline", baseline_text, INT32_MIN, INT32_MAX, &baseline},
		{"resolution", words[0], 0, 64, &unused},
		{"ADC zero", words[1], INT32_MIN, INT32_MAX, &zero},
		{"initial value", words[2], INT32_MIN, INT32_MAX, &initial},
		{"checksum", words[3], INT32_MIN, UINT32_MAX, &checksum},
		{"block size", words[4], INT32_MIN, INT32_MAX, &unused},
	};
	int r = parse_fields(fields, ARRAY_SIZE(fields), error);
	if (r < 0)
		return r;

	signal->format = (unsigned)format;
	signal->samples_per_frame = (unsigned)samples;
	signal->skew = (uint64_t)skew;
	signal->byte_offset = (uint64_t)offset;
	signal->gain = gain != 0 ? gain : DEFAULT_GAIN;
	signal->baseline = (int32_t)(isnan(baseline) ? zero : baseline);
	signal->initial = (int32_t)(isnan(initial) ? zero : initial);
	signal->checksum = (uint16_t)(int64_t)checksum;
	ECG_TEXT_SET(signal->unit, *unit ? unit : "mV");
	ECG_TEXT_SET(signal->label, ecg_text_trim(line));
	return 0;
}

// What follows "key:" or "<key>:", or NULL.
static const char *value_of(const char *comment, const char *key)
{
	for (const char *at = comment; (at = strcasestr(at, key)); at++) {
		const char *after = at + strlen(key);

		after += strspn(after, "> ");
		if ((at == comment || !isalpha((uint8_t)at[-1])) &&
		    (*after == ':' || *after == '='))
			return after + 1 + strspn(after + 1, " \t");
	}
	return NULL;
}

// The age and sex, in the ways that PhysioNet's databases give them.
static void parse_patient(const char *comment, struct ecg_patient *patient)
{
	const char *age = value_of(comment, "age");
	const char *sex = value_of(comment, "sex");
	size_t digits = strspn(comment, "0123456789?");

	// MIT-BIH: "69 M 1085 1629 x1".
	if (digits > 0 && comment[digits] == ' ' && comment[digits + 1] &&
	    strchr("MF", comment[digits + 1]) && !isalnum((uint8_t)comment[digits + 2])) {
		age = comment;
		sex = comment + digits + 1;
	}

	long years = age ? strtol(age, NULL, 10) : 0;
	if (patient->age_years == 0 && years > 0 && years <= MAX_AGE_YEARS)
		patient->age_years = (double)years;
	if (patient->sex == ECG_SEX_UNKNOWN && sex && *sex && strchr("MmFf", *sex))
		patient->sex = strchr("Mm", *sex) ? ECG_SEX_MALE : ECG_SEX_FEMALE;
}

static int parse_comment(char *comment, struct ecg_decoder *decoder, struct wfdb_header *header,
			 struct ecg_error *error)
{
	header->has_annotations |= strcmp(comment, WFDB_ANNOTATIONS_NOTE) == 0;
	if (ecg_is_note(comment))
		return ecg_note_read(decoder, comment, error);
	parse_patient(comment, &decoder->record->info.patient);
	return 0;
}

static int parse_lines(struct ecg_lines *lines, struct ecg_decoder *decoder,
		       struct wfdb_header *header, struct ecg_error *error)
{
	unsigned n_entries = 0, n_expected = 0;
	char *line;
	int r;

	while ((r = ecg_lines_next(lines, &line, error)) > 0) {
		line = ecg_text_trim(line);
		if (*line == '#' && decoder) {
			r = parse_comment(ecg_text_trim(line + 1), decoder, header, error);
			if (r < 0)
				return r;
		}
		if (*line == '#' || !*line)
			continue;

		if (n_expected == 0) {
			r = parse_record_line(line, decoder, header, error);
			n_expected = header->segments ? header->n_segments : header->n_signals;
		} else if (n_entries == n_expected) {
			r = ecg_fail_malformed(error, "the first line announces only %u %s",
					       n_expected,
					       header->segments ? "segments" : "signals");
		} else if (header->segments) {
			r = parse_segment_line(line, &header->segments[n_entries++], error);
		} else {
			r = parse_signal_line(line, &header->signals[n_entries++], error);
		}
		if (r < 0)
			return ecg_error_prefix(error, r, "line %zu", ecg_lines_number(lines));
	}
	if (r < 0)
		return r;
	if (n_expected == 0)
		return ecg_fail_malformed(error, "the header has no record line");
	if (n_entries < n_expected)
		return ecg_fail_malformed(error, "the header is truncated: it lists %u of %u %s",
					  n_entries, n_expected,
					  header->segments ? "segments" : "signals");
	return 0;
}

int wfdb_header_read(const char *path, struct ecg_decoder *decoder, struct wfdb_header *ret,
		     struct ecg_error *error)
{
	CLEANUP(ecg_lines_freep) struct ecg_lines *lines = NULL;
	struct wfdb_header header = {0};
	int r = ecg_lines_open(path, &lines, error);

	if (r >= 0)
		r = parse_lines(lines, decoder, &header, error);
	if (r < 0) {
		wfdb_header_clear(&header);
		return r;
	}
	*ret = header;
	return 0;
}

void wfdb_header_clear(struct wfdb_header *header)
{
	free(header->signals);
	free(header->segments);
	*header = (struct wfdb_header){0};
}
