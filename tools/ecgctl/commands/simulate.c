// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "ecgctl/command.h"
#include "ecgctl/progress.h"
#include "formats/writer.h"
#include "sim/body.h"
#include "sim/recording.h"
#include "sim/test-signal.h"

struct job {
	double seconds, rate_hz, seed;
	struct ecg_test_signal_options signal;
};

static int make_scenario(const char *name, const struct job *job, struct ecg_record **ret,
			 struct ecg_error *error)
{
	struct ecg_body body;
	int r = ecg_body_init(&body, name, (uint64_t)job->seed, error);

	if (r < 0)
		return r;
	if (job->signal.shape != ECG_SHAPE_STANDARD || job->signal.rate_bpm != 0)
		return ecg_fail(error, -EINVAL, "--shape and --heart-rate are for test signals");

	struct ecg_recording recording = {ecg_body_source(&body), name, ecg_body_leads(&body)};

	return ecg_recording_make(&recording, job->rate_hz, job->seconds, ret, error);
}

static int make(const char *name, const struct job *job, struct ecg_record **ret,
		struct ecg_error *error)
{
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;

	if (ecg_text_choose(ecg_simulator_scenarios, name, NULL) >= 0)
		return make_scenario(name, job, ret, error);
	if (ecg_text_choose(ecg_test_signal_names, name, NULL) < 0)
		return ecg_fail(error, -EINVAL,
				"\"%s\" is no scenario or signal; --list shows them", name);

	int r = ecg_test_signal_new(name, &job->signal, &signal, error);

	return r < 0 ? r : ecg_test_signal_record(signal, job->rate_hz, job->seconds, ret, error);
}

static void print_names(const char *const *names)
{
	while (*names)
		puts(*names++);
}

static void complete(unsigned n, UNUSED const char *last)
{
	if (n > 0)
		return;
	print_names(ecg_simulator_scenarios);
	print_names(ecg_test_signal_names);
}

static int run(int argc, char **argv)
{
	struct job job = {.seconds = 10, .rate_hz = 1000};
	double *numbers[] = {&job.seconds, &job.rate_hz, &job.seed, &job.signal.rate_bpm};
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	struct progress progress;
	struct ecg_error error;

	for (int option, r; (option = next_option(argc, argv)) != -1;) {
		if (option == 'l') {
			complete(0, "");
			return EXIT_SUCCESS;
		} else if (option == 's') {
			r = ecg_text_choose(ecg_wave_shape_names, optarg, &error);
			if (r < 0)
				return usage_error("--shape: %s", error.message);
			job.signal.shape = r;
		} else if ((size_t)option >= ARRAY_SIZE(numbers)) {
			return option_error(option, argv);
		} else if (ecg_text_to_number(optarg, numbers[option]) < 0 ||
			   *numbers[option] < 0 || *numbers[option] > UINT32_MAX) {
			return usage_error("--%s: \"%s\" is not a number in range",
					   given_option()->name, optarg);
		}
	}
	if (argc - optind != 2)
		return usage_error("needs a scenario or signal, and a file");
	if (ecg_writer_check_path(argv[optind + 1], &error) < 0)
		return usage_error("%s", error.message);

	int r = make(argv[optind], &job, &record, &error);

	if (r < 0)
		return r == -EINVAL ? usage_error("%s", error.message) : fail(&error);
	progress_start(&progress, "Writing");
	if (ecg_record_save(record, argv[optind + 1],
			    &(struct ecg_write_options){progress_warn, progress_show, &progress},
			    &error) < 0)
		return fail(&error);
	return EXIT_SUCCESS;
}

static const struct command_option options[] = {
	{"list", NULL, 'l', "show the scenarios and signals"},
	{"seconds", "N", 0, "10 by default"},
	{"rate", "HZ", 1, "samples a second, 100 to 32000; 1000 by default"},
	{"seed", "N", 2, "for a scenario's chance"},
	{"shape", "SHAPE", 's', "of a signal's waves: standard, triangle, sine, smooth or skewed",
	 ecg_wave_shape_names},
	{"heart-rate", "BPM", 3, "of a signal"},
	{0},
};

COMMAND(simulate) = {
	.name = "simulate",
	.group = GROUP_FILES,
	.arguments = "[OPTION]... SCENARIO|SIGNAL OUT",
	.summary = "Write a simulated patient or a test ECG to a file",
	.help = "OUT's extension names its format, as for convert.",
	.options = options,
	.complete = complete,
	.run = run,
};
