// SPDX-License-Identifier: MIT
// The whole table of formats, apart from reader.c so that a program can do without it.
#include "formats/decoder.h"

int ecg_reader_open(const char *path, const struct ecg_read_options *options,
		    struct ecg_reader **ret, struct ecg_error *error)
{
	static const struct ecg_read_format *const formats[] = {
		&ecg_read_wfdb,	 &ecg_read_edf, &ecg_read_bdf,	&ecg_read_csv,
		&ecg_read_dicom, &ecg_read_scp, &ecg_read_aecg, NULL};

	return ecg_reader_open_as(formats, path, options, ret, error);
}

int ecg_record_load(const char *path, const struct ecg_read_options *options,
		    struct ecg_record **ret, struct ecg_error *error)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	int r = ecg_reader_open(path, options, &reader, error);

	return r < 0 ? r : ecg_reader_load(reader, ret, error);
}
