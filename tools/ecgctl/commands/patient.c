// SPDX-License-Identifier: MIT
#include "ecgctl/patient-options.h"
#include "model/record-fields.h"

int patient_option(struct ecg_fields *fields, const char *prefix, int option, char **argv)
{
	static const char *const keys[] = {"id",	"family_name", "given_name", "birth_date",
					   "age_years", "sex",	       "height_cm",  "weight_kg"};
	struct ecg_patient scratch = {0};
	struct ecg_error error;
	char key[32];

	if (option < PATIENT_OPTION || option >= PATIENT_OPTION + (int)ARRAY_SIZE(keys))
		return option_error(option, argv);
	if (ecg_patient_set_field(&scratch, keys[option - PATIENT_OPTION], optarg, &error) < 0)
		return usage_error("%s", error.message);
	snprintf(key, sizeof(key), "%s%s", prefix, keys[option - PATIENT_OPTION]);
	if (!fields || ecg_fields_set(fields, key, optarg) < 0) {
		warning("out of memory");
		return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}

static bool is_text(const char *key)
{
	return strcmp(key, "id") == 0 || strstr(key, "_name");
}

static int show(struct ecg_client *client, bool json)
{
	SCOPED_FIELDS *patient = NULL;
	const char *key;

	int r = ecg_client_get_patient(client, &patient);
	if (r < 0)
		return live_status(client, r);
	if (json)
		return live_print_json(live_json(patient, is_text));
	if (!ecg_fields_get_key(patient, 0))
		puts("unknown patient");
	for (size_t i = 0; (key = ecg_fields_get_key(patient, i)); i++)
		printf("%-12s %s\n", key, fields_text(patient, key));
	return EXIT_SUCCESS;
}

static int run(int argc, char **argv)
{
	static const struct option options[] = {PATIENT_OPTIONS,
						{"unknown", no_argument, NULL, 'u'},
						{"json", no_argument, NULL, 'j'},
						{0}};
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *patient = ecg_fields_new();
	int status = EXIT_SUCCESS;
	bool unknown = false;
	bool given = false;
	bool json = false;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv, options)) != -1;)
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

COMMAND(patient) = {
	.name = "patient",
	.group = GROUP_RECORDS,
	.arguments = "[--json | --unknown | FIELD...]",
	.summary = "Show or replace the current patient",
	.help = PATIENT_HELP
	"\nThe fields replace the whole patient: those not given become unknown.\n",
	.run = run,
};
