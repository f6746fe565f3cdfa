// SPDX-License-Identifier: MIT
// What every ecgctl command is built from.
#pragma once

#include <getopt.h>

#include "base/error.h"

#define EXIT_USAGE 2

enum command_group { GROUP_LIVE, GROUP_RECORDS, GROUP_FILES, GROUP_INSTRUMENT, N_GROUPS };

struct command {
	const char *name;
	enum command_group group;
	const char *arguments; // "[OPTION]... FILE"
	const char *summary;   // one short line
	const char *help;      // options and details, in lines that end in "\n"; may be NULL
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

// getopt_long() with long options only, and silent.
int next_option(int argc, char **argv, const struct option *options);
