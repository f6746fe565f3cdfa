// SPDX-License-Identifier: MIT
// What is made from the commands' tables: the parser, help, the manual page and completion.
#pragma once

#include "ecgctl/command.h"

#define MAX_OPTIONS 64 // of one command
#define USAGE_SYNOPSIS "[--bus system|user] COMMAND [ARGUMENT]..."

extern const char *const group_titles[N_GROUPS];
extern const char *const bus_names[];

// NULL if there is none.
const struct command *command_find(const char *name);
const struct command *command_running(void);
// The command of this group whose name follows `after`, or NULL.
const struct command *command_next(enum command_group group, const char *after);

// The command's options with shared tables and settings spread out. Returns their number.
size_t command_options(const struct command *command,
		       struct command_option ret[static MAX_OPTIONS]);

// Of one command, or with NULL the list of them.
void print_help(const struct command *command);
// In the format of man(7).
void print_manual(void);
// What the shell may put in place of the last of these words, which follow "ecgctl".
void print_completions(int n_words, char **words);

// Returns 0 or -EINVAL.
int choose_bus(const char *name, struct ecg_error *error);
