// SPDX-License-Identifier: MIT
// Writes a 12-Lead ECG or a General ECG object (PS3.3 A.34.3, A.34.4).
#include "formats/dicom/write.h"
#include "base/text.h"
#include "formats/annotation.h"
#include "formats/lead-codes.h"
#include "formats/quantiser.h"
#include "formats/summary.h"
#include "model/reading.h"

#define TWELVE_LEAD_CLASS "1.2.840.10008.5.1.4.1.1.9.1.1"
#define GENERAL_CLASS "1.2.840.10008.5.1.4.1.1.9.1.2"
#define TWELVE_LEAD_MAX_CHANNELS 13
#define TWELVE_LEAD_MAX_SAMPLES 16384
#define MIN_RATE_HZ 200
#define MAX_RATE_HZ 1000

#define SHORT_TEXT_SIZE 1025 // of the representation ST

// Programs disagree on whether the baseline is added before or after scaling. With no baseline,
// or with steps of 1 µV, they all read the same.
static const struct ecg_quantiser_choice choices[] = {
	{INT16_MAX, 0.25, 1, false},
	{INT16_MAX, 1, 1, true},
	{INT16_MAX, 1, ECG_COARSEST_STEP_UV, false},
	{INT16_MAX, 1, ECG_COARSEST_STEP_UV, true},
};

static const char *choose_class(const struct ecg_record *record)
{
	const struct ecg_record_info *info = &record->info;

	for (int id = 0; id < ECG_N_STANDARD_LEADS; id++)
		if (ecg_lead_find(info->leads, info->n_leads, id) < 0)
			return GENERAL_CLASS;
	return info->n_leads <= TWELVE_LEAD_MAX_CHANNELS &&
			       record->n_frames <= TWELVE_LEAD_MAX_SAMPLES
		       ? TWELVE_LEAD_CLASS
		       : GENERAL_CLASS;
}

static void put_meta(FILE *file, const char *class, const char *instance)
{
	static const uint8_t preamble[DICOM_PREAMBLE_SIZE], version[] = {0, 1};
	const struct {
		uint32_t tag;
		const char *uid;
	} uids[] = {
		{TAG_META_CLASS, class},
		{TAG_META_INSTANCE, instance},
		{TAG_TRANSFER_SYNTAX, DICOM_EXPLICIT_LITTLE_ENDIAN},
		{TAG_IMPLEMENTATION, ECG_OID},
	};
	size_t length = 12 + sizeof(version);

	for (size_t i = 0; i < ARRAY_SIZE(uids); i++)
		length += 8 + (strlen(uids[i].uid) + 1) / 2 * 2;
	fwrite(preamble, 1, sizeof(preamble), file);
	fputs(DICOM_MAGIC, file);
	dicom_put_unsigned(file, TAG_META_LENGTH, "UL", (uint32_t)length);
	dicom_put_bytes(file, TAG_META_VERSION, "OB", version, sizeof(version));
	for (size_t i = 0; i < ARRAY_SIZE(uids); i++)
		dicom_put_text(file, uids[i].tag, "UI", uids[i].uid);
}

// Of the one multiplex group, the leads in `leads`, or all if that is 0.
static void put_channels(FILE *file, uint32_t leads)
{
	dicom_put_header(file, TAG_REFERENCED_CHANNELS, "US",
			 4 * (uint32_t)MAX(__builtin_popcount(leads), 1));
	for (unsigned channel = 0; channel <= ECG_MAX_LEADS; channel++)
		if (channel > 0 ? leads & BIT(channel - 1) : !leads) {
			put_le16(file, 1);
			put_le16(file, channel);
		}
}

// A longer text goes on in further items.
static void put_statement(void *file, const char *text)
{
	char piece[SHORT_TEXT_SIZE];

	for (; *text; text += strlen(piece)) {
		ECG_TEXT_SET(piece, text);
		dicom_begin_item(file);
		put_channels(file, 0);
		dicom_put_text(file, TAG_TEXT, "ST", piece);
		dicom_end_item(file);
	}
}

static void put_figure(FILE *file, const struct ecg_summary_figure *figure, double value)
{
	dicom_begin_item(file);
	dicom_put_code(file, TAG_MEASUREMENT_UNIT, figure->unit, "UCUM", figure->unit);
	dicom_put_code(file, TAG_CONCEPT, figure->code, figure->scheme, figure->meaning);
	put_channels(file, 0);
	dicom_put_decimal(file, TAG_NUMERIC_VALUE, value);
	dicom_end_item(file);
}

static void put_moment(const struct ecg_record *record, const struct ecg_annotation *annotation,
		       FILE *file)
{
	const struct ecg_coded_term *term = ecg_annotation_term(annotation);
	uint32_t first = (uint32_t)MIN(llround(annotation->time_s * record->info.rate_hz) + 1,
				       (long long)record->n_frames);

	dicom_begin_item(file);
	if (term->dicom_code)
		dicom_put_code(file, TAG_CONCEPT, term->dicom_code, "MDC", term->meaning);
	put_channels(file, annotation->span ? annotation->span->leads : 0);
	dicom_put_text(file, TAG_RANGE_TYPE, "CS", annotation->span ? "SEGMENT" : "POINT");
	dicom_put_header(file, TAG_SAMPLE_POSITIONS, "UL", annotation->span ? 8 : 4);
	put_le32(file, first);
	if (annotation->span)
		put_le32(file, first + (uint32_t)annotation->span->n_frames - 1);
	if (!term->dicom_code)
		dicom_put_text(file, TAG_TEXT, "ST", annotation->text);
	dicom_end_item(file);
}

static void put_annotation_items(const struct ecg_encoder *encoder, FILE *file)
{
	const struct ecg_summary *summary = &encoder->record->info.summary;
	const char *notice = ecg_origin_notice(encoder->record->info.origin);
	struct ecg_annotations walk = {encoder};
	struct ecg_annotation annotation;
	const struct ecg_notices notices = ecg_record_notices(&encoder->record->info);

	if (notice)
		put_statement(file, notice);
	for (unsigned i = 0; i < notices.n; i++)
		put_statement(file, notices.items[i]);
	ecg_interpretation_walk(&encoder->record->info, put_statement, file);
	for (size_t i = 0; i < ECG_N_SUMMARY_FIGURES; i++)
		if (isfinite(ecg_summary_get(summary, &ecg_summary_figures[i])))
			put_figure(file, &ecg_summary_figures[i],
				   ecg_summary_get(summary, &ecg_summary_figures[i]));
	while (ecg_annotations_next(&walk, &annotation))
		if (ecg_annotation_term(&annotation))
			put_moment(encoder->record, &annotation, file);
}

// The sequence may be absent but not empty, so one without items is written over.
static int put_annotations(const struct ecg_encoder *encoder, struct ecg_error *error)
{
	FILE *file = encoder->output.file;
	off_t before = ftello(file);

	dicom_begin_sequence(file, TAG_ANNOTATIONS);
	off_t items = ftello(file);
	put_annotation_items(encoder, file);
	if (ftello(file) > items)
		dicom_end_sequence(file);
	else if (fseeko(file, before, SEEK_SET) < 0)
		return ecg_fail_errno(error, "cannot write");
	return 0;
}

static void put_channel(FILE *file, const struct ecg_lead *lead, double step_uv, double offset_uv)
{
	char label[SHORT_STRING_SIZE] = "", code[16], meaning[32];

	dicom_escape(label, sizeof(label), lead->name, "\\");
	snprintf(code, sizeof(code), "2:%u", ecg_lead_code(lead->id));
	snprintf(meaning, sizeof(meaning), "Lead %s", label);
	dicom_begin_item(file);
	dicom_put_text(file, TAG_CHANNEL_LABEL, "SH", label);
	dicom_put_code(file, TAG_CHANNEL_SOURCE, code, "MDC",
		       lead->id == ECG_LEAD_OTHER ? "Unspecified lead" : meaning);
	dicom_put_decimal(file, TAG_SENSITIVITY, step_uv);
	dicom_put_code(file, TAG_SENSITIVITY_UNIT, "uV", "UCUM", "microvolt");
	dicom_put_decimal(file, TAG_CORRECTION, 1);
	dicom_put_decimal(file, TAG_BASELINE, offset_uv);
	dicom_put_decimal(file, TAG_SAMPLE_SKEW, 0);
	dicom_put_unsigned(file, TAG_BITS_STORED, "US", 16);
	dicom_end_item(file);
}

static void put_waveform(const struct ecg_encoder *encoder, const struct ecg_quantiser *scale)
{
	const struct ecg_record *record = encoder->record;
	const struct ecg_record_info *info = &record->info;
	FILE *file = encoder->output.file;

	dicom_begin_sequence(file, TAG_WAVEFORMS);
	dicom_begin_item(file);
	dicom_put_text(file, TAG_ORIGINALITY, "CS", "ORIGINAL");
	dicom_put_unsigned(file, TAG_CHANNEL_COUNT, "US", info->n_leads);
	dicom_put_unsigned(file, TAG_SAMPLE_COUNT, "UL", (uint32_t)record->n_frames);
	dicom_put_decimal(file, TAG_FREQUENCY, info->rate_hz);
	dicom_put_text(file, TAG_GROUP_LABEL, "SH", "RHYTHM");
	dicom_begin_sequence(file, TAG_CHANNELS);
	for (unsigned i = 0; i < info->n_leads; i++)
		put_channel(file, &info->leads[i], scale->step_uv, scale->offset_uv[i]);
	dicom_end_sequence(file);
	dicom_put_unsigned(file, TAG_BITS_ALLOCATED, "US", 16);
	dicom_put_text(file, TAG_INTERPRETATION, "CS", "SS");
	if (ecg_encoder_has_invalid(encoder)) {
		dicom_put_header(file, TAG_PADDING, "OW", 2);
		put_le16(file, (unsigned)INT16_MIN);
	}
	dicom_put_header(file, TAG_SAMPLES, "OW", (uint32_t)(2 * record->n_frames * info->n_leads));
	for (size_t frame = 0; frame < record->n_frames; frame++) {
		for (unsigned i = 0; i < info->n_leads; i++)
			put_le16(file,
				 (unsigned)ecg_quantiser_count(scale, record, frame, i, INT16_MIN));
		ecg_encoder_progress(encoder, frame, record->n_frames);
	}
	dicom_end_item(file);
	dicom_end_sequence(file);
}

static int put_object(const struct ecg_encoder *encoder, const struct dicom_uids *uids,
		      const struct ecg_quantiser *scale, struct ecg_error *error)
{
	const char *class = choose_class(encoder->record);
	FILE *file = encoder->output.file;

	put_meta(file, class, uids->instance);
	int r = dicom_put_fields(encoder, class, uids, error);
	if (r < 0)
		return r;
	dicom_put_header(file, TAG_CONTEXT, "SQ", 0);
	r = put_annotations(encoder, error);
	if (r >= 0)
		put_waveform(encoder, scale);
	return r;
}

int ecg_write_dicom(struct ecg_encoder *encoder, struct ecg_error *error)
{
	const struct ecg_record *record = encoder->record;
	struct ecg_quantiser scale;
	struct dicom_uids uids;

	if ((uint64_t)record->n_frames * record->info.n_leads > INT32_MAX)
		return ecg_fail(error, -EFBIG, "the samples are more than the format's 4 GiB");
	int r = ecg_quantiser_fit(record, choices, ARRAY_SIZE(choices), &scale, error);
	if (r >= 0)
		r = ecg_encoder_uid(record->info.study_uid, uids.study, error);
	if (r >= 0)
		r = ecg_encoder_uid(record->info.series_uid, uids.series, error);
	if (r >= 0)
		r = ecg_encoder_uid(record->info.instance_uid, uids.instance, error);
	if (r >= 0)
		r = put_object(encoder, &uids, &scale, error);
	if (r >= 0 && (record->info.rate_hz < MIN_RATE_HZ || record->info.rate_hz > MAX_RATE_HZ))
		ecg_encoder_warn(encoder,
				 "DICOM allows an ECG %d to %d Hz; the %g Hz are kept, but a "
				 "strict system may refuse them",
				 MIN_RATE_HZ, MAX_RATE_HZ, record->info.rate_hz);
	return r;
}
