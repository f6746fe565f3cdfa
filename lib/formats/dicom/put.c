// SPDX-License-Identifier: MIT
#include "formats/dicom/put.h"

#include "base/text.h"
#include "formats/encoder.h"

static void put_tag(FILE *file, uint32_t tag)
{
	put_le16(file, tag >> 16);
	put_le16(file, tag);
}

void dicom_put_header(FILE *file, uint32_t tag, const char *vr, uint32_t length)
{
	put_tag(file, tag);
	fputs(vr, file);
	put_le16(file, dicom_is_long(vr) ? 0 : length);
	if (dicom_is_long(vr))
		put_le32(file, length);
}

void dicom_put_bytes(FILE *file, uint32_t tag, const char *vr, const void *bytes, size_t size)
{
	dicom_put_header(file, tag, vr, (uint32_t)(size + size % 2));
	fwrite(bytes, 1, size, file);
	if (size % 2)
		fputc(strcmp(vr, "UI") == 0 || strcmp(vr, "OB") == 0 ? '\0' : ' ', file);
}

void dicom_put_text(FILE *file, uint32_t tag, const char *vr, const char *text)
{
	dicom_put_bytes(file, tag, vr, text, strlen(text));
}

// Ten digits always fit the sixteen characters.
void dicom_put_decimal(FILE *file, uint32_t tag, double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.10g", value);
	dicom_put_text(file, tag, "DS", text);
}

void dicom_put_unsigned(FILE *file, uint32_t tag, const char *vr, uint32_t value)
{
	const uint8_t bytes[] = {value & 0xff, value >> 8 & 0xff, value >> 16 & 0xff, value >> 24};

	dicom_put_bytes(file, tag, vr, bytes, strcmp(vr, "US") == 0 ? 2 : 4);
}

static void put_delimiter(FILE *file, uint32_t tag, uint32_t length)
{
	put_tag(file, tag);
	put_le32(file, length);
}

void dicom_begin_sequence(FILE *file, uint32_t tag)
{
	dicom_put_header(file, tag, "SQ", DICOM_UNDEFINED_LENGTH);
}

void dicom_end_sequence(FILE *file)
{
	put_delimiter(file, TAG_SEQUENCE_END, 0);
}

void dicom_begin_item(FILE *file)
{
	put_delimiter(file, TAG_ITEM, DICOM_UNDEFINED_LENGTH);
}

void dicom_end_item(FILE *file)
{
	put_delimiter(file, TAG_ITEM_END, 0);
}

void dicom_put_code(FILE *file, uint32_t tag, const char *value, const char *scheme,
		    const char *meaning)
{
	dicom_begin_sequence(file, tag);
	dicom_begin_item(file);
	dicom_put_text(file, TAG_CODE_VALUE, "SH", value);
	dicom_put_text(file, TAG_CODE_SCHEME, "SH", scheme);
	dicom_put_text(file, TAG_CODE_MEANING, "LO", meaning);
	dicom_end_item(file);
	dicom_end_sequence(file);
}

bool dicom_escape(char *to, size_t size, const char *text, const char *reserved)
{
	size_t n = strlen(to);

	for (size_t length; *text; text += length) {
		length = MAX(ecg_utf8_length(text), 1);

		const char *from = text;
		size_t needed = length;
		if (strchr(reserved, *text)) {
			from = &DICOM_STAND_INS[strcspn(DICOM_RESERVED, (char[]){*text, 0}) *
						DICOM_STAND_IN_SIZE];
			needed = DICOM_STAND_IN_SIZE;
		}
		if (n + needed >= size)
			break;
		memcpy(to + n, from, needed);
		n += needed;
	}
	to[n] = '\0';
	ecg_text_make_printable(to);
	return !*text;
}
