// SPDX-License-Identifier: MIT
// ecgctl analyze: the resting analysis of a file.
#include "ecgctl/analysis-options.h"
#include "ecgctl/analysis-text.h"
#include "ecgctl/input.h"
#include "ecgctl/record-text.h"
#include "formats/json/analysis.h"

static int print_json(const struct ecg_analysis *analysis, const struct ecg_record_info *info,
		      unsigned flags)
{
	CLEANUP(freep) char *text = ecg_analysis_to_json(analysis, flags);
	struct ecg_error error;

	if (print_json_with_record(text, info, flags & ECG_ANALYSIS_JSON_PRETTY) < 0) {
		ecg_fail_memory(&error);
		return fail(&error);
	}
	return EXIT_SUCCESS;
}

static int run(int argc, char **argv)
{
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	CLEANUP(freep) struct ecg_analysis *analysis = NULL;
	struct ecg_resting_options resting = {0};
	bool json = false, medians = false;
	struct input input = {0};
	struct ecg_error error;
	int c, status = EXIT_SUCCESS;

	while (status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1) {
		if (c == 'j')
			json = true;
		else if (c == 'm')
			medians = true;
		else if (is_analysis_option(c))
			status = analysis_option(&resting, c, optarg);
		else
			status = input_option(&input, c, argv);
	}
	if (status != EXIT_SUCCESS)
		return status;
	if (argc - optind != 1)
		return usage_error("analyze takes one FILE");
	if (medians && !json)
		return usage_error("--medians needs --json");

	if (input_load(&input, argv[optind], &record, &error) < 0)
		return fail(&error);
	if (ecg_resting_analyse(record, &resting, &analysis, &error) < 0) {
		ecg_error_prefix(&error, 0, "%s", argv[optind]);
		return fail(&error);
	}
	if (json)
		return print_json(analysis, &record->info,
				  medians ? ECG_ANALYSIS_JSON_MEDIANS : ECG_ANALYSIS_JSON_PRETTY);
	print_notices(&record->info);
	print_analysis(analysis);
	print_reading(&record->info);
	return EXIT_SUCCESS;
}

static const struct command_option options[] = {
	JSON_OPTION,
	{"medians", NULL, 'm', "with the median beats, a value a millisecond"},
	{.shared = analysis_options},
	{.shared = input_options},
	{0},
};

COMMAND(analyze) = {
	.name = "analyze",
	.group = GROUP_FILES,
	.arguments = "[OPTION]... FILE",
	.summary = "Measure and interpret a resting ECG",
	.help = INPUT_HELP,
	.options = options,
	.run = run,
};
