// SPDX-License-Identifier: MIT
// The words that ecgctl.bash offers. Where there are none, the shell offers files.
#include "ecgctl/usage/usage.h"

// How far a command line has got.
struct line {
	const struct command *command;
	struct command_option options[MAX_OPTIONS];
	size_t n_options;
	const struct command_option *awaits_value;
	unsigned n_operands;
	const char *last_operand;
};

static const struct command_option bus_option = {"bus", "BUS", .choices = bus_names};

static void take_word(struct line *line, const char *word)
{
	// Bash makes three words of --name=value.
	if (strcmp(word, "=") == 0)
		return;
	if (line->awaits_value) {
		if (line->awaits_value == &bus_option)
			(void)choose_bus(word, NULL);
		line->awaits_value = NULL;
	} else if (strcmp(word, "--bus") == 0) {
		line->awaits_value = &bus_option;
	} else if (strncmp(word, "--", 2) == 0) {
		for (size_t i = 0; i < line->n_options; i++)
			if (line->options[i].value && strcmp(word + 2, line->options[i].name) == 0)
				line->awaits_value = &line->options[i];
	} else if (line->command) {
		line->n_operands++;
		line->last_operand = word;
	} else if ((line->command = command_find(word))) {
		line->n_options = command_options(line->command, line->options);
	}
}

void print_completions(int n_words, char **words)
{
	struct line line = {.last_operand = ""};

	for (int i = 0; i < n_words - 1; i++)
		take_word(&line, words[i]);

	if (line.awaits_value) {
		for (const char *const *choice = line.awaits_value->choices; choice && *choice;)
			puts(*choice++);
	} else if (n_words > 0 && words[n_words - 1][0] == '-') {
		puts("--bus\n--help\n--version");
		for (size_t i = 0; i < line.n_options; i++)
			printf("--%s\n", line.options[i].name);
	} else if (!line.command) {
		for (int group = 0; group < N_GROUPS; group++)
			for (const struct command *c = command_next(group, ""); c;
			     c = command_next(group, c->name))
				puts(c->name);
	} else if (line.command->verbs && line.n_operands == 0) {
		for (const struct command_verb *verb = line.command->verbs; verb->name; verb++)
			puts(verb->name);
	} else if (line.command->complete) {
		line.command->complete(line.n_operands, line.last_operand);
	}
}
