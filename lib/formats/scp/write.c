// SPDX-License-Identifier: MIT
// Writes SCP-ECG 2.0: plain samples where they fit, else Huffman-coded differences. Neither loses.
#include "formats/scp/write.h"

#include "formats/lead-codes.h"
#include "formats/notes.h"
#include "formats/quantiser.h"
#include "formats/scp/huffman.h"

#define MAX_LEAD_BYTES (UINT16_MAX - 1)
#define SIMULTANEOUS_SHIFT 3

// The format has no baseline, so offsets come last: other programs read the signal without them.
static const struct ecg_quantiser_choice choices[] = {
	{INT16_MAX, 0.25, ECG_COARSEST_STEP_UV, false},
	{INT16_MAX, 0.25, ECG_COARSEST_STEP_UV, true},
};

struct writer {
	const struct ecg_encoder *encoder;
	struct ecg_datetime start;
	struct ecg_quantiser scale;
	unsigned interval_us;
	bool coded;
	unsigned lead_bytes[ECG_MAX_LEADS];
	struct {
		char *bytes;
		size_t size;
	} sections[SCP_N_SECTIONS];
};

static void writer_clear(struct writer *writer)
{
	for (size_t i = 0; i < SCP_N_SECTIONS; i++)
		free(writer->sections[i].bytes);
}

// Returns the number of bytes, which is too many if a difference does not fit 16 bits.
static uint64_t code_lead(const struct writer *writer, unsigned lead, FILE *file)
{
	const struct ecg_record *record = writer->encoder->record;
	struct scp_bits bits = {file};
	int32_t before = 0;

	for (size_t frame = 0; frame < record->n_frames && bits.n_bits <= 8 * MAX_LEAD_BYTES;
	     frame++) {
		int32_t count = ecg_quantiser_count(&writer->scale, record, frame, lead, 0);

		if (abs(count - before) > INT16_MAX)
			return UINT64_MAX;
		scp_huffman_put(&bits, count - before);
		before = count;
	}
	bool cut = bits.n_bits > 8 * MAX_LEAD_BYTES;
	scp_huffman_flush(&bits);
	return cut ? UINT64_MAX : bits.n_bits / 8;
}

static bool measure_leads(struct writer *writer)
{
	const struct ecg_record *record = writer->encoder->record;

	for (unsigned i = 0; i < record->info.n_leads; i++) {
		uint64_t size = writer->coded ? code_lead(writer, i, NULL) : 2 * record->n_frames;

		if (size > MAX_LEAD_BYTES)
			return false;
		writer->lead_bytes[i] = (unsigned)size;
	}
	return true;
}

// Coarser steps make shorter codes.
static int choose_coding(struct writer *writer, struct ecg_error *error)
{
	const struct ecg_record *record = writer->encoder->record;
	int r = ecg_quantiser_fit(record, choices, ARRAY_SIZE(choices), &writer->scale, error);

	if (r < 0)
		return r;

	struct ecg_quantiser_choice choice = choices[r];
	writer->coded = 2 * record->n_frames > MAX_LEAD_BYTES;
	while (!measure_leads(writer)) {
		choice.finest_uv = nextafter(writer->scale.step_uv, INFINITY);
		if (ecg_quantiser_fit(record, &choice, 1, &writer->scale, NULL) < 0)
			return ecg_fail(error, -EFBIG,
					"%.0f s at %g Hz do not fit the format's 64 KiB a lead; "
					"WFDB, BDF and DICOM hold more",
					ecg_record_duration_s(record), record->info.rate_hz);
	}
	return 0;
}

static void put_leads(const struct ecg_record *record, FILE *file)
{
	fputc((int)record->info.n_leads, file);
	fputc((int)(SCP_SIMULTANEOUS | record->info.n_leads << SIMULTANEOUS_SHIFT), file);
	for (unsigned i = 0; i < record->info.n_leads; i++) {
		put_le32(file, 1);
		put_le32(file, (uint32_t)record->n_frames);
		fputc((int)ecg_lead_code(record->info.leads[i].id), file);
	}
}

static void put_rhythm(const struct writer *writer, FILE *file)
{
	const struct ecg_record *record = writer->encoder->record;

	put_le16(file, (unsigned)lround(writer->scale.step_uv * 1000));
	put_le16(file, writer->interval_us);
	put_le16(file, writer->coded); // first differences or none; then, not bimodal
	for (unsigned i = 0; i < record->info.n_leads; i++)
		put_le16(file, writer->lead_bytes[i]);
	for (unsigned i = 0; i < record->info.n_leads; i++) {
		if (writer->coded)
			code_lead(writer, i, file);
		for (size_t frame = 0; !writer->coded && frame < record->n_frames; frame++)
			put_le16(file, (unsigned)ecg_quantiser_count(&writer->scale, record, frame,
								     i, 0));
	}
}

static void put_notes(const struct writer *writer, FILE *file)
{
	const struct ecg_record_info *info = &writer->encoder->record->info;

	ecg_notes_write(writer->encoder, scp_missing_topics(info), ecg_note_print, file);
	for (unsigned i = 0; i < info->n_leads; i++)
		if (writer->scale.offset_uv[i] != 0)
			fprintf(file, ECG_NOTE_PREFIX SCP_OFFSET_KEY ": %u %.0f\n", i,
				writer->scale.offset_uv[i]);
}

static unsigned id_of(enum scp_section section)
{
	return section == SCP_NOTES ? SCP_NOTES_ID : section;
}

static void put_pointers(const struct writer *writer, FILE *file)
{
	size_t place = SCP_FILE_HEADER_SIZE + 1;

	for (int i = 0; i < SCP_N_SECTIONS; i++) {
		size_t size = i == SCP_POINTERS
				      ? SCP_SECTION_HEADER_SIZE + SCP_N_SECTIONS * SCP_POINTER_SIZE
				      : writer->sections[i].size;

		put_le16(file, id_of(i));
		put_le32(file, (uint32_t)size);
		put_le32(file, size > 0 ? (uint32_t)place : 0);
		place += size;
	}
}

static int put_contents(const struct writer *writer, enum scp_section section, FILE *file,
			struct ecg_error *error)
{
	const struct ecg_record *record = writer->encoder->record;

	if (section == SCP_PATIENT)
		return scp_put_patient(writer->encoder, writer->start, file, error);
	if (section == SCP_POINTERS)
		put_pointers(writer, file);
	else if (section == SCP_HUFFMAN && writer->coded)
		put_le16(file, SCP_DEFAULT_TABLE);
	else if (section == SCP_LEADS)
		put_leads(record, file);
	else if (section == SCP_RHYTHM)
		put_rhythm(writer, file);
	else if (section == SCP_MEASUREMENTS)
		scp_put_measurements(&record->info.summary, file);
	else if (section == SCP_STATEMENTS)
		scp_put_statements(&record->info, writer->start, file);
	else if (section == SCP_NOTES)
		put_notes(writer, file);
	return 0;
}

static void store_le(char *at, size_t n_bytes, size_t value)
{
	for (size_t i = 0; i < n_bytes; i++, value >>= 8)
		at[i] = (char)value;
}

// The header is the CRC, the ID, the length, two versions and six bytes that are reserved.
static int build_section(struct writer *writer, enum scp_section section, struct ecg_error *error)
{
	char header[SCP_SECTION_HEADER_SIZE] = {[8] = SCP_VERSION, SCP_VERSION};
	size_t *size = &writer->sections[section].size;
	FILE *file = open_memstream(&writer->sections[section].bytes, size);

	if (!file)
		return ecg_fail_memory(error);
	if (section == SCP_POINTERS)
		memcpy(header + 10, SCP_MAGIC, sizeof(SCP_MAGIC) - 1);
	fwrite(header, 1, sizeof(header), file);
	int r = put_contents(writer, section, file, error);
	if (ftell(file) % 2)
		fputc(0, file);
	if (fclose(file) != 0)
		return ecg_fail_memory(error);

	char *bytes = writer->sections[section].bytes;
	store_le(bytes + 2, 2, id_of(section));
	store_le(bytes + 4, 4, *size);
	store_le(bytes, 2, scp_crc(SCP_CRC_START, bytes + 2, *size - 2));
	if (*size == sizeof(header))
		*size = 0;
	return r;
}

static void put_file(const struct writer *writer, FILE *file)
{
	size_t size = SCP_FILE_HEADER_SIZE;
	char length[4];

	for (size_t i = 0; i < SCP_N_SECTIONS; i++)
		size += writer->sections[i].size;
	store_le(length, sizeof(length), size);

	uint16_t crc = scp_crc(SCP_CRC_START, length, sizeof(length));
	for (size_t i = 0; i < SCP_N_SECTIONS; i++)
		crc = scp_crc(crc, writer->sections[i].bytes, writer->sections[i].size);
	put_le16(file, crc);
	fwrite(length, 1, sizeof(length), file);
	for (size_t i = 0; i < SCP_N_SECTIONS; i++)
		fwrite(writer->sections[i].bytes, 1, writer->sections[i].size, file);
}

static void report_limits(const struct writer *writer)
{
	const struct ecg_encoder *encoder = writer->encoder;
	double rate_hz = 1e6 / writer->interval_us;

	if (fabs(rate_hz / encoder->record->info.rate_hz - 1) > 1e-6)
		ecg_encoder_warn(encoder,
				 "the format counts whole microseconds, so other programs will "
				 "read %g Hz for %g Hz",
				 rate_hz, encoder->record->info.rate_hz);
	if (writer->scale.has_offsets)
		ecg_encoder_warn(encoder, "the format cannot hold the leads' offsets; other "
					  "programs will read the leads without them");
	if (encoder->record->n_events > 0)
		ecg_encoder_warn(encoder, "the events, pacemaker pulses among them, are in a "
					  "section that only ecgd reads");
	if (ecg_encoder_has_invalid(encoder))
		ecg_encoder_warn(encoder, "the format cannot mark invalid samples; other programs "
					  "will read them as 0");
}

int ecg_write_scp(struct ecg_encoder *encoder, struct ecg_error *error)
{
	CLEANUP(writer_clear) struct writer writer = {.encoder = encoder};
	double interval_us = round(1e6 / encoder->record->info.rate_hz);

	if (interval_us < 1 || interval_us > UINT16_MAX)
		return ecg_fail(error, -ERANGE, "the format cannot hold a rate of %g Hz",
				encoder->record->info.rate_hz);
	writer.interval_us = (unsigned)interval_us;
	int r = choose_coding(&writer, error);
	if (r < 0)
		return r;
	writer.start = ecg_encoder_start(encoder);
	// The pointers come last, as they need the sizes of the others.
	for (int section = SCP_N_SECTIONS - 1; r >= 0 && section >= 0; section--)
		r = build_section(&writer, section, error);
	if (r < 0)
		return r;
	put_file(&writer, encoder->output.file);
	report_limits(&writer);
	return 0;
}
