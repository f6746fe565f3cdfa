// SPDX-License-Identifier: MIT
// ecgctl: finds the command and deals with the options that all commands share.
#include <stdarg.h>

#include "base/text.h"
#include "base/version.h"
#include "ecgctl/command.h"

// The linker makes these for the section that COMMAND() fills.
extern const struct command *const first_command[] __asm__("__start_ecgctl_commands");
extern const struct command *const end_of_commands[] __asm__("__stop_ecgctl_commands");

static const struct command *current;
static bool user_bus;

bool use_user_bus(void)
{
	return user_bus;
}

static void print_line(const char *format, va_list args, const char *tail) PRINTF_LIKE(1, 0);

static void print_line(const char *format, va_list args, const char *tail)
{
	char line[1024];

	vsnprintf(line, sizeof(line), format, args);
	ecg_text_make_printable(line);
	fprintf(stderr, "ecgctl: %s%s\n", line, tail);
}

void warning(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_line(format, args, "");
	va_end(args);
}

int fail(const struct ecg_error *error)
{
	warning("%s", error->message);
	return EXIT_FAILURE;
}

int usage_error(const char *format, ...)
{
	char hint[64];
	va_list args;

	snprintf(hint, sizeof(hint), " (see ecgctl %s%s--help)", current ? current->name : "",
		 current ? " " : "");
	va_start(args, format);
	print_line(format, args, hint);
	va_end(args);
	return EXIT_USAGE;
}

int next_option(int argc, char **argv, const struct option *options)
{
	opterr = 0;
	return getopt_long(argc, argv, ":", options, NULL);
}

int option_error(int result, char **argv)
{
	if (result == ':')
		return usage_error("%s needs a value", argv[optind - 1]);
	if (optopt > ' ' && optopt < 0x7f && strncmp(argv[optind - 1], "--", 2) != 0)
		return usage_error("unknown option -%c", optopt);
	return usage_error("unknown option %s", argv[optind - 1]);
}

// The command of this group whose name follows `after`, or NULL.
static const struct command *next_in_group(enum command_group group, const char *after)
{
	const struct command *next = NULL;

	for (const struct command *const *c = first_command; c < end_of_commands; c++)
		if ((*c)->group == group && strcmp((*c)->name, after) > 0 &&
		    (!next || strcmp((*c)->name, next->name) < 0))
			next = *c;
	return next;
}

static int print_help(void)
{
	static const char *const titles[N_GROUPS] = {
		[GROUP_LIVE] = "The running daemon",
		[GROUP_RECORDS] = "Patient and records",
		[GROUP_FILES] = "Files",
		[GROUP_INSTRUMENT] = "The instrument",
	};

	if (current) {
		printf("Usage: ecgctl %s %s\n%s\n", current->name, current->arguments,
		       current->summary);
		if (current->help)
			printf("\n%s", current->help);
		return EXIT_SUCCESS;
	}

	printf("Usage: ecgctl [--bus system|user] COMMAND [ARGUMENT]...\n"
	       "Control the electrocardiograph daemon, and work on ECG files.\n");
	for (int group = 0; group < N_GROUPS; group++) {
		const struct command *c = next_in_group(group, "");

		if (c)
			printf("\n%s:\n", titles[group]);
		for (; c; c = next_in_group(group, c->name))
			printf("  %-12s %s\n", c->name, c->summary);
	}
	printf("\n\"ecgctl COMMAND --help\" describes one command; --version gives the version.\n"
	       "Exit status: 0 on success, 1 on failure, 2 on wrong usage.\n");
	return EXIT_SUCCESS;
}

static int set_bus(const char *name)
{
	static const char *const names[] = {"system", "user", NULL};
	struct ecg_error error;

	if (!name)
		return usage_error("--bus needs a value");
	int index = ecg_text_choose(names, name, &error);
	if (index < 0)
		return usage_error("--bus: %s", error.message);
	user_bus = index == 1;
	return EXIT_SUCCESS;
}

static int set_command(const char *name)
{
	for (const struct command *const *c = first_command; c < end_of_commands; c++)
		if (strcmp((*c)->name, name) == 0) {
			current = *c;
			return EXIT_SUCCESS;
		}
	return usage_error("unknown %s %s", name[0] == '-' ? "option" : "command", name);
}

int run_command(const char *name, int argc, char **argv)
{
	optind = 0;
	return set_command(name) ?: current->run(argc, argv);
}

static int run(int argc, char **argv)
{
	bool options_ended = false;
	int kept = 0;

	// Shared options count before and after the command; the rest moves to the front.
	for (int i = 1; i < argc; i++) {
		const char *option = options_ended ? "" : argv[i];
		int status = EXIT_SUCCESS;

		if (strcmp(option, "--help") == 0 || strcmp(option, "-h") == 0)
			return print_help();
		if (strcmp(option, "--version") == 0) {
			printf("ecgctl (" ECG_NAME ") " ECG_VERSION "\n");
			return EXIT_SUCCESS;
		}
		if (strcmp(option, "--bus") == 0) {
			status = set_bus(argv[++i]);
		} else if (strncmp(option, "--bus=", 6) == 0) {
			status = set_bus(option + 6);
		} else {
			if (!current)
				status = set_command(argv[i]);
			options_ended |= strcmp(option, "--") == 0;
			argv[kept++] = argv[i];
		}
		if (status != EXIT_SUCCESS)
			return status;
	}
	if (!current)
		return usage_error("no command given");
	argv[kept] = NULL;
	return current->run(kept, argv);
}

int main(int argc, char **argv)
{
	int status = run(argc, argv);

	if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_SUCCESS) {
		warning("cannot write the output: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	return status;
}
