// SPDX-License-Identifier: MIT
// Finds commands, and parses their options and verbs.
#include <assert.h>

#include "base/text.h"
#include "ecgctl/usage/usage.h"
#include "model/settings.h"

// getopt_long() tells an ambiguous abbreviation by its results, so each row has one of its own.
#define FIRST_RESULT 0x100
#define MAX_VERBS 32

// The linker makes these for the section that COMMAND() fills.
extern const struct command *const first_command[] __asm__("__start_ecgctl_commands");
extern const struct command *const end_of_commands[] __asm__("__stop_ecgctl_commands");

static struct command_option given;

const struct command *command_find(const char *name)
{
	for (const struct command *const *c = first_command; c < end_of_commands; c++)
		if (strcmp((*c)->name, name) == 0)
			return *c;
	return NULL;
}

const struct command *command_next(enum command_group group, const char *after)
{
	const struct command *next = NULL;

	for (const struct command *const *c = first_command; c < end_of_commands; c++)
		if ((*c)->group == group && strcmp((*c)->name, after) > 0 &&
		    (!next || strcmp((*c)->name, next->name) < 0))
			next = *c;
	return next;
}

const char *const *setting_choices(const struct ecg_setting *setting)
{
	static const char *const switches[] = {"on", "off", NULL};

	return setting->type == 'b' ? switches : setting->choices;
}

static void add(struct command_option *options, size_t *n, struct command_option row)
{
	assert(*n < MAX_OPTIONS);
	options[(*n)++] = row;
}

size_t command_options(const struct command *command, struct command_option ret[static MAX_OPTIONS])
{
	size_t n = 0;

	for (const struct command_option *o = command->options;
	     o && (o->name || o->shared || o->settings); o++) {
		if (o->name)
			add(ret, &n, *o);
		for (const struct command_option *row = o->shared; row && row->name; row++)
			add(ret, &n, *row);
		for (const struct ecg_setting *s = ecg_settings_table; o->settings && s->name; s++)
			add(ret, &n,
			    (struct command_option){s->name, "VALUE", o->id, s->help,
						    setting_choices(s)});
	}
	return n;
}

int next_option(int argc, char **argv)
{
	struct command_option rows[MAX_OPTIONS];
	struct option options[MAX_OPTIONS + 1] = {0};
	size_t n = command_options(command_running(), rows);

	for (size_t i = 0; i < n; i++)
		options[i] = (struct option){rows[i].name,
					     rows[i].value ? required_argument : no_argument, NULL,
					     FIRST_RESULT + (int)i};
	opterr = 0;
	int result = getopt_long(argc, argv, ":", options, NULL);
	if (result < FIRST_RESULT)
		return result;
	given = rows[result - FIRST_RESULT];
	return given.id;
}

const struct command_option *given_option(void)
{
	return &given;
}

int option_refused(const struct ecg_error *error)
{
	return usage_error("--%s: %s", given.name, error->message);
}

int option_error(int result, char **argv)
{
	if (result == ':')
		return usage_error("%s needs a value", argv[optind - 1]);
	if (optopt > ' ' && optopt < 0x7f && strncmp(argv[optind - 1], "--", 2) != 0)
		return usage_error("unknown option -%c", optopt);
	return usage_error("unknown option %s", argv[optind - 1]);
}

int choose_verb(const char *text, struct ecg_error *error)
{
	const struct command_verb *verbs = command_running()->verbs;
	const char *names[MAX_VERBS + 1] = {0};

	for (size_t i = 0; i < MAX_VERBS && verbs[i].name; i++)
		names[i] = verbs[i].name;
	return ecg_text_choose(names, text, error);
}
