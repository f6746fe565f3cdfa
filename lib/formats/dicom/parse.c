// SPDX-License-Identifier: MIT
#include "formats/dicom/parse.h"

#include <math.h>

#include "base/charset.h"
#include "base/text.h"

#define DELIMITER_GROUP 0xfffe

static uint32_t refuse(struct dicom_parser *parser, const char *cause, uint32_t tag)
{
	if (parser->status == 0)
		parser->status = ecg_fail_malformed(parser->error, "%s, at element (%04x,%04x)",
						    cause, tag >> 16, tag & 0xffff);
	return 0;
}

static uint32_t next_at_depth(struct dicom_set *rest, struct dicom_set *ret, unsigned depth);

// A value of undefined length runs to its delimiter, which only its own elements lead to.
static bool take_delimited(struct dicom_set *rest, uint32_t tag, struct dicom_set *ret,
			   unsigned depth)
{
	uint32_t wanted = tag == TAG_ITEM ? TAG_ITEM_END : TAG_SEQUENCE_END, found;
	struct dicom_set inside = {rest->parser, rest->bytes, ret->implicit}, element;
	size_t left;

	if (depth > 2 * DICOM_MAX_DEPTH)
		return refuse(rest->parser, "sequences are nested too deeply", tag);
	do {
		left = inside.bytes.size;
		found = next_at_depth(&inside, &element, depth + 1);
	} while (found != 0 && found != wanted);
	if (found == 0)
		return refuse(rest->parser, "the file is truncated", tag);
	ret->bytes = (struct ecg_bytes){rest->bytes.data, rest->bytes.size - left};
	rest->bytes = inside.bytes;
	return true;
}

static uint32_t next_at_depth(struct dicom_set *rest, struct dicom_set *ret, unsigned depth)
{
	struct ecg_bytes head, more;

	*ret = (struct dicom_set){rest->parser, .implicit = rest->implicit};
	if (rest->parser->status < 0 || rest->bytes.size == 0)
		return 0;
	if (!take_bytes(&rest->bytes, 8, &head))
		return refuse(rest->parser, "the file is truncated", 0);

	uint32_t tag = (uint32_t)get_le16(head.data) << 16 | get_le16(head.data + 2);
	uint32_t length = get_le32(head.data + 4);
	const char *vr = (const char *)head.data + 4;

	if (!rest->implicit && tag >> 16 != DELIMITER_GROUP) {
		if (dicom_is_long(vr) && !take_bytes(&rest->bytes, 4, &more))
			return refuse(rest->parser, "the file is truncated", tag);
		length = dicom_is_long(vr) ? get_le32(head.data + 8) : get_le16(head.data + 6);
		// What passed through a program that did not know it is implicit inside (6.2.2).
		ret->implicit = memcmp(vr, "UN", 2) == 0;
	}
	if (length == DICOM_UNDEFINED_LENGTH)
		return take_delimited(rest, tag, ret, depth) ? tag : 0;
	if (!take_bytes(&rest->bytes, length, &ret->bytes))
		return refuse(rest->parser, "the file is truncated or a length is wrong", tag);
	return tag;
}

uint32_t dicom_next(struct dicom_set *rest, struct dicom_set *ret)
{
	return next_at_depth(rest, ret, 0);
}

// Tags ascend, so the search stops early, and never goes into the pixels of an image.
struct dicom_set dicom_find(struct dicom_set set, uint32_t tag)
{
	struct dicom_set element;

	while (set.bytes.size < 2 || get_le16(set.bytes.data) <= tag >> 16) {
		uint32_t found = dicom_next(&set, &element);

		if (found == tag)
			return element;
		if (found == 0)
			break;
	}
	return (struct dicom_set){set.parser};
}

struct dicom_set dicom_first_item(struct dicom_set set, uint32_t tag)
{
	struct dicom_set sequence = dicom_find(set, tag), item;

	dicom_next(&sequence, &item);
	return item;
}

char *dicom_text(struct dicom_set set, uint32_t tag, char *text, size_t size)
{
	struct ecg_bytes value = dicom_find(set, tag).bytes;

	ecg_text_decode(set.parser->charset, value.data, value.size, text, size);
	return text;
}

double dicom_decimal(struct dicom_set set, uint32_t tag)
{
	double value = NAN;
	char text[64];

	DICOM_TEXT(set, tag, text);
	text[strcspn(text, "\\")] = '\0';
	(void)ecg_text_to_number(text, &value);
	return value;
}

uint32_t dicom_unsigned(struct dicom_set set, uint32_t tag)
{
	struct ecg_bytes value = dicom_find(set, tag).bytes;

	return value.size == 2 ? get_le16(value.data) : value.size == 4 ? get_le32(value.data) : 0;
}
