// SPDX-License-Identifier: MIT
// ecgctl: finds the command and deals with the options that all commands share.
#include <stdarg.h>

#include "base/text.h"
#include "base/version.h"
#include "ecgctl/usage/usage.h"

const char *const bus_names[] = {"system", "user", NULL};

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

const struct command *command_running(void)
{
	return current;
}

int choose_bus(const char *name, struct ecg_error *error)
{
	int index = ecg_text_choose(bus_names, name, error);

	user_bus = index == 1;
	return MIN(index, 0);
}

static int set_bus(const char *name)
{
	struct ecg_error error;

	if (!name)
		return usage_error("--bus needs a value");
	return choose_bus(name, &error) < 0 ? usage_error("--bus: %s", error.message)
					    : EXIT_SUCCESS;
}

static int set_command(const char *name)
{
	current = command_find(name);
	return current ? EXIT_SUCCESS
		       : usage_error("unknown %s %s", name[0] == '-' ? "option" : "command", name);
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

		if (strcmp(option, "--help") == 0 || strcmp(option, "-h") == 0) {
			print_help(current);
			return EXIT_SUCCESS;
		}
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
	int status = EXIT_SUCCESS;

	// These two are for `make manual` and for ecgctl.bash.
	if (argc == 2 && strcmp(argv[1], "--manual") == 0)
		print_manual();
	else if (argc > 1 && strcmp(argv[1], "--complete") == 0)
		print_completions(argc - 2, argv + 2);
	else
		status = run(argc, argv);

	if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_SUCCESS) {
		warning("cannot write the output: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	return status;
}
