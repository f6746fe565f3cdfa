// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/text.h"
#include "chain/chain.h"
#include "ecgctl/input.h"
#include "formats/csv/frames.h"
#include "formats/json/event.h"

enum { OPTION_EVENTS = 0x100, OPTION_LEAD, OPTION_SETTING };

struct job {
	struct input input;
	struct ecg_chain_config config;
	const struct ecg_frame_format *format;
	const char *events_path;
	FILE *events;
	bool out_of_memory;
};

static void write_frames(void *userdata, const struct ecg_frames *frames)
{
	(void)userdata;
	for (size_t i = 0; i < frames->n_frames; i++)
		frame_csv_row(stdout, frames->format, frames->time_ns[i],
			      frames->filtered_uv + i * frames->format->n_leads,
			      frames->respiration ? frames->respiration[i] : NAN);
}

static void write_event(void *userdata, const struct ecg_event *event)
{
	struct job *job = userdata;

	if (ecg_event_write_json(job->events, event, 0, job->format, job->config.settings.labels) <
	    0)
		job->out_of_memory = true;
}

static int add_lead(struct ecg_chain_config *config, char *text)
{
	char *sum = strchr(text, '=');
	struct ecg_error error;

	if (config->n_custom_leads == ECG_MAX_LEADS)
		return usage_error("--lead: no more than %d leads", ECG_MAX_LEADS);
	if (!sum || sum == text)
		return usage_error("--lead: \"%s\" is not NAME=SUM, such as CR1=C1-R", text);
	*sum++ = '\0';
	if (ecg_lead_from_sum(ecg_text_trim(text), sum,
			      &config->custom_leads[config->n_custom_leads], &error) < 0)
		return usage_error("--lead %s: %s", text, error.message);
	config->n_custom_leads++;
	config->settings.lead_system = ECG_LEADS_CUSTOM;
	return EXIT_SUCCESS;
}

static int take_setting(const struct ecg_setting *setting, struct ecg_settings *settings)
{
	struct ecg_error error;

	if (ecg_setting_parse(setting, optarg, settings, &error) < 0)
		return usage_error("--%s: %s", setting->name, error.message);
	return EXIT_SUCCESS;
}

static int parse_options(int argc, char **argv, struct job *job)
{
	int status = EXIT_SUCCESS;
	int c;

	while (status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1) {
		if (c == OPTION_EVENTS)
			job->events_path = optarg;
		else if (c == OPTION_LEAD)
			status = add_lead(&job->config, optarg);
		else if (c == OPTION_SETTING)
			status = take_setting(ecg_setting_find(given_option()->name),
					      &job->config.settings);
		else
			status = input_option(&job->input, c, argv);
	}
	if (status != EXIT_SUCCESS)
		return status;
	if (optind == argc)
		return usage_error("no FILE given");
	if (optind + 1 < argc)
		return usage_error("unexpected %s", argv[optind + 1]);
	if (job->config.settings.lead_system == ECG_LEADS_CUSTOM && job->config.n_custom_leads == 0)
		return usage_error("--leads custom needs at least one --lead NAME=SUM");
	return EXIT_SUCCESS;
}

static int pump(struct job *job, struct ecg_reader *reader, struct ecg_chain *chain,
		struct ecg_error *error)
{
	const struct ecg_event *stored;
	size_t n_stored = ecg_reader_events(reader, &stored);
	struct ecg_input block;
	int r = 0;

	ecg_chain_replay(chain, stored, n_stored);
	frame_csv_header(stdout, job->format, ECG_ORIGIN_PATIENT);
	while (!ferror(stdout) && (r = ecg_reader_read(reader, &block, error)) > 0)
		ecg_chain_push(chain, &block);
	// What was read before a fault in the file still comes out.
	ecg_chain_finish(chain);
	if (r < 0)
		return r;
	if (job->out_of_memory)
		return ecg_fail_memory(error);
	if (job->events && (fflush(job->events) != 0 || ferror(job->events)))
		return ecg_fail_errno(error, job->events_path);
	return 0;
}

static int process(struct job *job, const char *path, struct ecg_error *error)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	CLEANUP(ecg_chain_freep) struct ecg_chain *chain = NULL;
	CLEANUP(fclosep) FILE *events = NULL;
	int r = input_open(&job->input, path, &reader, error);

	if (r < 0)
		return r;
	job->config.input = ecg_record_input_format(ecg_reader_info(reader));
	job->config.beats = job->events_path;
	job->config.on_frames = write_frames;
	job->config.on_event = job->events_path ? write_event : NULL;
	job->config.userdata = job;
	r = ecg_chain_new(&job->config, &chain, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", path);
	job->format = ecg_chain_format(chain);

	if (job->events_path) {
		if (ecg_reader_uses(reader, job->events_path))
			return ecg_fail(error, -EINVAL, "%s: the events would overwrite the input",
					job->events_path);
		job->events = events = fopen(job->events_path, "we");
		if (!events)
			return ecg_fail_errno(error, job->events_path);
	}
	input_note_export(path, ".csv");
	return pump(job, reader, chain, error);
}

static int run(int argc, char **argv)
{
	struct job job = {.config.settings = ecg_settings_default};
	struct ecg_error error;
	int status = parse_options(argc, argv, &job);

	if (status != EXIT_SUCCESS)
		return status;
	return process(&job, argv[optind], &error) < 0 ? fail(&error) : EXIT_SUCCESS;
}

static const struct command_option options[] = {
	{.settings = true, .id = OPTION_SETTING},
	{"lead", "NAME=SUM", OPTION_LEAD, "a lead of your own, such as CR1=C1-R; may be repeated"},
	{"events", "OUT", OPTION_EVENTS,
	 "write pulses, beats and other events to OUT, as JSON lines"},
	{.shared = input_options},
	{0},
};

COMMAND(process) = {
	.name = "process",
	.group = GROUP_FILES,
	.arguments = "[OPTION]... FILE",
	.summary = "Run a file through the signal chain, and print it as CSV",
	.help = "Prints the time in seconds and each lead in mV. An invalid sample is an empty "
		"cell. The first choice of each option is its default. A file slower than "
		"--output-rate keeps its own rate.\n" INPUT_HELP,
	.options = options,
	.run = run,
};
