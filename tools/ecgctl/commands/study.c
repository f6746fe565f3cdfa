// SPDX-License-Identifier: MIT
#include <math.h>

#include "analysis/studies/study.h"
#include "base/text.h"
#include "ecgctl/analysis-options.h"
#include "ecgctl/drawing.h"
#include "ecgctl/input.h"
#include "ecgctl/record-text.h"
#include "ecgctl/study-text.h"
#include "formats/json/study.h"

static const char *const papers[] = {"a4", "letter", NULL};

static const struct command_verb verbs[] = {
	{"hrv", NULL, "heart rate variability"},
	{"qt", NULL, "QT dispersion"},
	{"late-potentials", NULL, "the signal-averaged ECG"},
	{"respiration", NULL, "the rate of breathing"},
	{"exercise", NULL, "an exercise test, stage by stage"},
	{0},
};

struct request {
	struct ecg_study_options study;
	struct input input;
	const char *pdf;
	bool json, letter;
};

static int take_t_end(struct ecg_study_options *options, const char *text)
{
	const char *value = strchr(text, '=');
	char name[ECG_LEAD_NAME_SIZE];
	double ms = NAN;

	if (!value ||
	    (!ecg_text_same_key(value + 1, "none") && ecg_text_to_number(value + 1, &ms) < 0))
		return usage_error("--lead-t-end: \"%s\" is not LEAD=MS or LEAD=none", text);
	if (options->n_t_ends == ECG_MAX_LEADS)
		return usage_error("--lead-t-end: more markers than there can be leads");
	ecg_text_copy(name, MIN(sizeof(name), (size_t)(value - text) + 1), text);
	options->t_ends[options->n_t_ends++] =
		(struct ecg_lead_marker){ecg_lead_from_name(name), ms};
	return EXIT_SUCCESS;
}

static int parse_option(struct request *request, int option, char **argv)
{
	struct ecg_error error;
	int r;

	switch (option) {
	case 'j':
		request->json = true;
		return EXIT_SUCCESS;
	case 'E':
		return take_t_end(&request->study, optarg);
	case 'o':
		request->pdf = optarg;
		return EXIT_SUCCESS;
	case 'p':
		r = ecg_text_choose(papers, optarg, &error);
		request->letter = r == 1;
		return r < 0 ? usage_error("--paper: %s", error.message) : EXIT_SUCCESS;
	case 's':
		if (ecg_text_to_number(optarg, &request->study.seconds) < 0 ||
		    request->study.seconds <= 0)
			return usage_error("--seconds: \"%s\" is not a number above 0", optarg);
		return EXIT_SUCCESS;
	case 'T':
		request->study.has_st_point = true;
		r = ecg_text_to_range(optarg, 0, 120, &request->study.st_point_ms, &error);
		return r < 0 ? usage_error("--st-point: %s", error.message) : EXIT_SUCCESS;
	default:
		return is_analysis_option(option)
			       ? analysis_option(&request->study.resting, option, optarg)
			       : input_option(&request->input, option, argv);
	}
}

static int carry_out(struct request *request, const char *name, const char *path,
		     struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	CLEANUP(ecg_study_freep) struct ecg_study *study = NULL;
	CLEANUP(freep) char *json = NULL;
	const struct drawing *drawing = request->pdf ? drawing_for(request->pdf, error) : NULL;

	if (request->pdf && !drawing)
		return -EINVAL;
	int r = input_load(&request->input, path, &record, error);
	if (r < 0)
		return r;
	r = ecg_study_run(name, record, &request->study, &study, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", path);

	if (request->json) {
		json = ecg_study_to_json(study, record->info.origin);
		if (print_json_with_record(json, &record->info, true) < 0)
			return ecg_fail_memory(error);
	} else {
		print_notices(&record->info);
		study_print(study, record->info.origin);
		print_reading(&record->info);
	}
	if (!drawing)
		return 0;
	r = drawing->save_study(study, &record->info, request->letter, request->pdf, error);
	if (r >= 0)
		input_note_export(path, request->pdf);
	return r;
}

static int run(int argc, char **argv)
{
	struct request request = {0};
	int status = EXIT_SUCCESS;
	struct ecg_error error;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		status = parse_option(&request, c, argv);
	if (status != EXIT_SUCCESS)
		return status;
	if (argc - optind != 2)
		return usage_error("study takes a STUDY and one FILE");
	if (ecg_study_find(argv[optind], &error) < 0)
		return usage_error("%s", error.message);
	return carry_out(&request, argv[optind], argv[optind + 1], &error) < 0 ? fail(&error)
									       : EXIT_SUCCESS;
}

static const struct command_option options[] = {
	JSON_OPTION,
	{"pdf", "FILE", 'o', "also write the report with its plots, as .pdf or .png"},
	{"paper", "SIZE", 'p', "a4 or letter", papers},
	{"st-point", "MS", 'T', "exercise: read ST this long after J, 0 to 120"},
	{"seconds", "N", 's', "study only this much, from --start on"},
	{"lead-t-end", "LEAD=MS", 'E', "qt: move the end of T in one lead; \"none\" leaves it out"},
	{.shared = analysis_options},
	{.shared = input_options},
	{0},
};

COMMAND(study) = {
	.name = "study",
	.group = GROUP_FILES,
	.arguments = "hrv|qt|late-potentials|respiration|exercise [OPTION]... FILE",
	.summary = "Variability, QT dispersion, late potentials, respiration or exercise",
	.help = INPUT_HELP,
	.options = options,
	.verbs = verbs,
	.run = run,
};
