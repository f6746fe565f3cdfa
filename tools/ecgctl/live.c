// SPDX-License-Identifier: MIT
#include "ecgctl/live.h"

#include <limits.h>

#include "base/text.h"

const struct command_option json_options[] = {JSON_OPTION, {0}};

struct ecg_client *live_client(void)
{
	struct ecg_client *client;

	int r = ecg_client_new(use_user_bus() ? ECG_CLIENT_BUS_USER : ECG_CLIENT_BUS_SYSTEM,
			       &client);
	if (r < 0) {
		warning("cannot make a client: %s", strerror(-r));
		exit(EXIT_FAILURE);
	}
	return client;
}

int live_status(const struct ecg_client *client, int r)
{
	if (r >= 0)
		return EXIT_SUCCESS;
	warning("%s", ecg_client_get_error(client));
	return EXIT_FAILURE;
}

int live_options(int argc, char **argv, bool *json, int least, int most)
{
	for (int c; (c = next_option(argc, argv)) != -1;) {
		if (c != 'j' || !json)
			return option_error(c, argv);
		*json = true;
	}
	if (argc - optind < least)
		return usage_error("an argument is missing");
	if (argc - optind > most)
		return usage_error("unexpected %s", argv[optind + most]);
	return EXIT_SUCCESS;
}

int live_number(const char *what, const char *text, unsigned least, unsigned most, unsigned *ret)
{
	struct ecg_error error;

	if (ecg_text_to_range(text, least, most, ret, &error) < 0)
		return usage_error("%s: %s", what, error.message);
	return EXIT_SUCCESS;
}

int live_record_id(const char *text, unsigned *ret)
{
	return live_number("ID", ecg_text_after(text, "record:") ?: text, 1, UINT_MAX, ret);
}

int live_print_json(struct json_object *json)
{
	const char *text = json ? json_object_to_json_string_ext(
					  json, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED |
							JSON_C_TO_STRING_NOSLASHESCAPE)
				: NULL;
	int status = text ? EXIT_SUCCESS : EXIT_FAILURE;

	if (text)
		puts(text);
	else
		warning("out of memory");
	json_object_put(json);
	return status;
}
