// SPDX-License-Identifier: MIT
// What every ecgctl command is built from.
#pragma once

#include <getopt.h>

#include "base/error.h"

#define EXIT_USAGE 2

enum command_group { GROUP_LIVE, GROUP_RECORDS, GROUP_FILES, GROUP_INSTRUMENT, N_GROUPS };

// A row of a command's table of options, which ends with {0}. The parser, --help, the manual page
// and the shell's completion all read it.
struct command_option {
	const char *name;  // without the dashes
	const char *value; // "HZ"; NULL if it takes none
	int id;		   // what next_option() returns; rows may share one
	const char *help;
	const char *const *choices; // the values to complete, if they are few
	const char *key;	    // for the command's own use

	// In place of a name: the rows of another table, or one with this id for each setting.
	const struct command_option *shared;
	bool settings;
};

#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define JSON_OPTION                                                                                \
	{                                                                                          \
		"json", NULL, 'j', "print JSON"                                                    \
	}

// A word that may come first among a command's operands. The table ends with {0}.
struct command_verb {
	const char *name;
	const char *value; // what follows it, or NULL
	const char *help;
};

// After a change to any of this, `make manual` brings docs/man/ecgctl.1 up to date.
struct command {
	const char *name;
	enum command_group group;
	const char *arguments; // "[OPTION]... FILE"
	const char *summary;   // one short line

	// These four may be NULL.
	const char *help; // paragraphs, which are wrapped when shown, with "\n" between them
	const struct command_option *options;
	const struct command_verb *verbs;
	// Prints, one a line, what may follow `n` operands of which `last` is the last.
	void (*complete)(unsigned n, const char *last);

	// argv[0] is the name and getopt is reset. --help, --version and --bus are already dealt
	// with. Returns the exit status.
	int (*run)(int argc, char **argv);
};

// Adds a command to ecgctl: COMMAND(beats) = {.name = "beats", ...};
// The linker gathers them, so a build leaves one out by leaving out its file.
#define COMMAND(id)                                                                                \
	static const struct command command_##id;                                                  \
	__attribute__((used, section("ecgctl_commands"))) static const struct command              \
		*const command_entry_##id = &command_##id;                                         \
	static const struct command command_##id

// For a command that is another's short form.
int run_command(const char *name, int argc, char **argv);

// Whether --bus user was given.
bool use_user_bus(void);

// These print one line on standard error. fail() returns EXIT_FAILURE; the others EXIT_USAGE.
int fail(const struct ecg_error *error);
int usage_error(const char *format, ...) PRINTF_LIKE(1, 2);
// For the '?' or ':' that next_option() has just returned.
int option_error(int result, char **argv);

void warning(const char *format, ...) PRINTF_LIKE(1, 2);

// The id of the next of the command's options, with its value in `optarg`; -1 after the last.
int next_option(int argc, char **argv);
// The row whose id next_option() has just returned.
const struct command_option *given_option(void);
// Prints "--NAME: cause" for that row, and returns EXIT_USAGE.
int option_refused(const struct ecg_error *error);

// The index of `text` among the command's verbs, in any letter case. The error lists them.
int choose_verb(const char *text, struct ecg_error *error);

// The few values that a setting can have, ending with NULL; NULL for a range or a list.
struct ecg_setting;
const char *const *setting_choices(const struct ecg_setting *setting);
