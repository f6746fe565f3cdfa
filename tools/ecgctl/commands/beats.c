// SPDX-License-Identifier: MIT
#include "chain/chain.h"
#include "ecgctl/input.h"
#include "formats/json/event.h"

struct job {
	struct input input;
	bool json, out_of_memory;
	const struct ecg_frame_format *format;
};

static void print_event(void *userdata, const struct ecg_event *event)
{
	struct job *job = userdata;

	if (job->json)
		job->out_of_memory |= ecg_event_write_json(stdout, event, 0, job->format,
							   ecg_settings_default.labels) < 0;
	else if (event->type == ECG_EVENT_BEAT)
		printf("%.4f\t%c\n", (double)event->time_ns / NS_PER_S,
		       ecg_beat_class_letter(event->code));
}

static int find_beats(struct job *job, const char *path, struct ecg_error *error)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	CLEANUP(ecg_chain_freep) struct ecg_chain *chain = NULL;
	struct ecg_chain_config config = {
		.settings = ecg_settings_default,
		.beats = true,
		.on_event = print_event,
		.userdata = job,
	};
	const struct ecg_event *stored;
	struct ecg_input block;
	size_t n_stored;
	int r = input_open(&job->input, path, &reader, error);

	if (r < 0)
		return r;
	config.input = ecg_record_input_format(ecg_reader_info(reader));
	r = ecg_chain_new(&config, &chain, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", path);

	job->format = ecg_chain_format(chain);
	n_stored = ecg_reader_events(reader, &stored);
	ecg_chain_replay(chain, stored, n_stored);
	while (!ferror(stdout) && (r = ecg_reader_read(reader, &block, error)) > 0)
		ecg_chain_push(chain, &block);
	ecg_chain_finish(chain);
	return job->out_of_memory ? ecg_fail_memory(error) : MIN(r, 0);
}

static int run(int argc, char **argv)
{
	struct job job = {0};
	struct ecg_error error;
	int c;

	while ((c = next_option(argc, argv)) != -1) {
		int status = c == 'j' ? EXIT_SUCCESS : input_option(&job.input, c, argv);

		if (status != EXIT_SUCCESS)
			return status;
		job.json |= c == 'j';
	}
	if (optind == argc)
		return usage_error("no FILE given");
	if (optind + 1 < argc)
		return usage_error("unexpected %s", argv[optind + 1]);
	return find_beats(&job, argv[optind], &error) < 0 ? fail(&error) : EXIT_SUCCESS;
}

static const struct command_option options[] = {
	{"json", NULL, 'j',
	 "every event instead, as JSON lines: beats with interval and rate, rhythm episodes, ST "
	 "levels, pacemaker pulses and so on"},
	{.shared = input_options},
	{0},
};

COMMAND(beats) = {
	.name = "beats",
	.group = GROUP_FILES,
	.arguments = "[OPTION]... FILE",
	.summary = "List the beats in a file",
	.help = "Prints a line a beat: its time in seconds, a tab, and its class: N normal, S "
		"supraventricular, V ventricular, P paced or ? unknown.\n" INPUT_HELP,
	.options = options,
	.run = run,
};
