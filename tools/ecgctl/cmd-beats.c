// SPDX-License-Identifier: MIT
#include "dsp/chain.h"
#include "ecgctl/input.h"

static void print_beat(void *userdata, const struct ecg_event *event)
{
	(void)userdata;
	if (event->type == ECG_EVENT_BEAT)
		printf("%.4f\t%c\n", (double)event->time_ns / NS_PER_S,
		       ecg_beat_class_letter(event->code));
}

static int find_beats(struct input *input, const char *path, struct ecg_error *error)
{
	CLEANUP(ecg_reader_freep) struct ecg_reader *reader = NULL;
	CLEANUP(ecg_chain_freep) struct ecg_chain *chain = NULL;
	struct ecg_chain_config config = {
		.settings = ecg_settings_default,
		.beats = true,
		.on_event = print_beat,
	};
	const struct ecg_event *stored;
	struct ecg_input block;
	size_t n_stored;
	int r = input_open(input, path, &reader, error);

	if (r < 0)
		return r;
	config.input = ecg_record_input_format(ecg_reader_info(reader));
	r = ecg_chain_new(&config, &chain, error);
	if (r < 0)
		return ecg_error_prefix(error, r, "%s", path);

	n_stored = ecg_reader_events(reader, &stored);
	ecg_chain_replay(chain, stored, n_stored);
	while (!ferror(stdout) && (r = ecg_reader_read(reader, &block, error)) > 0)
		ecg_chain_push(chain, &block);
	ecg_chain_finish(chain);
	return MIN(r, 0);
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {INPUT_OPTIONS, {0}};
	struct input input = {0};
	struct ecg_error error;
	int c;

	while ((c = next_option(argc, argv, options)) != -1) {
		int status = input_option(&input, c, argv);

		if (status != EXIT_SUCCESS)
			return status;
	}
	if (optind == argc)
		return usage_error("no FILE given");
	if (optind + 1 < argc)
		return usage_error("unexpected %s", argv[optind + 1]);
	return find_beats(&input, argv[optind], &error) < 0 ? fail(&error) : EXIT_SUCCESS;
}

COMMAND(beats) = {
	.name = "beats",
	.group = GROUP_FILES,
	.arguments = "[OPTION]... FILE",
	.summary = "List the beats in a file",
	.help = "Prints a line a beat: its time in seconds, a tab, and its class: N normal,\n"
		"S supraventricular, V ventricular, P paced or ? unknown.\n"
		"For intervals, rate, episodes and ST levels, see \"ecgctl process --events\".\n"
		"\n" INPUT_HELP,
	.run = run,
};
