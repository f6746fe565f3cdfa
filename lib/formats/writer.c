// SPDX-License-Identifier: MIT
#include "formats/writer.h"

#include "base/file.h"
#include "base/message.h"
#include "formats/encoder.h"

static const struct format {
	const char *extension;
	ecg_write_fn *write;
	bool holds_respiration;
} formats[] = {
	{".hea", ecg_write_wfdb, true},	  {".edf", ecg_write_edf, true},
	{".bdf", ecg_write_bdf, true},	  {".csv", ecg_write_csv, true},
	{".dcm", ecg_write_dicom, false}, {".scp", ecg_write_scp, false},
	{".xml", ecg_write_aecg, false},
};

static const struct format *find_format(const char *path, struct ecg_error *error)
{
	char known[ECG_LIST_SIZE] = "";

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (ecg_path_has_extension(path, formats[i].extension))
			return &formats[i];
		ecg_list_add(known, formats[i].extension);
	}
	ecg_error_set(error, 0, "%s: the extension must be one of %s", path, known);
	return NULL;
}

int ecg_writer_check_path(const char *path, struct ecg_error *error)
{
	return find_format(path, error) ? 0 : -ENOTSUP;
}

static int save(struct ecg_encoder *encoder, const struct format *format, struct ecg_error *error)
{
	const struct ecg_record *record = encoder->record;

	if (record->n_frames == 0 || record->info.n_leads == 0 || !(record->info.rate_hz > 0))
		return ecg_fail(error, -ENODATA, "the record has no samples");
	if (ecg_spans_of_record(record, &encoder->spans) < 0)
		return ecg_fail_memory(error);

	int r = ecg_encoder_open(encoder, &encoder->output, encoder->path, error);
	if (r >= 0)
		r = format->write(encoder, error);
	if (r >= 0)
		r = ecg_draft_commit(&encoder->output, error);
	if (r >= 0 && record->info.has_respiration && !format->holds_respiration)
		ecg_encoder_warn(encoder,
				 "the format has no room for the respiration, which is left out");
	return r;
}

int ecg_record_save(const struct ecg_record *record, const char *path,
		    const struct ecg_write_options *options, struct ecg_error *error)
{
	const struct format *format = find_format(path, error);
	struct ecg_encoder encoder = {.record = record, .path = path};

	if (!format)
		return -ENOTSUP;
	if (options)
		encoder.options = *options;
	int r = save(&encoder, format, error);
	ecg_encoder_progress(&encoder, 1, 1);
	ecg_draft_discard(&encoder.output);
	free(encoder.spans.items);
	return r < 0 ? ecg_error_prefix(error, r, "%s", path) : 0;
}
