// SPDX-License-Identifier: MIT
// The words for a record's patient, time and filters, the same on paper and on screen.
#pragma once

#include "model/analysis.h"
#include "render/document.h"

#define ECG_CAPTION_DOT "  ·  "

// Returned by value, so that `ecg_caption_name(patient).text` can be an argument.
struct ecg_caption {
	char text[640];
};

// Appends, after `separator` unless the caption is empty.
void ecg_caption_add(struct ecg_caption *caption, const char *separator, const char *format, ...)
	PRINTF_LIKE(3, 4);

// "Family, Given", or "Unknown patient".
struct ecg_caption ecg_caption_name(const struct ecg_patient *patient);
// Birth date, age on that day, sex, height and weight: those that are known.
struct ecg_caption ecg_caption_person(const struct ecg_patient *patient, struct ecg_date on);
// The ID, and then the same.
struct ecg_caption ecg_caption_details(const struct ecg_patient *patient, struct ecg_date on);
struct ecg_caption ecg_caption_time(struct ecg_datetime time, bool with_zone);
// "1:05" or "1:02:05".
struct ecg_caption ecg_caption_duration(double seconds);
// "0.023–150 Hz, mains 50 Hz".
struct ecg_caption ecg_caption_filters(const struct ecg_settings *settings);
// Rounded to a whole number; a dash for NaN.
struct ecg_caption ecg_caption_figure(double value);
// What is wrong with the recording; empty if nothing is.
struct ecg_caption ecg_caption_quality(const struct ecg_analysis *analysis);

// Doubts about the patient or the time, and that the record was amended; empty if there are none.
struct ecg_caption ecg_caption_notices(const struct ecg_record_info *info);
// "Confirmed by NAME at TIME", or that it is not, for a record that has a physician's reading.
struct ecg_caption ecg_caption_signature(const struct ecg_record_info *info);

const char *ecg_episode_text(unsigned episode);

// NULL for a patient's own signal.
const char *ecg_origin_banner(enum ecg_origin origin);
// The same in a word.
const char *ecg_origin_tag(enum ecg_origin origin);

// The fields that say whose recording a report is about.
void ecg_document_identity(struct ecg_document *document, const struct ecg_record_info *info);
// The physician's reading in full, of a record that has one. `analysis` may be NULL.
void ecg_document_reading(struct ecg_document *document, const struct ecg_record_info *info,
			  const struct ecg_analysis *analysis);
