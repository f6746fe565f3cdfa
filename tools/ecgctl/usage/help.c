// SPDX-License-Identifier: MIT
// --help.
#include "ecgctl/usage/usage.h"

#define LINE_COLUMNS 80
#define HELP_COLUMN 23

const char *const group_titles[N_GROUPS] = {
	[GROUP_LIVE] = "The running daemon",
	[GROUP_RECORDS] = "Patient and records",
	[GROUP_FILES] = "Files",
	[GROUP_INSTRUMENT] = "The instrument",
};

// Goes on from `column`, and begins each further line at `indent`.
static void print_wrapped(const char *text, int column, int indent)
{
	for (bool first = true; *text;) {
		int length = (int)strcspn(text, " \n");

		if (!first && column + 1 + length >= LINE_COLUMNS) {
			column = printf("\n%*s", indent, "") - 1;
			first = true;
		}
		column += printf("%s%.*s", first ? "" : " ", length, text);
		text += length;
		first = *text == '\n' && text[1];
		if (first)
			column = printf("\n%*s", indent, "") - 1;
		text += *text != '\0';
	}
	putchar('\n');
}

static void print_entry(const char *dashes, const char *name, const char *value, const char *help)
{
	int column = printf("  %s%s%s%s", dashes, name, value ? " " : "", value ?: "");

	if (column > HELP_COLUMN - 2) {
		putchar('\n');
		column = 0;
	}
	printf("%*s", HELP_COLUMN - column, "");
	print_wrapped(help, HELP_COLUMN, HELP_COLUMN);
}

static void print_command(const struct command *command)
{
	struct command_option options[MAX_OPTIONS];
	size_t n = command_options(command, options);

	printf("Usage: ecgctl %s %s\n%s\n", command->name, command->arguments, command->summary);
	if (command->verbs)
		putchar('\n');
	for (const struct command_verb *verb = command->verbs; verb && verb->name; verb++)
		print_entry("", verb->name, verb->value, verb->help);
	if (n > 0)
		putchar('\n');
	for (size_t i = 0; i < n; i++)
		print_entry("--", options[i].name, options[i].value, options[i].help);
	if (command->help) {
		putchar('\n');
		print_wrapped(command->help, 0, 0);
	}
}

void print_help(const struct command *command)
{
	if (command) {
		print_command(command);
		return;
	}
	printf("Usage: ecgctl " USAGE_SYNOPSIS "\n"
	       "Control the electrocardiograph daemon, and work on ECG files.\n");
	for (int group = 0; group < N_GROUPS; group++) {
		const struct command *c = command_next(group, "");

		if (c)
			printf("\n%s:\n", group_titles[group]);
		for (; c; c = command_next(group, c->name))
			printf("  %-12s %s\n", c->name, c->summary);
	}
	printf("\n\"ecgctl COMMAND --help\" describes one command; --version gives the version.\n"
	       "Exit status: 0 on success, 1 on failure, 2 on wrong usage.\n");
}
