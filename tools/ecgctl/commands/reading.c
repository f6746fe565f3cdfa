// SPDX-License-Identifier: MIT
// The physician's commands: editing a record's statements, and confirming them.
#include <limits.h>

#include "base/text.h"
#include "ecgctl/live.h"
#include "formats/json/analysis.h"
#include "model/datetime.h"
#include "model/record-fields.h"

struct reading {
	unsigned revision;
	struct ecg_record_info info;
	struct ecg_analysis *automatic; // or NULL
};

static void reading_done(struct reading *reading)
{
	free(reading->automatic);
}

static int fetch(struct ecg_client *client, unsigned id, struct reading *ret)
{
	CLEANUP(ecg_stored_freep) struct ecg_stored *stored = NULL;
	struct ecg_error error;

	int r = ecg_stored_fetch(client, id, &stored);
	if (r < 0)
		return live_status(client, r);
	ret->revision =
		(unsigned)strtoul(fields_text(ecg_stored_get_fields(stored), "revision"), NULL, 10);
	r = info_from_fields(ecg_stored_get_fields(stored), &ret->info, &error);
	if (r >= 0 && ecg_stored_get_analysis(stored))
		r = ecg_analysis_from_json(ecg_stored_get_analysis(stored), &ret->automatic,
					   &error);
	return r < 0 ? fail(&error) : EXIT_SUCCESS;
}

// Statement `index` of the physician's list or of the automatic one, as "text [CODE]", or NULL.
static const char *statement(const struct reading *reading, bool physicians, unsigned index,
			     char text[static ECG_STATEMENT_SIZE])
{
	const struct ecg_physician_reading *own = &reading->info.reading;
	struct ecg_coded_text coded;

	if (physicians)
		return index < own->n_statements
			       ? ecg_coded_text_format(&own->statements[index], text)
			       : NULL;
	if (!reading->automatic || index >= reading->automatic->n_statements)
		return NULL;
	ECG_TEXT_SET(coded.code, reading->automatic->statements[index].code);
	ECG_TEXT_SET(coded.text, reading->automatic->statements[index].text);
	return ecg_coded_text_format(&coded, text);
}

static void print_statements(const struct reading *reading, bool physicians, bool numbered)
{
	char text[ECG_STATEMENT_SIZE];

	puts(physicians ? "Physician's statements" : "Automatic statements");
	for (unsigned i = 0; statement(reading, physicians, i, text); i++)
		if (numbered)
			printf("%4u  %s\n", i + 1, text);
		else
			printf("      %s\n", text);
}

static void print_reading(const struct reading *reading)
{
	const struct ecg_physician_reading *own = &reading->info.reading;
	char time[ECG_DATETIME_SIZE];

	print_statements(reading, false, !own->edited);
	if (reading->automatic && reading->automatic->summary)
		printf("Automatic conclusion: %s\n",
		       ecg_class_terms[reading->automatic->summary].key);
	if (own->edited)
		print_statements(reading, true, true);
	if (own->summary)
		printf("Physician's conclusion: %s\n", ecg_class_terms[own->summary].key);
	if (own->text[0])
		printf("Physician's text\n%s\n", own->text);
	if (ecg_reading_is_confirmed(own))
		printf("Confirmed by %s at %.19s", own->confirmed_by,
		       ecg_datetime_iso(own->confirmed_at, time));
	else
		fputs("Unconfirmed", stdout);
	printf(" (revision %u)\n", reading->revision);
}

struct edits {
	bool touches_statements, clears, resets;
	uint32_t removed;
	unsigned n_added;
	const char *added[ECG_MAX_STATEMENTS];
};

static int take_option(int option, char **argv, struct edits *edits, struct ecg_fields *changes)
{
	unsigned number = 1;

	edits->touches_statements |= option == 'a' || option == 'r' || option == 'c';
	switch (option) {
	case 'a':
		if (edits->n_added == ECG_MAX_STATEMENTS)
			return usage_error("a reading has at most %d statements",
					   ECG_MAX_STATEMENTS);
		edits->added[edits->n_added++] = optarg;
		return EXIT_SUCCESS;
	case 'r':
		if (live_number("--remove", optarg, 1, ECG_MAX_STATEMENTS, &number))
			return EXIT_USAGE;
		edits->removed |= BIT(number - 1);
		return EXIT_SUCCESS;
	case 'c':
		edits->clears = true;
		return EXIT_SUCCESS;
	case 'u':
		edits->resets = true;
		return ecg_fields_set(changes, "edited", "false") < 0;
	case 'k':
		return ecg_fields_set(changes, given_option()->key, optarg) < 0;
	default:
		return option_error(option, argv);
	}
}

static int edit_statements(const struct reading *reading, const struct edits *edits,
			   struct ecg_fields *changes)
{
	bool physicians = reading->info.reading.edited;
	char all[2 * ECG_FIELD_TEXT_SIZE] = "", text[ECG_STATEMENT_SIZE];
	struct ecg_error error;
	unsigned n = 0;

	for (; statement(reading, physicians, n, text); n++)
		if (!edits->clears && !(edits->removed & BIT(n)))
			ecg_text_add(all, sizeof(all), "\n", "%s", text);
	if (edits->removed >> n) {
		ecg_error_set(&error, 0, "--remove: the reading has only %u statements", n);
		return fail(&error);
	}
	for (unsigned i = 0; i < edits->n_added; i++)
		ecg_text_add(all, sizeof(all), "\n", "%s", edits->added[i]);
	return ecg_fields_set(changes, "statements", all) < 0;
}

static int run_reading(int argc, char **argv)
{
	CLEANUP(reading_done) struct reading reading = {0};
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *changes = ecg_fields_new();
	int status = changes ? EXIT_SUCCESS : EXIT_FAILURE;
	struct edits edits = {0};
	unsigned id = 0;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		status = take_option(c, argv, &edits, changes);
	if (status != EXIT_SUCCESS)
		return status;
	if (argc - optind != 1)
		return usage_error("give one record's ID");
	if (edits.resets && edits.touches_statements)
		return usage_error("--reset does not go with --add, --remove or --clear");

	status = live_record_id(argv[optind], &id);
	if (status == EXIT_SUCCESS)
		status = fetch(client, id, &reading);
	if (status == EXIT_SUCCESS && edits.touches_statements)
		status = edit_statements(&reading, &edits, changes);
	if (status != EXIT_SUCCESS)
		return status;
	if (ecg_fields_get_key(changes, 0))
		return live_status(client,
				   ecg_client_edit_reading(client, id, reading.revision, changes));
	print_reading(&reading);
	return EXIT_SUCCESS;
}

static const struct command_option reading_options[] = {
	{"add", "STATEMENT", 'a', "add a statement, as TEXT or \"TEXT [CODE]\""},
	{"remove", "N", 'r', "remove the statement with this number"},
	{"clear", NULL, 'c', "remove all statements"},
	{"conclusion", "WORD", 'k', "normal, borderline or abnormal",
	 CHOICES("normal", "borderline", "abnormal"), "summary"},
	{"text", "TEXT", 'k', "free text, which may have several lines", .key = "text"},
	{"reset", NULL, 'u', "return to the automatic statements and conclusion"},
	{0},
};

COMMAND(reading) = {
	.name = "reading",
	.group = GROUP_RECORDS,
	.arguments = "ID [OPTION]...",
	.summary = "Show or edit the statements of a stored record",
	.help = "Without options it shows the statements, with their numbers. The automatic "
		"reading "
		"is kept beside the physician's. An edit takes a confirmation back.",
	.options = reading_options,
	.run = run_reading,
};

static int run_confirm(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	const char *physician = NULL;
	int status = EXIT_SUCCESS;
	unsigned id = 0, revision = 0;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		if (c == 'b')
			physician = optarg;
		else if (c == 'r')
			status = live_number("--revision", optarg, 1, UINT_MAX, &revision);
		else
			status = option_error(c, argv);
	if (status != EXIT_SUCCESS)
		return status;
	if (argc - optind != 1 || !physician)
		return usage_error("give one record's ID and --by NAME");
	return live_record_id(argv[optind], &id)
		       ?: live_status(client,
				      ecg_client_confirm_record(client, id, revision, physician));
}

static const struct command_option confirm_options[] = {
	{"by", "NAME", 'b', "the physician"},
	{"revision", "N", 'r', "only if the record is still as \"reading\" showed it then"},
	{0},
};

COMMAND(confirm) = {
	.name = "confirm",
	.group = GROUP_RECORDS,
	.arguments = "ID --by NAME [--revision N]",
	.summary = "Confirm a record's reading under a physician's name",
	.help = "Reports and exports then say who confirmed it and when. Any later change takes "
		"the "
		"confirmation back.",
	.options = confirm_options,
	.run = run_confirm,
};
