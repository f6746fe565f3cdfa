// SPDX-License-Identifier: MIT
#include "tests/fuzz/harness.h"

#include <math.h>

#include "base/text.h"
#include "formats/writer.h"

// A few bytes may rightly describe days of missing samples.
#define MAX_FRAMES (4 * ECG_BLOCK_FRAMES)

#define EXPECT(condition)                                                                          \
	do {                                                                                       \
		if (!(condition)) {                                                                \
			fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);            \
			abort();                                                                   \
		}                                                                                  \
	} while (0)

static const char *scratch_path(const char *name, char path[static PATH_MAX])
{
	const char *folder = getenv("FUZZ_SCRATCH");

	EXPECT(folder && "FUZZ_SCRATCH names an empty folder");
	snprintf(path, PATH_MAX, "%s/%s", folder, name);
	return path;
}

void fuzz_put(const char *name, const uint8_t *data, size_t size)
{
	char path[PATH_MAX];
	CLEANUP(fclosep) FILE *file = fopen(scratch_path(name, path), "we");

	EXPECT(file && fwrite(data, 1, size, file) == size);
}

static void check_message(UNUSED void *userdata, const char *message)
{
	EXPECT(*message && ecg_text_is_utf8(message) && !strchr(message, '\n'));
}

static void check_info(const struct ecg_record_info *info)
{
	EXPECT(info->n_leads >= 1 && info->n_leads <= ECG_MAX_LEADS);
	EXPECT(info->rate_hz > ECG_MIN_RATE_HZ / 2 && info->rate_hz < ECG_MAX_RATE_HZ * 2);
	EXPECT(info->start.date.year == 0 || ecg_date_is_valid(info->start.date));
	EXPECT(ecg_text_is_utf8(info->patient.id) && ecg_text_is_utf8(info->patient.family_name));
	for (unsigned i = 0; i < info->n_leads; i++)
		EXPECT(info->leads[i].name[0] && ecg_text_is_utf8(info->leads[i].name));
}

static void write_sometimes(struct ecg_record *record, const struct ecg_reader *reader)
{
	static const char *const names[32] = {"out.hea", "out.edf", "out.bdf", "out.csv",
					      "out.dcm", "out.scp", "out.xml"};
	const struct ecg_event *events;
	size_t n_events = ecg_reader_events(reader, &events);
	const char *name = names[(record->n_frames + n_events + strlen(record->info.comment)) %
				 ARRAY_SIZE(names)];
	struct ecg_error error;
	char path[PATH_MAX];

	if (!name)
		return;
	for (size_t i = 0; i < n_events; i++)
		EXPECT(ecg_record_add_event(record, &events[i]) == 0);
	if (ecg_record_save(record, scratch_path(name, path),
			    &(struct ecg_write_options){check_message}, &error) < 0)
		check_message(NULL, error.message);
}

void fuzz_read(const struct ecg_read_format *format, const char *name)
{
	const struct ecg_read_options options = {.on_warning = check_message};
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	struct ecg_error error = {""};
	struct ecg_input input;
	char path[PATH_MAX];
	int r = ecg_reader_start(format, scratch_path(name, path), NULL, &options, &reader, &error);

	if (r < 0) {
		check_message(NULL, error.message);
		return;
	}
	check_info(ecg_reader_info(reader));

	CLEANUP(ecg_record_freep)
	struct ecg_record *record = ecg_record_new(ecg_reader_info(reader));
	EXPECT(record);
	while (record->n_frames < MAX_FRAMES && (r = ecg_reader_read(reader, &input, &error)) > 0) {
		for (size_t i = 0; i < input.n_frames * record->info.n_leads; i++)
			EXPECT(!isinf(input.uv[i]));
		EXPECT(ecg_record_append(record, input.n_frames, input.uv, input.flags,
					 input.respiration) == 0);
	}
	// Whatever is wrong with a file shows when it is opened.
	EXPECT(r > 0 || (r == 0 && record->n_frames == ecg_reader_length(reader)));
	write_sometimes(record, reader);
}
