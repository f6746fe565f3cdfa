// SPDX-License-Identifier: MIT
// The commands that change settings and control acquisition.
#include <limits.h>

#include "base/text.h"
#include "ecgctl/live.h"

#define DEFAULT_CALIBRATION_S 5

static int run_plain(int argc, char **argv, int (*call)(struct ecg_client *))
{
	SCOPED_CLIENT *client = live_client();

	return live_options(argc, argv, NULL, 0, 0) ?: live_status(client, call(client));
}

#define PLAIN_COMMAND(verb, text)                                                                  \
	static int run_##verb(int argc, char **argv)                                               \
	{                                                                                          \
		return run_plain(argc, argv, ecg_client_##verb);                                   \
	}                                                                                          \
	COMMAND(verb) = {#verb, GROUP_LIVE, "", (text), .run = run_##verb}

PLAIN_COMMAND(start, "Start acquisition");
PLAIN_COMMAND(stop, "Stop acquisition");
PLAIN_COMMAND(settle, "Bring every baseline back to zero");
PLAIN_COMMAND(mark, "Put an event mark in the stream");

static int run_calibrate(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	unsigned seconds = DEFAULT_CALIBRATION_S;

	int status = live_options(argc, argv, NULL, 0, 1);
	if (status == EXIT_SUCCESS && argv[optind])
		status = live_number("SECONDS", argv[optind], 0, 600, &seconds);
	return status ?: live_status(client, ecg_client_calibrate(client, seconds));
}

COMMAND(calibrate) = {
	.name = "calibrate",
	.group = GROUP_LIVE,
	.arguments = "[SECONDS]",
	.summary = "Show the 1 mV calibrator in place of the patient",
	.help = "It ends by itself, after 5 s unless told otherwise; 0 ends it now.",
	.run = run_calibrate,
};

static int run_scenario(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	struct remote_status now;

	int status = live_options(argc, argv, NULL, 0, 1);
	if (status == EXIT_SUCCESS && argv[optind])
		return live_status(client, ecg_client_set_scenario(client, argv[optind]));
	status = status ?: live_status(client, status_fetch(client, &now));
	if (status != EXIT_SUCCESS)
		return status;
	if (!*now.scenario) {
		warning("only the simulator has scenarios");
		return EXIT_FAILURE;
	}
	for (unsigned i = 0; i < now.scenarios.n; i++)
		printf("%c %s\n", strcmp(now.scenarios.items[i], now.scenario) == 0 ? '*' : ' ',
		       now.scenarios.items[i]);
	return EXIT_SUCCESS;
}

static void complete_scenario(unsigned n, UNUSED const char *last)
{
	SCOPED_CLIENT *client = live_client();
	struct remote_status now;

	if (n > 0 || status_fetch(client, &now) < 0)
		return;
	for (unsigned i = 0; i < now.scenarios.n; i++)
		puts(now.scenarios.items[i]);
}

COMMAND(scenario) = {
	.name = "scenario",
	.group = GROUP_LIVE,
	.arguments = "[NAME]",
	.summary = "List the simulator's scenarios, or switch to one",
	.complete = complete_scenario,
	.run = run_scenario,
};

static int run_get(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	char value[ECG_SETTING_TEXT_SIZE];
	struct remote_status now;

	int status = live_options(argc, argv, NULL, 0, 1);
	if (status != EXIT_SUCCESS)
		return status;
	const struct ecg_setting *only = argv[optind] ? ecg_setting_find(argv[optind]) : NULL;
	if (argv[optind] && !only)
		return usage_error("no setting is called %s", argv[optind]);

	status = live_status(client, status_fetch(client, &now));
	for (const struct ecg_setting *s = ecg_settings_table; status == EXIT_SUCCESS && s->name;
	     s++) {
		ecg_setting_format(s, &now.settings, value);
		if (!only)
			printf("%-15s %-18s %s\n", s->name, value, s->help);
		else if (s == only)
			puts(value);
	}
	return status;
}

static void complete_get(unsigned n, UNUSED const char *last)
{
	for (const struct ecg_setting *s = ecg_settings_table; n == 0 && s->name; s++)
		puts(s->name);
}

COMMAND(get) = {
	.name = "get",
	.group = GROUP_LIVE,
	.arguments = "[SETTING]",
	.summary = "Show one setting, or all with their choices",
	.complete = complete_get,
	.run = run_get,
};

static int run_set(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *changes = ecg_fields_new();
	struct ecg_settings scratch = ecg_settings_default;
	struct ecg_error error;

	int status = live_options(argc, argv, NULL, 1, INT_MAX);
	if (status != EXIT_SUCCESS)
		return status;
	for (int i = optind; i < argc; i++) {
		char *value = argv[i];
		const char *name = strsep(&value, "=");
		const struct ecg_setting *setting = ecg_setting_find(name);

		if (!setting)
			return usage_error("no setting is called %s; \"ecgctl get\" lists them",
					   name);
		if (!value && !(value = argv[++i]))
			return usage_error("%s needs a value: %s", name, setting->help);
		if (ecg_setting_parse(setting, value, &scratch, &error) < 0)
			return usage_error("%s: %s", setting->name, error.message);
		if (!changes || ecg_fields_set(changes, setting->name, value) < 0) {
			ecg_error_set(&error, -ENOMEM, "out of memory");
			return fail(&error);
		}
	}
	return live_status(client, ecg_client_configure(client, changes));
}

static void complete_set(unsigned n, const char *last)
{
	const struct ecg_setting *setting = n % 2 ? ecg_setting_find(last) : NULL;

	complete_get(n % 2, last);
	for (const char *const *choice = setting ? setting_choices(setting) : NULL;
	     choice && *choice;)
		puts(*choice++);
}

COMMAND(set) = {
	.name = "set",
	.group = GROUP_LIVE,
	.arguments = "SETTING VALUE [SETTING VALUE]...",
	.summary = "Change settings, all or none; they survive a restart",
	.help = "SETTING=VALUE works too. \"ecgctl get\" lists the settings and their choices.\n"
		"Example: ecgctl set lowpass 35 mains 50",
	.complete = complete_set,
	.run = run_set,
};

static double channel_figure(const struct ecg_fields *results, unsigned channel, const char *name)
{
	char key[64];

	snprintf(key, sizeof(key), "channel%u.%s", channel, name);
	return ecg_fields_get_number(results, key);
}

static void print_self_test(const struct ecg_fields *results)
{
	printf("%-16s %12s %14s %10s\n", "Channel", "Gain error %", "Noise uV p-p", "Offset uV");
	for (unsigned channel = 1; channel <= ECG_MAX_LEADS; channel++) {
		char key[32];

		snprintf(key, sizeof(key), "channel%u.name", channel);
		if (ecg_fields_get(results, key))
			printf("%u %-14s %12.2f %14.1f %10.0f  %s\n", channel,
			       fields_text(results, key),
			       channel_figure(results, channel, "gain_error_percent"),
			       channel_figure(results, channel, "noise_uv"),
			       channel_figure(results, channel, "offset_uv"),
			       channel_figure(results, channel, "passed") == 1 ? "pass" : "FAIL");
	}
}

static int run_self_test(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *results = NULL;
	bool json = false;

	int status = live_options(argc, argv, &json, 0, 0)
			     ?: live_status(client, ecg_client_self_test(client, &results));
	if (status != EXIT_SUCCESS)
		return status;
	if (json)
		status = live_print_json(fields_to_json(results));
	else
		print_self_test(results);
	if (ecg_fields_get_number(results, "passed") == 1)
		return status;
	warning("the self-test failed: %s", fields_text(results, "message"));
	return EXIT_FAILURE;
}

COMMAND(self_test) = {
	.name = "self-test",
	.group = GROUP_INSTRUMENT,
	.arguments = "[--json]",
	.summary = "Check each channel's gain, noise and offset",
	.help = "The patient's signal is replaced for about two seconds.",
	.options = json_options,
	.run = run_self_test,
};
