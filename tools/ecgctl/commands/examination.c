// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "ecgctl/patient-options.h"

enum { SHOW, END, EMERGENCY, CONFIRM, RECALL, NAME };

static const struct command_verb verbs[] = {
	[SHOW] = {"show", NULL, "its number, and what is in doubt (the default)"},
	[END] = {"end", NULL, "clear the patient, and return the settings to the site's"},
	[EMERGENCY] = {"emergency", NULL, "the same, then give a temporary ID and print it"},
	[CONFIRM] = {"confirm", NULL, "say that it is still the same patient"},
	[RECALL] = {"recall", "ID", "print whom the archive knows under this patient ID"},
	[NAME] = {"name", "[NUMBER]",
		  "name the unknown or temporary patient in every record of this or an earlier "
		  "examination"},
	{0},
};

static int print_json(const struct remote_status *status)
{
	static const char *const keys[] = {"examination", "identity", "identity_doubt",
					   "clock_error", "changed_settings"};
	struct json_object *all = status_to_json(status, REMOTE_PART_MAIN);
	struct json_object *own = all ? json_object_new_object() : NULL;

	for (size_t i = 0; own && i < ARRAY_SIZE(keys); i++)
		json_object_object_add(own, keys[i],
				       json_object_get(json_object_object_get(all, keys[i])));
	json_object_put(all);
	return live_print_json(own);
}

static int show(struct ecg_client *client, bool json)
{
	struct remote_status s;
	char changed[512] = "";

	int status = live_status(client, status_fetch(client, &s));
	if (status != EXIT_SUCCESS)
		return status;
	if (json)
		return print_json(&s);
	for (unsigned i = 0; i < s.changed_settings.n; i++)
		ecg_text_add(changed, sizeof(changed), ", ", "%s", s.changed_settings.items[i]);
	printf("%-12s %s\n%-12s %s\n", "Examination", s.examination, "Patient", s.identity);
	if (*s.identity_doubt)
		printf("%-12s %s\n", "In doubt", s.identity_doubt);
	if (*s.clock_error)
		printf("%-12s %s\n", "Clock", s.clock_error);
	if (*changed)
		printf("%-12s %s\n", "Changed", changed);
	return EXIT_SUCCESS;
}

static int emergency(struct ecg_client *client)
{
	SCOPED_FIELDS *patient = NULL;

	int r = ecg_client_begin_emergency(client);
	if (r >= 0)
		r = ecg_client_get_patient(client, &patient);
	if (r >= 0)
		puts(fields_text(patient, "id"));
	return live_status(client, r);
}

static int recall(struct ecg_client *client, const char *id, bool json)
{
	SCOPED_FIELDS *patient = NULL;
	int r = ecg_client_recall_patient(client, id, &patient);

	return r < 0 ? live_status(client, r) : patient_print(patient, json);
}

static int name(struct ecg_client *client, const char *examination,
		const struct ecg_fields *patient, bool overrule)
{
	int r = ecg_client_name_patient(client, examination, patient, overrule);

	if (r >= 0 && !overrule)
		card_tell_recalled(client, patient);
	return card_status(client, r);
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *patient = ecg_fields_new();
	int status = EXIT_SUCCESS;
	struct ecg_error error;
	bool overrule = false;
	bool given = false;
	bool json = false;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		if (c == 'j') {
			json = true;
		} else if (c == OVERRULE_OPTION) {
			overrule = true;
		} else {
			status = card_option(patient, c, argv);
			given = true;
		}
	if (status != EXIT_SUCCESS)
		return status;
	int verb = optind < argc ? choose_verb(argv[optind++], &error) : SHOW;
	if (verb < 0)
		return usage_error("%s", error.message);
	const char *operand = verbs[verb].value && optind < argc ? argv[optind++] : NULL;
	if (optind < argc)
		return usage_error("unexpected %s", argv[optind]);
	if (verb == NAME ? !given : given || overrule)
		return usage_error("the patient's fields go with \"name\", which needs them");
	if (json && verb != SHOW && verb != RECALL)
		return usage_error("--json goes with show and recall");

	switch (verb) {
	case END:
		return live_status(client, ecg_client_end_examination(client));
	case EMERGENCY:
		return emergency(client);
	case CONFIRM:
		return live_status(client, ecg_client_confirm_patient(client));
	case RECALL:
		return operand ? recall(client, operand, json)
			       : usage_error("recall needs a patient ID");
	case NAME:
		return name(client, operand, patient, overrule);
	default:
		return show(client, json);
	}
}

static const struct command_option options[] = {
	{.shared = patient_options},
	{.shared = card_options},
	JSON_OPTION,
	{0},
};

COMMAND(examination) = {
	.name = "examination",
	.group = GROUP_RECORDS,
	.arguments =
		"[--json] [show | end | emergency | confirm | recall ID | name [NUMBER] FIELD...]",
	.summary = "Show, end or name the present examination",
	.help = "An examination is one patient's. Entering another with \"ecgctl patient\" begins "
		"the "
		"next. A record gives the number of its own in the field \"examination\".",
	.options = options,
	.verbs = verbs,
	.run = run,
};
