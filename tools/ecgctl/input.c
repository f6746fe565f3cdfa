// SPDX-License-Identifier: MIT
#include "ecgctl/input.h"

#include "base/text.h"
#include "ecgctl/live.h"
#include "formats/signals.h"
#include "model/reading.h"

const struct command_option input_options[] = {
	{"rate", "HZ", INPUT_OPTION_RATE,
	 "samples a second, where the file does not say or is wrong"},
	{"unit", "UNIT", INPUT_OPTION_UNIT,
	 "mV, uV or V, or the size of a count such as 4.88uV; likewise", CHOICES("mV", "uV", "V")},
	{0},
};

static int set_rate(struct input *input, const char *text)
{
	double rate_hz;

	if (ecg_text_to_number(text, &rate_hz) < 0 || rate_hz < ECG_MIN_RATE_HZ ||
	    rate_hz > ECG_MAX_RATE_HZ)
		return usage_error("--rate: \"%s\" is not a number from %g to %g", text,
				   ECG_MIN_RATE_HZ, ECG_MAX_RATE_HZ);
	input->options.rate_hz = rate_hz;
	return EXIT_SUCCESS;
}

static int set_unit(struct input *input, const char *text)
{
	int length = (int)strspn(text, "0123456789.,");
	double unit_uv = ecg_unit_parse(text + length);
	double factor = 1;
	char number[32];

	snprintf(number, sizeof(number), "%.*s", length, text);
	if (unit_uv == 0 || (length > 0 && ecg_text_to_number(number, &factor) < 0) || factor == 0)
		return usage_error("--unit: \"%s\" is not mV, uV, V or a multiple such as 4.88uV",
				   text);
	input->options.unit_uv = factor * unit_uv;
	return EXIT_SUCCESS;
}

int input_option(struct input *input, int option, char **argv)
{
	if (option == INPUT_OPTION_RATE)
		return set_rate(input, optarg);
	if (option == INPUT_OPTION_UNIT)
		return set_unit(input, optarg);
	return option_error(option, argv);
}

static const struct ecg_read_options *read_options(struct input *input)
{
	progress_start(&input->progress, "reading");
	input->options.on_warning = progress_warn;
	input->options.on_progress = progress_show;
	input->options.userdata = &input->progress;
	return &input->options;
}

// Damage may be found only while the samples are read, so this asks afterwards.
static void check_damage(struct ecg_client *client, unsigned id, struct ecg_record *record)
{
	CLEANUP(ecg_stored_freep) struct ecg_stored *stored = NULL;
	bool lost = false;

	for (size_t i = 0; !lost && i < record->n_frames * record->info.n_leads; i++)
		lost = record->flags[i] & ECG_SAMPLE_LOST;
	if (!lost || ecg_stored_fetch(client, id, &stored) < 0 ||
	    !ecg_fields_get(ecg_stored_get_fields(stored), "damaged"))
		return;
	warning("record %u is damaged in the store, so some of its samples are lost", id);
	record->info.damaged_copy = true;
	// In an archive, this copy must not take the place of a whole one.
	ecg_uid_derive(record->info.instance_uid, "damaged");
}

int input_load_stored(const char *id_text, struct ecg_record **ret,
		      struct ecg_analysis **ret_analysis, struct ecg_error *error)
{
	unsigned id;

	if (ecg_text_to_range(id_text, 1, UINT_MAX, &id, error) < 0)
		return ecg_error_prefix(error, -EINVAL, "the ID of a record");

	SCOPED_CLIENT *client = live_client();
	int r = stored_load(client, id, ret, ret_analysis, error);
	if (r >= 0)
		check_damage(client, id, *ret);
	return r;
}

int input_open(struct input *input, const char *path, struct ecg_reader **ret,
	       struct ecg_error *error)
{
	const char *id = ecg_text_after(path, INPUT_STORED_PREFIX);
	struct ecg_record *record = NULL;

	if (!id)
		return ecg_reader_open(path, read_options(input), ret, error);
	int r = input_load_stored(id, &record, NULL, error);
	return r < 0 ? r : ecg_reader_open_record(record, path, read_options(input), ret, error);
}

int input_load(struct input *input, const char *path, struct ecg_record **ret,
	       struct ecg_error *error)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	int r = input_open(input, path, &reader, error);

	return r < 0 ? r : input_read(input, reader, ret, error);
}

void input_fork(struct ecg_record_info *info, const char *how)
{
	if (ecg_record_info_fork(info, how))
		warning("the physician's reading is of the ECG as it was, and is left out");
}

int input_read(const struct input *input, struct ecg_reader *reader, struct ecg_record **ret,
	       struct ecg_error *error)
{
	const struct ecg_read_options *options = &input->options;
	char how[64];

	int r = ecg_reader_load(reader, ret, error);
	if (r >= 0 && (options->rate_hz > 0 || options->unit_uv > 0)) {
		snprintf(how, sizeof(how), "scaled %g %g", options->rate_hz, options->unit_uv);
		input_fork(&(*ret)->info, how);
	}
	return r;
}

void input_note_export(const char *path, const char *output)
{
	const char *number = ecg_text_after(path, INPUT_STORED_PREFIX);
	const char *dot = strrchr(output, '.');
	unsigned id;

	if (!number || ecg_text_to_range(number, 1, UINT_MAX, &id, NULL) < 0)
		return;

	SCOPED_CLIENT *client = live_client();
	if (ecg_client_note_export(client, id, dot ? dot + 1 : "file") < 0)
		warning("the export is not in the record's history: %s",
			ecg_client_get_error(client));
}
