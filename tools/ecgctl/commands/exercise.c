// SPDX-License-Identifier: MIT
// Drives the daemon's exercise test.
#include <inttypes.h>
#include <math.h>

#include "base/text.h"
#include "ecgctl/live.h"

enum verb {
	STATUS,
	PROTOCOLS,
	BEGIN,
	NEXT,
	HOLD,
	RESUME,
	RECOVER,
	END,
	LOAD,
	SPEED,
	GRADE,
	PRESSURE
};

static const struct command_verb verbs[] = {
	[STATUS] = {"status", NULL, "phase, stage, load and pressure (the default)"},
	[PROTOCOLS] = {"protocols", NULL, "their names"},
	[BEGIN] = {"begin", "PROTOCOL", "start at rest, and print the number of the test's record"},
	[NEXT] = {"next", NULL, "from rest to the first stage, or on before the time is up"},
	[HOLD] = {"hold", NULL, "keep the stage"},
	[RESUME] = {"resume", NULL, "let it end on time"},
	[RECOVER] = {"recover", NULL, "end the exercise"},
	[END] = {"end", NULL, "end the test; \"ecgctl study exercise record:ID\" evaluates it"},
	[LOAD] = {"load", "W", "replace the protocol's load, for this stage"},
	[SPEED] = {"speed", "KM/H", "likewise, a treadmill's speed"},
	[GRADE] = {"grade", "PERCENT", "likewise, its grade"},
	[PRESSURE] = {"pressure", "SYS/DIA", "enter a blood pressure in mmHg"},
	{0},
};

// What is known, and only the phase while no test runs.
static int print_status(const struct remote_status *now)
{
	CLEANUP(json_object_putp)
	struct json_object *all = status_to_json(now, REMOTE_PART_EXERCISE);

	if (!all) {
		warning("out of memory");
		return EXIT_FAILURE;
	}
	json_object_object_foreach(all, key, value)
	{
		if (value && (*now->exercise.protocol || strcmp(key, "phase") == 0))
			printf("%-15s %s\n", key, json_object_get_string(value));
	}
	return EXIT_SUCCESS;
}

static int show(struct ecg_client *client, enum verb verb, bool json)
{
	struct remote_status now;

	int r = status_fetch(client, &now);
	if (r < 0)
		return live_status(client, r);
	if (json)
		return live_print_json(status_to_json(&now, REMOTE_PART_EXERCISE));
	if (verb == STATUS)
		return print_status(&now);
	for (unsigned i = 0; i < now.exercise.protocols.n; i++)
		puts(now.exercise.protocols.items[i]);
	return EXIT_SUCCESS;
}

static int act_on_value(struct ecg_client *client, enum verb verb, char *value)
{
	unsigned systolic;
	unsigned diastolic;
	double number;
	uint64_t id;

	if (verb == BEGIN) {
		int r = ecg_client_exercise_begin(client, value, &id);
		if (r >= 0)
			printf("%" PRIu64 "\n", id);
		return live_status(client, r);
	}
	if (verb == PRESSURE) {
		if (ecg_text_to_range(strsep(&value, "/"), 0, 999, &systolic, NULL) < 0 || !value ||
		    ecg_text_to_range(value, 0, 999, &diastolic, NULL) < 0)
			return usage_error("a pressure is written as 120/80");
		return live_status(client,
				   ecg_client_exercise_enter_pressure(client, systolic, diastolic));
	}
	if (ecg_text_to_number(value, &number) < 0)
		return usage_error("\"%s\" is not a number", value);
	return live_status(client, ecg_client_exercise_set_load(client, verb == LOAD ? number : NAN,
								verb == SPEED ? number : NAN,
								verb == GRADE ? number : NAN));
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	struct ecg_error error;
	bool json = false;

	int status = live_options(argc, argv, &json, 0, 2);
	if (status != EXIT_SUCCESS)
		return status;
	int verb = optind < argc ? choose_verb(argv[optind++], &error) : STATUS;
	if (verb < 0)
		return usage_error("%s", error.message);
	if (json && verb != STATUS)
		return usage_error("--json goes with status only");
	if (verbs[verb].value)
		return optind < argc ? act_on_value(client, verb, argv[optind])
				     : usage_error("%s needs a value", verbs[verb].name);
	if (optind < argc)
		return usage_error("unexpected %s", argv[optind]);

	switch (verb) {
	case NEXT:
		return live_status(client, ecg_client_exercise_next(client));
	case HOLD:
	case RESUME:
		return live_status(client, ecg_client_exercise_hold(client, verb == HOLD));
	case RECOVER:
		return live_status(client, ecg_client_exercise_recover(client));
	case END:
		return live_status(client, ecg_client_exercise_end(client));
	default:
		return show(client, verb, json);
	}
}

COMMAND(exercise) = {
	.name = "exercise",
	.group = GROUP_LIVE,
	.arguments = "[--json] [VERB [VALUE]]",
	.summary = "Run an exercise test",
	.options = json_options,
	.verbs = verbs,
	.run = run,
};
