// SPDX-License-Identifier: MIT
#include "formats/edf/header.h"

#include <inttypes.h>
#include <math.h>
#include <strings.h>

#include "base/charset.h"
#include "base/text.h"
#include "formats/edf/edf.h"
#include "model/datetime.h"

#define PART_SIZE 256 // of the fixed part, and for each signal
#define TEXT_SIZE 164
#define MAX_SCALE 1e9

// Where a field starts, and its size. Those of signals count in units of the number of signals.
struct field {
	size_t at, size;
};

static const struct field patient_field = {8, 80}, recording_field = {88, 80},
			  date_field = {168, 8}, time_field = {176, 8}, size_field = {184, 8},
			  kind_field = {192, 44}, records_field = {236, 8},
			  duration_field = {244, 8}, signals_field = {252, 4};
static const struct field label_field = {0, 16}, unit_field = {96, 8}, samples_field = {216, 8};
// Physical minimum and maximum, then digital.
static const struct field range_fields[] = {{104, 8}, {112, 8}, {120, 8}, {128, 8}};

static char *text_of(const uint8_t *bytes, struct field field, char text[static TEXT_SIZE])
{
	ecg_text_decode(NULL, bytes + field.at, field.size, text, TEXT_SIZE);
	return text;
}

// NaN if it is none.
static double number_of(const uint8_t *bytes, struct field field)
{
	char text[TEXT_SIZE];
	double value = NAN;

	(void)ecg_text_to_number(text_of(bytes, field, text), &value);
	return value;
}

static bool is_count(double value, double least, double most)
{
	return value >= least && value <= most && value == floor(value);
}

// EDF+ has words for fields, with "_" for a space and "X" for unknown.
static char *next_subfield(char **rest)
{
	char *word = *rest + strspn(*rest, " ");
	char *end = strchrnul(word, ' ');

	*rest = end + (*end != '\0');
	*end = '\0';
	for (char *c = word; (c = strchr(c, '_'));)
		*c = ' ';
	return strcmp(word, "X") == 0 ? end : word;
}

static void parse_patient(char *text, struct edf_header *header, struct ecg_patient *patient)
{
	header->identity_in_notes = strstr(text, EDF_IDENTITY_MARK);
	ECG_TEXT_SET(patient->id, next_subfield(&text));

	const char *sex = next_subfield(&text);
	if (strcasecmp(sex, "M") == 0 || strcasecmp(sex, "F") == 0)
		patient->sex = strchr("Mm", *sex) ? ECG_SEX_MALE : ECG_SEX_FEMALE;
	ecg_date_parse(next_subfield(&text), &patient->birth_date);

	char *given = next_subfield(&text);
	const char *family = strsep(&given, ",");
	if (strcmp(family, "X") != 0)
		ECG_TEXT_SET(patient->family_name, family);
	if (given && strcmp(given, "X") != 0)
		ECG_TEXT_SET(patient->given_name, ecg_text_trim(given));
}

static void parse_identity(const uint8_t *bytes, bool plus, struct edf_header *header,
			   struct ecg_record_info *info)
{
	struct ecg_datetime *start = &info->start;
	char text[TEXT_SIZE];
	bool hidden = false;

	ecg_date_parse(text_of(bytes, date_field, text), &start->date);
	for (char *c = text_of(bytes, time_field, text); (c = strchr(c, '.'));)
		*c = ':';
	ecg_clock_parse(text, start);

	if (plus) {
		char *rest = text_of(bytes, recording_field, text);

		next_subfield(&rest);
		const char *date = next_subfield(&rest);
		hidden = !*date;
		ecg_date_parse(date, &start->date);
		next_subfield(&rest);
		next_subfield(&rest);
		ECG_TEXT_SET(info->device, next_subfield(&rest));
		parse_patient(text_of(bytes, patient_field, text), header, &info->patient);
	} else if (text_of(bytes, patient_field, text)[strspn(text, "X ")]) {
		ECG_TEXT_SET(info->patient.id, text);
	}
	if (hidden || start->date.year == 0 ||
	    (start->date.year == EDF_FIRST_YEAR && start->date.month == 1 && start->date.day == 1))
		*start = (struct ecg_datetime){0};
}

static struct field of_signal(struct field field, unsigned index, unsigned n_signals)
{
	return (struct field){field.at * n_signals + field.size * index, field.size};
}

static int parse_signals(const uint8_t *bytes, struct edf_header *header, struct ecg_error *error)
{
	const size_t max_bytes = EDF_MAX_RECORD_MIB << 20;
	unsigned n = header->n_signals;

	for (unsigned i = 0; i < n; i++) {
		struct edf_signal *signal = &header->signals[i];
		double samples = number_of(bytes, of_signal(samples_field, i, n));
		double range[ARRAY_SIZE(range_fields)];
		char text[TEXT_SIZE];

		ECG_TEXT_SET(signal->label, text_of(bytes, of_signal(label_field, i, n), text));
		ECG_TEXT_SET(signal->unit, text_of(bytes, of_signal(unit_field, i, n), text));
		if (!is_count(samples, 0, (double)max_bytes))
			return ecg_fail_malformed(
				error, "signal %u has \"%s\" samples in a data record", i + 1,
				text_of(bytes, of_signal(samples_field, i, n), text));
		signal->samples = (unsigned)samples;
		signal->offset = header->record_size;
		signal->is_annotation = strcmp(signal->label, "EDF Annotations") == 0 ||
					strcmp(signal->label, "BDF Annotations") == 0;
		header->record_size += signal->samples * header->sample_size;
		if (header->record_size > max_bytes)
			return ecg_fail_malformed(error, "a data record claims over %d MiB",
						  EDF_MAX_RECORD_MIB);

		for (size_t k = 0; k < ARRAY_SIZE(range); k++)
			range[k] = number_of(bytes, of_signal(range_fields[k], i, n));
		double scale =
			range[3] > range[2] ? (range[1] - range[0]) / (range[3] - range[2]) : 0;
		bool usable = fabs(scale) < MAX_SCALE && fabs(range[0]) < MAX_SCALE &&
			      fabs(range[2]) < MAX_SCALE;
		signal->scale = usable ? scale : 0;
		signal->physical_min = range[0];
		signal->digital_min = range[2];
	}
	return header->record_size > 0 ? 0 : ecg_fail(error, -ENODATA, "there are no samples");
}

// A recorder that was never stopped leaves -1 for the number of data records.
static int count_records(struct ecg_decoder *decoder, double stated, uint64_t file_size,
			 struct edf_header *header, struct ecg_error *error)
{
	uint64_t present = (file_size - header->size) / header->record_size;

	if (!is_count(stated, -1, 1e8))
		return ecg_fail_malformed(error, "the number of data records is unreadable");
	header->n_records = stated < 0 ? present : (uint64_t)stated;
	if (header->n_records > present)
		return ecg_fail_malformed(error,
					  "the file is truncated: it holds %" PRIu64
					  " of its %" PRIu64 " data records",
					  present, header->n_records);
	if (header->n_records < present)
		ecg_decoder_warn(decoder,
				 "what follows the %" PRIu64
				 " data records of the header is left out",
				 header->n_records);
	return 0;
}

int edf_header_read(struct ecg_decoder *decoder, int fd, uint64_t file_size,
		    struct edf_header *header, struct ecg_error *error)
{
	uint8_t fixed[PART_SIZE];
	char kind[TEXT_SIZE];
	int r = ecg_file_read(fd, 0, fixed, sizeof(fixed), error);

	if (r < 0)
		return r;
	if (fixed[0] != '0' && fixed[0] != 0xff)
		return ecg_fail_malformed(error, "this is not an EDF or BDF file");

	double n_signals = number_of(fixed, signals_field);
	if (!is_count(n_signals, 1, ECG_MAX_FILE_SIGNALS))
		return ecg_fail_malformed(
			error, "the number of signals, \"%s\", is not from 1 to %d",
			text_of(fixed, signals_field, kind), ECG_MAX_FILE_SIGNALS);
	header->n_signals = (unsigned)n_signals;
	header->size = PART_SIZE * (header->n_signals + 1);
	if (number_of(fixed, size_field) != (double)header->size)
		return ecg_fail_malformed(error, "the header's size does not fit its %u signals",
					  header->n_signals);
	header->sample_size = fixed[0] == '0' ? 2 : 3;
	header->record_s = number_of(fixed, duration_field);

	text_of(fixed, kind_field, kind);
	bool plus = strncmp(kind, "EDF+", 4) == 0 || strncmp(kind, "BDF+", 4) == 0;
	header->discontinuous = plus && kind[4] == 'D';
	parse_identity(fixed, plus, header, &decoder->record->info);

	CLEANUP(freep) uint8_t *bytes = malloc(header->size);
	if (!bytes)
		return ecg_fail_memory(error);
	r = ecg_file_read(fd, PART_SIZE, bytes, header->size - PART_SIZE, error);
	if (r >= 0)
		r = parse_signals(bytes, header, error);
	return r < 0 ? r
		     : count_records(decoder, number_of(fixed, records_field), file_size, header,
				     error);
}
