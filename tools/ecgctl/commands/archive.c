// SPDX-License-Identifier: MIT
// The commands on stored records.
#include <limits.h>

#include "base/text.h"
#include "ecgctl/patient-options.h"
#include "model/record-fields.h"

#define PAGE 1000

// The physician's word, where there is one.
static const char *finding(const struct ecg_fields *f)
{
	if (ecg_fields_get(f, "reading.summary") || ecg_fields_get(f, "reading.edited"))
		return ecg_fields_get(f, "reading.summary") ?: "edited";
	return ecg_fields_get(f, "episode") ?: fields_text(f, "summary");
}

static void print_row(const struct ecg_fields *f)
{
	static const char *const marks[][2] = {
		{"interrupted", "interrupted"},
		{"damaged", "damaged"},
		{"doubtful_identity", "doubtful identity"},
		{"doubtful_clock", "doubtful clock"},
		{"reading.confirmed_by", "confirmed"},
	};
	const char *origin = fields_text(f, "origin");
	const char *given = fields_text(f, "patient.given_name");
	const char *family = fields_text(f, "patient.family_name");
	const char *id = fields_text(f, "patient.id");

	printf("%6s  %-19.19s  %-7s %7.0f  %-24s  %s%s%s%s%s%s", fields_text(f, "id"),
	       fields_text(f, "start"), fields_text(f, "kind"), ecg_fields_get_number(f, "seconds"),
	       finding(f), id, *id ? "  " : "", family, *family && *given ? ", " : "", given,
	       *id || *family || *given ? "" : "unknown");
	if (strcmp(origin, "patient") != 0)
		printf(" (%s)", origin);
	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (ecg_fields_get(f, marks[i][0]))
			printf(" (%s)", marks[i][1]);
	putchar('\n');
}

static int list(struct ecg_client *client, const char *search, unsigned most, bool json)
{
	struct json_object *all = json ? json_object_new_array() : NULL;
	int n = PAGE;

	for (unsigned offset = 0; n == PAGE && offset < most; offset += n) {
		CLEANUP(ecg_fields_free_listp) struct ecg_fields **page = NULL;

		n = ecg_client_list_records(client, search, offset, MIN(most - offset, PAGE),
					    &page);
		if (n < 0) {
			json_object_put(all);
			return live_status(client, n);
		}
		if (!json && offset == 0 && n > 0)
			printf("%6s  %-19s  %-7s %7s  %-24s  %s\n", "ID", "Start", "Kind",
			       "Seconds", "Finding (unconfirmed)", "Patient");
		for (int i = 0; i < n; i++)
			if (all)
				json_object_array_add(all, record_fields_to_json(page[i]));
			else if (!json)
				print_row(page[i]);
	}
	return json ? live_print_json(all) : EXIT_SUCCESS;
}

static int run_list(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	char search[1024] = "";
	unsigned most = UINT_MAX;
	int status = EXIT_SUCCESS;
	bool json = false;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		if (c == 'j')
			json = true;
		else
			status = c == 'm' ? live_number("--most", optarg, 1, UINT_MAX, &most)
					  : option_error(c, argv);
	for (int i = optind; i < argc; i++)
		ecg_text_add(search, sizeof(search), " ", "%s", argv[i]);
	return status ?: list(client, search, most, json);
}

static const struct command_option list_options[] = {
	JSON_OPTION,
	{"most", "N", 'm', "no more than this many"},
	{0},
};

COMMAND(list) = {
	.name = "list",
	.group = GROUP_RECORDS,
	.arguments = "[--json] [--most N] [WORD]...",
	.summary = "List or search the stored records, newest first",
	.help = "Each word must occur in the patient's ID or name, the order, the day "
		"(YYYY-MM-DD), "
		"the kind or the episode. A whole date, also as DD.MM.YYYY, finds that day of "
		"recording or of birth. Letter case and Unicode normalisation do not matter.\n"
		"Commands that take a FILE take record:ID too: ecgctl report record:12 out.pdf",
	.options = list_options,
	.run = run_list,
};

static void print_field(const char *key, const char *value)
{
	for (;; key = "") {
		int length = (int)strcspn(value, "\n");

		printf("%-24s %.*s\n", key, length, value);
		if (!value[length])
			return;
		value += length + 1;
	}
}

static int run_show(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	CLEANUP(ecg_stored_freep) struct ecg_stored *stored = NULL;
	bool json = false;
	const char *key;
	unsigned id;

	int status = live_options(argc, argv, &json, 1, 1)
			     ?: live_record_id(argv[optind], &id)
					?: live_status(client, ecg_stored_fetch(client, id, &stored));
	if (status != EXIT_SUCCESS)
		return status;

	const struct ecg_fields *fields = ecg_stored_get_fields(stored);
	const char *analysis = ecg_stored_get_analysis(stored);
	if (json) {
		struct json_object *all = record_fields_to_json(fields);

		if (all)
			json_object_object_add(all, "analysis",
					       analysis ? json_tokener_parse(analysis) : NULL);
		return live_print_json(all);
	}
	for (size_t i = 0; (key = ecg_fields_get_key(fields, i)); i++)
		if (!ecg_text_after(key, "lead_weights."))
			print_field(key, fields_text(fields, key));
	return EXIT_SUCCESS;
}

COMMAND(show) = {
	.name = "show",
	.group = GROUP_RECORDS,
	.arguments = "[--json] ID",
	.summary = "The fields of a stored record; with --json, its analysis too",
	.options = json_options,
	.run = run_show,
};

static int run_fetch(int argc, char **argv)
{
	char source[32];
	unsigned id;

	int status = live_options(argc, argv, NULL, 2, 2) ?: live_record_id(argv[optind], &id);
	if (status != EXIT_SUCCESS)
		return status;
	snprintf(source, sizeof(source), "record:%u", id);
	return run_command("convert", 3, (char *[]){argv[0], source, argv[optind + 1], NULL});
}

COMMAND(fetch) = {
	.name = "fetch",
	.group = GROUP_RECORDS,
	.arguments = "ID OUT",
	.summary = "Write a stored record to a file, as \"convert record:ID OUT\" does",
	.run = run_fetch,
};

static int marker_option(struct ecg_fields *changes, char *text)
{
	const char *name = strsep(&text, "=");
	char key[64];

	if (!text)
		return usage_error("--marker takes NAME=MS");
	snprintf(key, sizeof(key), ECG_MARKER_PREFIX "%s", name);
	return ecg_fields_set(changes, key, text) < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

static bool disagree(const struct ecg_fields *a, const struct ecg_fields *b,
		     const struct ecg_fields *changes)
{
	static const char *const keys[] = {"patient.family_name", "patient.given_name",
					   "patient.birth_date", "patient.sex"};

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (ecg_fields_get(changes, keys[i]) && ecg_fields_get(a, keys[i]) &&
		    ecg_fields_get(b, keys[i]) &&
		    strcmp(fields_text(a, keys[i]), fields_text(b, keys[i])) != 0)
			return true;
	return false;
}

// Says whom an ID has recalled, and which records of that ID still need the same correction.
static void tell_consequences(struct ecg_client *client, unsigned id,
			      const struct ecg_fields *changes)
{
	CLEANUP(ecg_stored_freep) struct ecg_stored *stored = NULL;
	CLEANUP(ecg_fields_free_listp) struct ecg_fields **others = NULL;
	char numbers[128] = "";

	if (ecg_stored_fetch(client, id, &stored) < 0)
		return;

	const struct ecg_fields *own = ecg_stored_get_fields(stored);
	const char *patient_id = fields_text(own, "patient.id");
	if (ecg_fields_get(changes, "patient.id") && ecg_fields_get(own, "patient.family_name") &&
	    !ecg_fields_get(changes, "patient.family_name"))
		warning("record %u now has the name %s", id,
			fields_text(own, "patient.family_name"));

	int n = *patient_id ? ecg_client_list_records(client, patient_id, 0, PAGE, &others) : 0;
	for (int i = 0; i < n; i++)
		if (strcmp(fields_text(others[i], "patient.id"), patient_id) == 0 &&
		    disagree(own, others[i], changes))
			ecg_text_add(numbers, sizeof(numbers), ", ", "%s",
				     fields_text(others[i], "id"));
	if (*numbers)
		warning("ID %s has another name, birth date or sex in record %s", patient_id,
			numbers);
}

static int run_amend(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *changes = ecg_fields_new();
	int status = changes ? EXIT_SUCCESS : EXIT_FAILURE;
	unsigned id;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		if (c == 'k')
			status = ecg_fields_set(changes, given_option()->key, optarg ?: "") < 0;
		else if (c == 'o')
			status = ecg_fields_set(changes, "overrule", "true") < 0;
		else if (c == 'm')
			status = marker_option(changes, optarg);
		else
			status = patient_option(changes, ECG_PATIENT_PREFIX, c, argv);
	if (status != EXIT_SUCCESS)
		return status;
	if (argc - optind != 1 || !ecg_fields_get_key(changes, 0))
		return usage_error("give one record's ID and what to change");
	status = live_record_id(argv[optind], &id)
			 ?: live_status(client, ecg_client_amend_record(client, id, changes));
	if (status == EXIT_SUCCESS)
		tell_consequences(client, id, changes);
	return status;
}

static const struct command_option amend_options[] = {
	{.shared = patient_options},
	{"comment", "TEXT", 'k', "a remark, which reports print", .key = "comment"},
	{"start", "TIME", 'k', "when it was taken: YYYY-MM-DD HH:MM[:SS] or DD.MM.YYYY HH:MM",
	 .key = "start"},
	{"order", "NUMBER", 'k', "the accession number", .key = "accession_number"},
	{"same-patient", NULL, 'k', "clear the doubt about whose it is",
	 .key = "doubtful_identity"},
	{"overrule", NULL, 'o', "even if the archive has the new ID as somebody else's"},
	{"marker", "NAME=MS", 'm', "a marker as \"show --json\" names it, or NAME=none"},
	{0},
};

COMMAND(amend) = {
	.name = "amend",
	.group = GROUP_RECORDS,
	.arguments = "ID FIELD...",
	.summary = "Correct a record's patient, time or markers, and analyse it again",
	.help = "An empty value clears a field. The samples never change. The old values stay in "
		"the history, and a confirmation is taken back.",
	.options = amend_options,
	.run = run_amend,
};

static int run_delete(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	unsigned id;

	return live_options(argc, argv, NULL, 1, 1)
		       ?: live_record_id(argv[optind], &id)
				  ?: live_status(client, ecg_client_delete_record(client, id));
}

COMMAND(delete) = {
	.name = "delete",
	.group = GROUP_RECORDS,
	.arguments = "ID",
	.summary = "Delete a stored record for good",
	.run = run_delete,
};
