// SPDX-License-Identifier: MIT
#include <strings.h>

#include "base/text.h"
#include "chain/chain.h"
#include "ecgctl/analysis-options.h"
#include "ecgctl/drawing.h"
#include "ecgctl/input.h"
#include "render/report.h"

enum {
	OPTION_LAYOUT = 1,
	OPTION_SHOW,
	OPTION_CABRERA,
	OPTION_RHYTHM,
	OPTION_SIMULTANEOUS,
	OPTION_GAIN,
	OPTION_SPEED,
	OPTION_PAPER,
	OPTION_NO_STATEMENTS,
	OPTION_HIGHPASS,
	OPTION_LOWPASS,
	OPTION_MAINS,
};

// Settings that the command line puts over the record's own.
static const char *const setting_names[] = {"highpass", "lowpass", "mains"};

struct request {
	struct input input;
	struct ecg_report_options report;
	const struct drawing *drawing;
	struct ecg_resting_options resting;
	bool cabrera;
	bool analyse_anew; // a stored record's own analysis will not do
	const char *settings[ARRAY_SIZE(setting_names)];
};

static int parse_layouts(char *list, struct ecg_report_options *report, struct ecg_error *error)
{
	char *rest;

	report->n_layouts = 0;
	for (char *name = strtok_r(list, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest)) {
		int layout = ecg_text_choose(ecg_layout_names, name, error);

		if (layout < 0)
			return layout;
		if (report->n_layouts == ECG_N_LAYOUTS)
			return ecg_fail(error, -EINVAL, "more than %d layouts", ECG_N_LAYOUTS);
		report->layouts[report->n_layouts++] = layout;
	}
	return 0;
}

static int parse_gain(char *text, struct ecg_report_options *report, struct ecg_error *error)
{
	const char *limb = strsep(&text, "/");
	double chest;

	report->mm_per_mv = 0;
	report->half_chest = text;
	if (!text && strcasecmp(limb, "auto") == 0)
		return 0;
	if (ecg_scale_parse(limb, ecg_gains_mm_per_mv, &report->mm_per_mv, error) < 0)
		return -EINVAL;
	if (text && (ecg_text_to_number(text, &chest) < 0 || chest != report->mm_per_mv / 2))
		return ecg_fail(error, -EINVAL, "the chest leads' gain must be half, as in 10/5");
	return 0;
}

static int parse_setting(struct request *request, size_t index, struct ecg_error *error)
{
	struct ecg_settings trial = ecg_settings_default;
	int r = ecg_setting_parse(ecg_setting_find(setting_names[index]), optarg, &trial, error);

	if (r == 0)
		request->settings[index] = optarg;
	return r;
}

static int parse_option(struct request *request, int option, struct ecg_error *error)
{
	struct ecg_report_options *report = &request->report;
	int r;

	switch (option) {
	case OPTION_LAYOUT:
		return parse_layouts(optarg, report, error);
	case OPTION_SHOW:
		report->leads = optarg;
		return 0;
	case OPTION_CABRERA:
		request->cabrera = true;
		return 0;
	case OPTION_RHYTHM:
		report->rhythm_rows = optarg;
		return 0;
	case OPTION_SIMULTANEOUS:
		report->simultaneous = true;
		return 0;
	case OPTION_GAIN:
		return parse_gain(optarg, report, error);
	case OPTION_SPEED:
		return ecg_scale_parse(optarg, ecg_speeds_mm_per_s, &report->mm_per_s, error);
	case OPTION_PAPER:
		r = ecg_text_choose(ecg_paper_names, optarg, error);
		report->paper = MAX(r, 0);
		return r;
	case OPTION_NO_STATEMENTS:
		report->without_statements = true;
		return 0;
	default:
		return parse_setting(request, (size_t)(option - OPTION_HIGHPASS), error);
	}
}

// A stored record comes with its analysis, and so with the markers that an operator has moved.
static int load(struct request *request, const char *from, struct ecg_record **record,
		struct ecg_analysis **analysis, struct ecg_error *error)
{
	const char *number = ecg_text_after(from, INPUT_STORED_PREFIX);

	if (!number || request->analyse_anew)
		return input_load(&request->input, from, record, error);
	return input_load_stored(number, record, analysis, error);
}

static int print(struct request *request, const char *from, const char *to, struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	CLEANUP(ecg_record_freep) struct ecg_record *filtered = NULL;
	CLEANUP(freep) struct ecg_analysis *analysis = NULL;
	int r = load(request, from, &record, &analysis, error);

	if (r < 0)
		return r;

	if (request->analyse_anew)
		input_fork(&record->info, "analysed");

	struct ecg_settings settings = ecg_report_settings(&record->info);

	if (request->cabrera)
		settings.lead_system = ECG_LEADS_CABRERA;
	if (request->resting.lead_system != ECG_LEADS_STANDARD)
		settings.lead_system = request->resting.lead_system;
	for (size_t i = 0; i < ARRAY_SIZE(setting_names) && r == 0; i++)
		if (request->settings[i])
			r = ecg_setting_parse(ecg_setting_find(setting_names[i]),
					      request->settings[i], &settings, error);
	if (r == 0)
		r = ecg_chain_run(record, &settings, true, &filtered, error);
	if (r == 0 && !analysis)
		r = ecg_resting_analyse(record, &request->resting, &analysis, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", from);
	return request->drawing->save_report(
		&(struct ecg_report){filtered, &settings, analysis, request->report}, to, error);
}

static int run(int argc, char **argv)
{
	struct request request = {0};
	struct ecg_error error;

	for (int c; (c = next_option(argc, argv)) != -1;) {
		request.analyse_anew |= is_analysis_option(c);
		if (c >= OPTION_LAYOUT && c <= OPTION_MAINS) {
			if (parse_option(&request, c, &error) < 0)
				return option_refused(&error);
		} else if (is_analysis_option(c) ? analysis_option(&request.resting, c, optarg)
						 : input_option(&request.input, c, argv)) {
			return EXIT_USAGE;
		}
	}
	if (argc - optind != 2)
		return usage_error("report needs a file to read and a file to write");
	request.drawing = drawing_for(argv[optind + 1], &error);
	if (!request.drawing)
		return usage_error("%s", error.message);
	if (print(&request, argv[optind], argv[optind + 1], &error) < 0)
		return fail(&error);
	input_note_export(argv[optind], argv[optind + 1]);
	return EXIT_SUCCESS;
}

static const struct command_option options[] = {
	{"layout", "LIST", OPTION_LAYOUT,
	 "pages, of 3x4, 6x2, 12x1, median and rhythm (default: 3x4, and the rhythm of a record "
	 "longer than 12 s)",
	 ecg_layout_names},
	{"show", "LIST", OPTION_SHOW, "only these leads, such as II,V1,V5"},
	{"cabrera", NULL, OPTION_CABRERA, "the limb leads in Cabrera's order"},
	{"rhythm", "LIST", OPTION_RHYTHM, "up to three rhythm rows under the columns, or none"},
	{"simultaneous", NULL, OPTION_SIMULTANEOUS, "every column shows the same seconds"},
	{"gain", "MM", OPTION_GAIN,
	 "for 1 mV: 1.25, 2.5, 5, 10, 20 or 40; 10/5 halves the chest leads (default: auto, which "
	 "is 10 where that fits)"},
	{"speed", "MM", OPTION_SPEED, "for 1 s: 5, 10, 12.5, 25 (default) or 50"},
	{"paper", "SIZE", OPTION_PAPER, "a4 (default) or letter", ecg_paper_names},
	{"no-statements", NULL, OPTION_NO_STATEMENTS, "measurements only"},
	{"highpass", "NAME", OPTION_HIGHPASS, "diagnostic, drift or off"},
	{"lowpass", "HZ", OPTION_LOWPASS, "off, 150, 75 or 35"},
	{"mains", "HZ", OPTION_MAINS, "off, 50 or 60; all three default to the record's own"},
	{.shared = analysis_options},
	{.shared = input_options},
	{0},
};

COMMAND(report) = {
	.name = "report",
	.group = GROUP_FILES,
	.arguments = "[OPTION]... FILE OUT.pdf|OUT.png",
	.summary = "Print an ECG with its measurements and statements",
	.help = INPUT_HELP,
	.options = options,
	.run = run,
};
