// SPDX-License-Identifier: MIT
// Takes a record, and waits until it is durable.
#include <inttypes.h>
#include <poll.h>

#include "base/text.h"
#include "ecgctl/live.h"

enum { LAST, NEXT, RHYTHM, FINISH };

static const struct command_verb verbs[] = {
	[LAST] = {"last", NULL, "the last 10 s (the default)"},
	[NEXT] = {"next", NULL, "the next 10 s"},
	[RHYTHM] = {"rhythm", "SECONDS", "up to an hour, from now"},
	[FINISH] = {"finish", NULL,
		    "end the record in progress: keeps a rhythm record, drops another"},
	{0},
};

struct wait {
	char id[24];
	bool ended;
	struct ecg_error failure;
};

static void on_signal(void *userdata, const char *name, const struct ecg_fields *arguments)
{
	struct wait *wait = userdata;
	bool failed = strcmp(name, "Failed") == 0;

	if ((!failed && strcmp(name, "Stored") != 0) ||
	    strcmp(fields_text(arguments, "id"), wait->id) != 0)
		return;
	wait->ended = true;
	if (failed)
		ecg_error_set(&wait->failure, 0, "no record: %s", fields_text(arguments, "reason"));
}

// What the record has been marked with.
static void warn_of_doubts(const struct remote_status *status, const char *id)
{
	if (*status->identity_doubt)
		warning("marked as of doubtful identity (%s); if it is the same patient, \"ecgctl "
			"amend %s --same-patient\" clears this record, and \"ecgctl examination "
			"confirm\" the next ones",
			status->identity_doubt, id);
	if (*status->clock_error)
		warning("marked as of doubtful time: %s", status->clock_error);
}

static int take(struct ecg_client *client, const char *kind, unsigned seconds, bool waits)
{
	struct pollfd ready = {.fd = ecg_client_get_fd(client), .events = POLLIN};
	struct wait wait = {0};
	struct remote_status before;
	uint64_t id;

	// Listening starts first, or the announcement could pass unheard.
	ecg_client_set_handler(client, on_signal, &wait);
	ecg_client_dispatch(client);
	int r = status_fetch(client, &before);
	if (r >= 0)
		r = ecg_client_take_record(client, kind, seconds, &id);
	if (r < 0)
		return live_status(client, r);

	snprintf(wait.id, sizeof(wait.id), "%" PRIu64, id);
	while (waits && !wait.ended) {
		poll(&ready, 1, -1);
		ecg_client_dispatch(client);
		if (!wait.ended && !ecg_fields_get_key(ecg_client_get_properties(client), 0)) {
			warning("lost ecgd before record %s was announced", wait.id);
			return EXIT_FAILURE;
		}
	}
	if (wait.failure.message[0])
		return fail(&wait.failure);
	warn_of_doubts(&before, wait.id);
	puts(wait.id);
	return EXIT_SUCCESS;
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	struct ecg_error error;
	unsigned seconds = 0;
	bool waits = true;

	for (int c; (c = next_option(argc, argv)) != -1; waits = false)
		if (c != 'n')
			return option_error(c, argv);
	int kind = optind < argc ? choose_verb(argv[optind++], &error) : LAST;
	if (kind < 0)
		return usage_error("%s", error.message);
	if (kind == RHYTHM && optind == argc)
		return usage_error("a rhythm record needs its length in seconds");
	if (kind == RHYTHM &&
	    live_number("SECONDS", argv[optind++], 1, 3600, &seconds) != EXIT_SUCCESS)
		return EXIT_USAGE;
	if (optind < argc)
		return usage_error("unexpected %s", argv[optind]);
	if (kind == FINISH)
		return live_status(client, ecg_client_finish_record(client));
	return take(client, verbs[kind].name, seconds, waits);
}

static const struct command_option options[] = {
	{"no-wait", NULL, 'n', "print the number at once; the record may yet fail"},
	{0},
};

COMMAND(record) = {
	.name = "record",
	.group = GROUP_RECORDS,
	.arguments = "[--no-wait] [last | next | rhythm SECONDS | finish]",
	.summary = "Take a record, and print its number once it is stored",
	.options = options,
	.verbs = verbs,
	.run = run,
};
