// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "ecgctl/patient-options.h"
#include "model/record-fields.h"

const struct command_option patient_options[] = {
	{"id", "TEXT", PATIENT_OPTION, "the patient's ID", .key = "id"},
	{"name", "TEXT", PATIENT_OPTION, "the family name, or the whole name",
	 .key = "family_name"},
	{"given-name", "TEXT", PATIENT_OPTION, "the given names", .key = "given_name"},
	{"birth-date", "DATE", PATIENT_OPTION, "YYYY-MM-DD or DD.MM.YYYY", .key = "birth_date"},
	{"age", "YEARS", PATIENT_OPTION, "where the birth date is not known", .key = "age_years"},
	{"sex", "SEX", PATIENT_OPTION, "male, female or other", ecg_sex_names + 1, .key = "sex"},
	{"height", "CM", PATIENT_OPTION, "in centimetres", .key = "height_cm"},
	{"weight", "KG", PATIENT_OPTION, "in kilograms", .key = "weight_kg"},
	{"diagnosis", "TEXT", PATIENT_OPTION, "the reason for the ECG", .key = "diagnosis"},
	{"referring-physician", "NAME", PATIENT_OPTION, "who asked for it",
	 .key = "referring_physician"},
	{"technician", "NAME", PATIENT_OPTION, "who takes it", .key = "technician"},
	{0},
};

const struct command_option card_options[] = {
	{"order", "NUMBER", ORDER_OPTION, "the accession number of the order"},
	{"overrule", NULL, OVERRULE_OPTION, "even if the archive has this ID as somebody else's"},
	{0},
};

static int set(struct ecg_fields *fields, const char *key, const char *value)
{
	if (fields && ecg_fields_set(fields, key, value) >= 0)
		return EXIT_SUCCESS;
	warning("out of memory");
	return EXIT_FAILURE;
}

int patient_option(struct ecg_fields *fields, const char *prefix, int option, char **argv)
{
	struct ecg_patient scratch = {0};
	struct ecg_error error;
	char key[64];

	if (option != PATIENT_OPTION)
		return option_error(option, argv);
	if (ecg_patient_set_field(&scratch, given_option()->key, optarg, &error) < 0)
		return usage_error("%s", error.message);
	snprintf(key, sizeof(key), "%s%s", prefix, given_option()->key);
	return set(fields, key, optarg);
}

int card_option(struct ecg_fields *card, int option, char **argv)
{
	return option == ORDER_OPTION ? set(card, "accession_number", optarg)
				      : patient_option(card, "", option, argv);
}

int card_status(const struct ecg_client *client, int r)
{
	if (r != -EEXIST)
		return live_status(client, r);
	warning("%s; correct the ID, or insist with --overrule", ecg_client_get_error(client));
	return EXIT_FAILURE;
}

int patient_print(const struct ecg_fields *patient, bool json)
{
	const char *key;

	if (json)
		return live_print_json(patient_fields_to_json(patient));
	if (!ecg_fields_get_key(patient, 0))
		puts("unknown patient");
	for (size_t i = 0; (key = ecg_fields_get_key(patient, i)); i++)
		printf("%-12s %s\n", key, fields_text(patient, key));
	return EXIT_SUCCESS;
}

static int show(struct ecg_client *client, bool json)
{
	SCOPED_FIELDS *patient = NULL;
	int r = ecg_client_get_patient(client, &patient);

	return r < 0 ? live_status(client, r) : patient_print(patient, json);
}

// A mistyped ID brings up somebody else, which the operator must be able to see.
void card_tell_recalled(struct ecg_client *client, const struct ecg_fields *entered)
{
	static const char *const keys[] = {"family_name", "given_name", "birth_date", "sex"};
	SCOPED_FIELDS *patient = NULL;
	char recalled[640] = "";

	if (*fields_text(entered, "family_name") || *fields_text(entered, "given_name") ||
	    !*fields_text(entered, "id") ||
	    ecg_client_recall_patient(client, fields_text(entered, "id"), &patient) < 0)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (!*fields_text(entered, keys[i]) && *fields_text(patient, keys[i]))
			ecg_text_add(recalled, sizeof(recalled), ", ", "%s",
				     fields_text(patient, keys[i]));
	if (*recalled)
		warning("recalled from the archive: %s", recalled);
}

static int enter(struct ecg_client *client, const struct ecg_fields *patient, bool overrule)
{
	int r = overrule ? ecg_client_overrule_patient(client, patient)
			 : ecg_client_set_patient(client, patient);

	if (r >= 0 && !overrule)
		card_tell_recalled(client, patient);
	return card_status(client, r);
}

// The daemon must hear of a wrong field too, since the next record may be of the card's patient.
static int check_field(struct ecg_client *client)
{
	SCOPED_FIELDS *wrong = ecg_fields_new();
	SCOPED_FIELDS *present = NULL;
	struct ecg_patient scratch = {0};
	struct ecg_error error;

	if (ecg_patient_set_field(&scratch, given_option()->key, optarg, &error) >= 0)
		return EXIT_SUCCESS;
	// The user's value may not be UTF-8, which the bus would not carry. No field takes this
	// one.
	if (wrong && ecg_fields_set(wrong, given_option()->key, "a\ab") >= 0 &&
	    ecg_client_set_patient(client, wrong) == -EINVAL &&
	    ecg_client_get_patient(client, &present) >= 0 && ecg_fields_get_key(present, 0))
		return usage_error("%s; the previous patient stays, but is in doubt",
				   error.message);
	return usage_error("%s", error.message);
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *patient = ecg_fields_new();
	int status = EXIT_SUCCESS;
	bool unknown = false;
	bool overrule = false;
	bool given = false;
	bool json = false;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		if (c == 'u') {
			unknown = true;
		} else if (c == 'j') {
			json = true;
		} else if (c == OVERRULE_OPTION) {
			overrule = true;
		} else {
			status = c == PATIENT_OPTION ? check_field(client) : EXIT_SUCCESS;
			if (status == EXIT_SUCCESS)
				status = card_option(patient, c, argv);
			given = true;
		}
	if (status != EXIT_SUCCESS)
		return status;
	if (optind < argc)
		return usage_error("unexpected %s", argv[optind]);
	if (unknown && given)
		return usage_error("--unknown goes with no other field");
	if (overrule && !given)
		return usage_error("--overrule needs the patient's fields");
	if (unknown || given)
		return enter(client, patient, overrule);
	return show(client, json);
}

static const struct command_option options[] = {
	{.shared = patient_options},
	{.shared = card_options},
	{"unknown", NULL, 'u', "clear the patient"},
	JSON_OPTION,
	{0},
};

COMMAND(patient) = {
	.name = "patient",
	.group = GROUP_RECORDS,
	.arguments = "[--json | --unknown | FIELD...]",
	.summary = "Show or replace the current patient",
	.help = "The fields replace the whole patient: those not given become unknown. A known ID "
		"without a name recalls the name, birth date and sex from the archive.\n"
		"Another person begins a new examination, which ends any record in progress and "
		"keeps the settings. If the card conflicts with the archive or cannot be saved, "
		"the patient is unknown.",
	.options = options,
	.run = run,
};
