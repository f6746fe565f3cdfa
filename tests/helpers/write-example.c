// SPDX-License-Identifier: MIT
// write-example LEADS FRAMES FILE...: saves the example record.
#include "base/text.h"
#include "formats/writer.h"
#include "tests/unit/support/example-record.h"

static int save(int argc, char **argv, struct ecg_error *error)
{
	unsigned n_leads, n_frames;

	if (argc < 4)
		return ecg_fail(error, -EINVAL, "usage: write-example LEADS FRAMES FILE...");
	if (ecg_text_to_range(argv[1], 1, ECG_MAX_LEADS, &n_leads, error) < 0 ||
	    ecg_text_to_range(argv[2], 1, INT32_MAX, &n_frames, error) < 0)
		return -EINVAL;

	CLEANUP(ecg_record_freep) struct ecg_record *record = example_record(n_leads, n_frames);
	int r = record ? 0 : ecg_fail_memory(error);
	for (int i = 3; r >= 0 && i < argc; i++)
		r = ecg_record_save(record, argv[i], NULL, error);
	return r;
}

int main(int argc, char **argv)
{
	struct ecg_error error;

	if (save(argc, argv, &error) >= 0)
		return EXIT_SUCCESS;
	fprintf(stderr, "%s\n", error.message);
	return EXIT_FAILURE;
}
