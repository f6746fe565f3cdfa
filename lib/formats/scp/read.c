// SPDX-License-Identifier: MIT
// Reads an SCP-ECG file of version 1 or 2: finds and checks its sections.
#include <math.h>

#include "formats/notes.h"
#include "formats/scp/scp.h"
#include "formats/tracks.h"

#define MAX_FILE_MIB 32
#define FIRST_UNKNOWN_VERSION 30
#define MAX_OFFSET_UV 1e9

static int cut_section(struct ecg_bytes file, unsigned id, uint64_t offset, uint64_t size,
		       struct ecg_bytes *ret, struct ecg_error *error)
{
	if (size < SCP_SECTION_HEADER_SIZE || offset > file.size || size > file.size - offset ||
	    get_le16(file.data + offset + 2) != id)
		return ecg_fail_malformed(
			error, "section %u is not where the file says, or not as long", id);
	*ret = (struct ecg_bytes){file.data + offset + SCP_SECTION_HEADER_SIZE,
				  size - SCP_SECTION_HEADER_SIZE};
	return 0;
}

static int find_sections(struct ecg_bytes file, struct ecg_bytes *sections, struct ecg_error *error)
{
	const size_t least = SCP_FILE_HEADER_SIZE + SCP_SECTION_HEADER_SIZE;
	struct ecg_bytes pointers, pointer;

	if (file.size < least || get_le16(file.data + SCP_FILE_HEADER_SIZE + 2) != SCP_POINTERS ||
	    get_le32(file.data + 2) < least)
		return ecg_fail_malformed(error, "this is not an SCP-ECG file, or it is truncated");
	if (get_le32(file.data + 2) > file.size)
		return ecg_fail_malformed(error,
					  "the file is truncated: it has %zu of its %u bytes",
					  file.size, get_le32(file.data + 2));
	file.size = get_le32(file.data + 2);
	if (get_le16(file.data) != scp_crc(SCP_CRC_START, file.data + 2, file.size - 2))
		return ecg_fail_malformed(error, "the file is damaged: its checksum is wrong");

	const uint8_t *first = file.data + SCP_FILE_HEADER_SIZE;
	if (first[9] >= FIRST_UNKNOWN_VERSION)
		return ecg_fail(error, -ENOTSUP,
				"version %.1f of SCP-ECG is not read, only 1 and 2",
				first[9] / 10.0);

	int r = cut_section(file, SCP_POINTERS, SCP_FILE_HEADER_SIZE, get_le32(first + 4),
			    &pointers, error);
	while (r >= 0 && take_bytes(&pointers, SCP_POINTER_SIZE, &pointer)) {
		unsigned id = get_le16(pointer.data);
		uint32_t size = get_le32(pointer.data + 2);

		if (size > 0 && id != SCP_POINTERS && (id <= SCP_STATEMENTS || id == SCP_NOTES_ID))
			r = cut_section(file, id, get_le32(pointer.data + 6) - UINT64_C(1), size,
					&sections[id == SCP_NOTES_ID ? SCP_NOTES : id], error);
	}
	return r;
}

static void restore_offset(struct ecg_decoder *decoder, const char *value)
{
	struct ecg_file_tracks *tracks = decoder->state;
	char *rest;
	unsigned long lead = strtoul(value, &rest, 10);
	double offset_uv = (double)strtol(rest, NULL, 10);

	if (lead < decoder->record->info.n_leads && fabs(offset_uv) < MAX_OFFSET_UV)
		tracks->leads[lead]->offset = offset_uv;
}

// Returns the number of notes; the section may be another manufacturer's.
static int read_notes(struct ecg_decoder *decoder, struct ecg_bytes section,
		      struct ecg_error *error)
{
	char note[ECG_NOTE_SIZE];
	int n = 0;

	for (; ecg_note_take(&section, note) && ecg_is_note(note); n++) {
		const char *offset = ecg_note_value(note, SCP_OFFSET_KEY);

		// Our five letters in section 1 say less than the note, which may be absent.
		if (n == 0)
			decoder->record->info.device[0] = '\0';
		if (offset)
			restore_offset(decoder, offset);

		int r = ecg_note_read(decoder, note, error);
		if (r < 0)
			return r;
	}
	return n;
}

static int scp_open(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct ecg_file_tracks *tracks = ecg_file_tracks_new(decoder);
	struct ecg_bytes sections[SCP_N_SECTIONS] = {0};
	size_t size;

	if (!tracks)
		return ecg_fail_memory(error);
	int r = ecg_file_load(decoder->path, MAX_FILE_MIB, &tracks->file, &size, error);
	if (r >= 0)
		r = find_sections((struct ecg_bytes){tracks->file, size}, sections, error);
	if (r >= 0)
		r = scp_read_signal(decoder, sections, error);
	if (r >= 0)
		r = ecg_file_tracks_finish(decoder, error);
	if (r < 0)
		return r;
	scp_read_fields(&decoder->record->info, sections);
	r = read_notes(decoder, sections[SCP_NOTES], error);
	return r != 0 ? r : scp_read_spikes(decoder, sections[SCP_MEASUREMENTS], error);
}

static bool scp_probe(const uint8_t *head)
{
	return memcmp(head + SCP_FILE_HEADER_SIZE + SCP_SECTION_HEADER_SIZE - strlen(SCP_MAGIC),
		      SCP_MAGIC, strlen(SCP_MAGIC)) == 0;
}

const struct ecg_read_format ecg_read_scp = {
	"SCP-ECG", {".scp"}, scp_probe, scp_open, ecg_file_tracks_read, ecg_file_tracks_close};
