// SPDX-License-Identifier: MIT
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
	if (!fields || ecg_fields_set(fields, key, optarg) < 0) {
		warning("out of memory");
		return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}

static int show(struct ecg_client *client, bool json)
{
	SCOPED_FIELDS *patient = NULL;
	const char *key;

	int r = ecg_client_get_patient(client, &patient);
	if (r < 0)
		return live_status(client, r);
	if (json)
		return live_print_json(patient_fields_to_json(patient));
	if (!ecg_fields_get_key(patient, 0))
		puts("unknown patient");
	for (size_t i = 0; (key = ecg_fields_get_key(patient, i)); i++)
		printf("%-12s %s\n", key, fields_text(patient, key));
	return EXIT_SUCCESS;
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *patient = ecg_fields_new();
	int status = EXIT_SUCCESS;
	bool unknown = false;
	bool given = false;
	bool json = false;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		if (c == 'u') {
			unknown = true;
		} else if (c == 'j') {
			json = true;
		} else {
			status = patient_option(patient, "", c, argv);
			given = true;
		}
	if (status != EXIT_SUCCESS)
		return status;
	if (optind < argc)
		return usage_error("unexpected %s", argv[optind]);
	if (unknown && given)
		return usage_error("--unknown goes with no other field");
	if (unknown || given)
		return live_status(client, ecg_client_set_patient(client, patient));
	return show(client, json);
}

static const struct command_option options[] = {
	{.shared = patient_options},
	{"unknown", NULL, 'u', "clear the patient"},
	JSON_OPTION,
	{0},
};

COMMAND(patient) = {
	.name = "patient",
	.group = GROUP_RECORDS,
	.arguments = "[--json | --unknown | FIELD...]",
	.summary = "Show or replace the current patient",
	.help = "The fields replace the whole patient: those not given become unknown.",
	.options = options,
	.run = run,
};
