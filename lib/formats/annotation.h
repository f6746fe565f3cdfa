// SPDX-License-Identifier: MIT
// Events and spans as short texts with a time: "beat N 812,74,96", "BAD lead_off leads=3
// frames=250".
#pragma once

#include "formats/decoder.h"
#include "formats/encoder.h"

struct ecg_annotation {
	double time_s;
	const struct ecg_event *event; // one of these two
	const struct ecg_span *span;
	char text[192];
};

// Walks through the events and spans in order of time. Starts as {encoder}.
struct ecg_annotations {
	const struct ecg_encoder *encoder;
	size_t event, span;
};

bool ecg_annotations_next(struct ecg_annotations *walk, struct ecg_annotation *ret);

// The words of ISO/IEEE 11073-10102 for what other programs should show.
struct ecg_coded_term {
	const char *dicom_code; // NULL: it goes as text, as does a NULL `name`
	const char *meaning;
	const char *kind, *name; // for aECG
};

// NULL for what matters to this software alone.
const struct ecg_coded_term *ecg_annotation_term(const struct ecg_annotation *annotation);

// Needs the record's rate. Returns 1, 0 for a text that is not ours, or a negative errno.
int ecg_annotation_read(struct ecg_decoder *decoder, double time_s, const char *text,
			struct ecg_error *error);
