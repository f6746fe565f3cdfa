// SPDX-License-Identifier: MIT
// ecgctl convert: a file or a stored record in another format.
#include <math.h>

#include "analysis/resting.h"
#include "base/text.h"
#include "ecgctl/input.h"
#include "formats/writer.h"

struct job {
	struct input input;
	const char *from, *to;
	double start_s, seconds; // 0: from the start, to the end
	bool analyse;
};

static int set_seconds(const char *option, double *ret)
{
	if (ecg_text_to_number(optarg, ret) < 0 || *ret < 0)
		return usage_error("--%s: \"%s\" is not a number of seconds", option, optarg);
	return EXIT_SUCCESS;
}

static int cut(const struct job *job, struct ecg_record **record, struct ecg_error *error)
{
	double duration_s = ecg_record_duration_s(*record), rate_hz = (*record)->info.rate_hz;
	double seconds = job->seconds > 0 ? MIN(job->seconds, duration_s) : duration_s;

	if (job->start_s >= duration_s)
		return ecg_fail(error, -ERANGE, "%s lasts only %g s", job->from, duration_s);

	struct ecg_record *part = ecg_record_slice(*record, (size_t)llround(job->start_s * rate_hz),
						   (size_t)llround(seconds * rate_hz));
	if (!part)
		return ecg_fail_memory(error);
	if (part->info.summary.present && part->n_frames < (*record)->n_frames) {
		warning("the measurements belong to the whole of %s, and are left out", job->from);
		part->info.summary = (struct ecg_summary){0};
	}
	if (ecg_reading_is_present(&(*record)->info.reading) &&
	    !ecg_reading_is_present(&part->info.reading))
		warning("the physician's reading belongs to the whole of %s, and is left out",
			job->from);
	ecg_record_free(*record);
	*record = part;
	return 0;
}

static int analyse(const struct job *job, struct ecg_record *record, struct ecg_error *error)
{
	CLEANUP(freep) struct ecg_analysis *analysis = NULL;
	int r = ecg_resting_analyse(record, &(struct ecg_resting_options){0}, &analysis, error);

	if (r < 0)
		return ecg_error_prefix(error, r, "%s", job->from);
	input_fork(&record->info, "analysed");
	ecg_analysis_summarise(analysis, &record->info.summary);
	return 0;
}

static int convert(struct job *job, struct ecg_error *error)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	struct progress progress;
	int r = input_open(&job->input, job->from, &reader, error);

	if (r >= 0)
		r = input_read(&job->input, reader, &record, error);
	if (r >= 0 && (job->start_s > 0 || job->seconds > 0))
		r = cut(job, &record, error);
	if (r >= 0 && job->analyse)
		r = analyse(job, record, error);
	if (r < 0)
		return r;

	const struct ecg_write_options options = {progress_warn, progress_show, &progress, reader};
	progress_start(&progress, "writing");
	r = ecg_record_save(record, job->to, &options, error);
	if (r >= 0)
		input_note_export(job->from, job->to);
	return r;
}

static int run(int argc, char **argv)
{
	struct job job = {0};
	struct ecg_error error;
	int c, status = EXIT_SUCCESS;

	while (status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1) {
		if (c == 's')
			status = set_seconds("start", &job.start_s);
		else if (c == 'n')
			status = set_seconds("seconds", &job.seconds);
		else if (c == 'a')
			job.analyse = true;
		else
			status = input_option(&job.input, c, argv);
	}
	if (status != EXIT_SUCCESS)
		return status;
	if (argc - optind != 2)
		return usage_error("convert takes IN and OUT");
	job.from = argv[optind];
	job.to = argv[optind + 1];
	if (ecg_writer_check_path(job.to, &error) < 0)
		return usage_error("%s", error.message);
	return convert(&job, &error) < 0 ? fail(&error) : EXIT_SUCCESS;
}

static const struct command_option options[] = {
	{"start", "SECONDS", 's', "leave out what comes before"},
	{"seconds", "N", 'n', "write no more than this"},
	{"analyze", NULL, 'a', "add the measurements and statements of the resting analysis"},
	{.shared = input_options},
	{0},
};

COMMAND(convert) = {
	.name = "convert",
	.group = GROUP_FILES,
	.arguments = "[OPTION]... IN OUT",
	.summary = "Write an ECG in another format",
	.help = "OUT ends in .hea (WFDB), .edf, .bdf, .csv, .dcm, .scp or .xml (HL7 aECG). What "
		"its format cannot hold is reported, or refused if it is the signal.\n" INPUT_HELP,
	.options = options,
	.run = run,
};
