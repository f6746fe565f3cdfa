// SPDX-License-Identifier: MIT
// The manual page. A copy is kept in docs/man, since a cross build cannot run this.
#include <ctype.h>

#include "base/text.h"
#include "ecgctl/usage/usage.h"

static const char head[] =
	".\\\" SPDX-License-Identifier: MIT\n"
	".\\\" Written by \"make manual\" from the tables in tools/ecgctl. Do not edit.\n"
	".TH ECGCTL 1 \"\" ecgd\n"
	".SH NAME\n"
	"ecgctl \\- control the electrocardiograph daemon, and work on ECG files\n"
	".SH SYNOPSIS\n"
	".B ecgctl\n";

static const char description[] =
	".SH DESCRIPTION\n"
	"Every measurement and statement is unconfirmed until a physician has read the ECG.\n"
	"These options may stand before or after the command.\n"
	".TP\n"
	"\\fB\\-\\-bus\\fR system|user\n"
	"the bus on which the daemon is; system by default\n"
	".TP\n"
	"\\fB\\-h\\fR, \\fB\\-\\-help\\fR\n"
	"list the commands, or describe the one that is named\n"
	".TP\n"
	"\\fB\\-\\-version\\fR\n"
	"print the version\n";

static const char tail[] =
	".SH EXIT STATUS\n"
	"0 on success, 1 on failure with one line that names the cause, 2 on wrong usage.\n"
	".SH EXAMPLES\n"
	".EX\n"
	"ecgctl set mains 50\n"
	"ecgctl report record:$(ecgctl record next) ecg.pdf\n"
	"ecgctl analyze \\-\\-json ecg.dcm\n"
	".EE\n"
	".SH SEE ALSO\n"
	".BR ecgd (8),\n"
	".BR ecg\\-view (1),\n"
	".I /usr/share/doc/ecgd\n";

static void print_escaped(const char *text)
{
	for (const char *c = text; *c; c++) {
		size_t length = ecg_utf8_length(c);

		// At the start of a line, these two would make it a request.
		if ((c == text || c[-1] == '\n') && (*c == '.' || *c == '\''))
			fputs("\\&", stdout);
		if (length > 1) {
			unsigned code = (uint8_t)*c & (0x7fU >> length);

			while (--length > 0)
				code = code << 6 | ((uint8_t) * ++c & 0x3fU);
			printf("\\[u%04X]", code);
		} else if (*c == '-' || *c == '\\') {
			fputs(*c == '-' ? "\\-" : "\\e", stdout);
		} else if (*c == '\n') {
			fputs(c[1] ? "\n.br\n" : "", stdout);
		} else {
			putchar(*c);
		}
	}
}

static void print_line(const char *request, const char *text)
{
	fputs(request, stdout);
	print_escaped(text);
	putchar('\n');
}

static void print_entry(const char *dashes, const char *name, const char *value, const char *help)
{
	printf(".TP\n\\fB%s", dashes);
	print_escaped(name);
	print_line(value ? "\\fR " : "\\fR", value ?: "");
	print_line("", help);
}

static void print_command(const struct command *command)
{
	struct command_option options[MAX_OPTIONS];
	size_t n = command_options(command, options);

	fputs(".SS ecgctl ", stdout);
	print_escaped(command->name);
	print_line(*command->arguments ? " " : "", command->arguments);
	print_escaped(command->summary);
	puts(".");
	for (const struct command_verb *verb = command->verbs; verb && verb->name; verb++)
		print_entry("", verb->name, verb->value, verb->help);
	for (size_t i = 0; i < n; i++)
		print_entry("\\-\\-", options[i].name, options[i].value, options[i].help);
	if (command->help)
		print_line(".PP\n", command->help);
}

void print_manual(void)
{
	print_line(head, USAGE_SYNOPSIS);
	fputs(description, stdout);
	for (int group = 0; group < N_GROUPS; group++) {
		fputs(".SH ", stdout);
		for (const char *c = group_titles[group]; *c; c++)
			putchar(toupper((uint8_t)*c));
		putchar('\n');
		for (const struct command *c = command_next(group, ""); c;
		     c = command_next(group, c->name))
			print_command(c);
	}
	fputs(tail, stdout);
}
