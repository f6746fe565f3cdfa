// SPDX-License-Identifier: MIT
#include "base/text.h"
#include "base/version.h"
#include "ecgctl/command.h"
#include "ecgctl/drawing.h"
#include "ecgctl/verify-daemon.h"
#include "verify/instruments/simulated.h"
#include "verify/verification.h"

#define MAX_STANDARDS 16

struct job {
	struct ecg_verification verification;
	struct ecg_simulated simulated;
	struct external external;
	char clauses[512];
	const char *pdf;
	bool json, list, verbose, use_daemon, changes_model;
};

static void job_done(struct job *job)
{
	external_close(&job->external);
	ecg_verification_done(&job->verification);
}

static void print_reading(const struct ecg_reading *reading)
{
	char value[32], limit[48];

	printf("%s %s (%s)%s%s\n", reading->quantity, ecg_reading_value_text(reading, value),
	       ecg_limit_text(reading->limit, limit), reading->where[0] ? " at " : "",
	       reading->where);
}

static void print_detail(const char *text)
{
	if (text && text[0])
		printf("%18s%s\n", "", text);
}

static void print_heading(const struct ecg_verification *verification,
			  const struct ecg_result *result)
{
	if (result == verification->results || result->standard != result[-1].standard)
		printf("\n%s (%s)\n", result->standard->title, result->standard->key);
}

static void print_result(const struct ecg_verification *verification,
			 const struct ecg_result *result, bool verbose)
{
	const struct ecg_reading *worst = ecg_result_worst(result);
	bool in_full = verbose || result->verdict == ECG_VERDICT_FAIL;
	char method[ECG_VERIFICATION_TEXT_SIZE];

	print_heading(verification, result);
	printf("%-17s %s %s%s",
	       result->verdict == ECG_VERDICT_FAIL ? "FAIL" : ecg_verdict_names[result->verdict],
	       result->row->clause, result->row->title, worst && !in_full ? " - " : "\n");
	if (worst && !in_full)
		print_reading(worst);
	if (in_full)
		print_detail(ecg_row_method(result->row, method));
	if (in_full || result->verdict == ECG_VERDICT_NOT_RUN)
		print_detail(result->row->note);
	print_detail(result->remark);
	for (size_t i = 0; in_full && i < result->n_readings; i++) {
		bool passes = ecg_reading_passes(&result->readings[i]);

		if (verbose || !passes) {
			printf("%18s", passes ? "" : "FAIL ");
			print_reading(&result->readings[i]);
		}
	}
	fflush(stdout);
}

static void print_briefly(const struct ecg_verification *verification,
			  const struct ecg_result *result)
{
	print_result(verification, result, false);
}

static void print_fully(const struct ecg_verification *verification,
			const struct ecg_result *result)
{
	print_result(verification, result, true);
}

static void print_list(const struct ecg_verification *verification)
{
	char text[ECG_VERIFICATION_TEXT_SIZE];

	for (size_t i = 0; i < verification->n_results; i++) {
		const struct ecg_row *row = verification->results[i].row;

		print_heading(verification, &verification->results[i]);
		printf("%-17s %s%s\n", row->clause, row->title, row->periodic ? " (periodic)" : "");
		print_detail(ecg_row_method(row, text));
		if (row->limit.unit)
			printf("%18slimit %s\n", "", ecg_limit_text(row->limit, text));
		print_detail(row->note);
	}
}

static int print_end(const struct job *job, struct ecg_error *error)
{
	char text[ECG_VERIFICATION_TEXT_SIZE];
	const char *notices[4];

	if (job->json) {
		CLEANUP(freep) char *json = ecg_verification_to_json(&job->verification);

		if (!json)
			return ecg_fail_memory(error);
		puts(json);
		return 0;
	}
	putchar('\n');
	for (size_t i = 0, n = ecg_verification_notices(&job->verification, notices); i < n; i++)
		puts(notices[i]);
	puts(ecg_verification_conclusion(&job->verification, text));
	return 0;
}

static int check_verdict(const struct ecg_verification *verification, struct ecg_error *error)
{
	for (const struct ecg_result *result = verification->results;
	     result < verification->results + verification->n_results; result++)
		if (result->verdict == ECG_VERDICT_FAIL)
			return ecg_fail(
				error, -ERANGE, "%u of %zu rows failed, the first being %s %s",
				verification->counts[ECG_VERDICT_FAIL], verification->n_results,
				result->standard->key, result->row->clause);
	if (strcmp(ecg_verification_verdict(verification), "incomplete") == 0)
		return ecg_fail(error, -ECANCELED, "rows were skipped");
	return 0;
}

static int verify(struct job *job)
{
	struct ecg_instrument *instrument =
		job->use_daemon ? &job->external.instrument : &job->simulated.instrument;
	struct ecg_error error, cause;

	const struct drawing *drawing = drawing_for(job->pdf ? job->pdf : "protocol.pdf", &error);
	if (job->pdf && !drawing)
		return usage_error("%s", error.message);
	job->verification.measure_ink = drawing ? drawing->measure_ink : NULL;
	if (!job->use_daemon && ecg_simulated_prepare(&job->simulated, &error) < 0)
		return usage_error("%s", error.message);
	if (job->use_daemon && external_open(&job->external, &error) < 0)
		return fail(&error);
	if (!job->json)
		printf(ECG_NAME " %s, checksum %s, on %s\n", instrument->identity.version,
		       instrument->identity.checksum, instrument->identity.device);

	int r = ecg_verification_run(&job->verification, instrument,
				     job->json	    ? NULL
				     : job->verbose ? print_fully
						    : print_briefly,
				     &cause);

	// What was measured before a failure is still written down.
	if (print_end(job, &error) < 0 ||
	    (drawing && job->pdf &&
	     drawing->save_verification(&job->verification, job->pdf, &error) < 0))
		return fail(&error);
	fflush(stdout);
	if (r < 0 || check_verdict(&job->verification, &cause) < 0)
		return fail(&cause);
	return EXIT_SUCCESS;
}

// Sets the bit of each name in a list separated by commas.
static int choose_bits(const char *const *names, char *list, uint32_t *bits,
		       struct ecg_error *error)
{
	for (char *name; (name = strsep(&list, ","));) {
		int index = ecg_text_choose(names, ecg_text_trim(name), error);

		if (index < 0)
			return index;
		*bits |= BIT(index);
	}
	return 0;
}

static int choose_standards(char *list, struct job *job, struct ecg_error *error)
{
	const char *keys[MAX_STANDARDS + 1] = {0};

	for (unsigned i = 0; i < MAX_STANDARDS && ecg_standards[i].key; i++)
		keys[i] = ecg_standards[i].key;
	return choose_bits(keys, list, &job->verification.selection.standards, error);
}

static int fill_form(char *text, struct job *job, struct ecg_error *error)
{
	int index = ecg_text_choose(ecg_form_names, strsep(&text, "="), error);

	if (index < 0)
		return index;
	if (!text)
		return ecg_fail(error, -EINVAL, "needs the form FIELD=TEXT");
	ecg_text_make_printable(text);
	job->verification.form[index] = text;
	return 0;
}

static int change_model(int option, char *text, struct ecg_simulated *simulated,
			struct ecg_error *error)
{
	unsigned number;

	if (option == 'F')
		return choose_bits(ecg_fault_names, text, &simulated->faults, error);
	if (option == 'W') {
		int index = ecg_text_choose(ecg_wiring_names, text, error);

		simulated->wiring = MAX(index, 0);
		return index;
	}
	if (ecg_text_to_range(text, 1, (unsigned)ECG_MAX_RATE_HZ, &number, error) < 0)
		return -EINVAL;
	if (option == 'R')
		simulated->rate_hz = number;
	else
		simulated->gain = number;
	return 0;
}

static int take_option(int option, struct job *job, struct ecg_error *error)
{
	switch (option) {
	case 's':
		return choose_standards(optarg, job, error);
	case 'c':
		ecg_text_add(job->clauses, sizeof(job->clauses), "", "%s%s",
			     job->clauses[0] ? "," : "", optarg);
		job->verification.selection.clauses = job->clauses;
		return 0;
	case 'p':
	case 'P':
		job->verification.selection.periodic = option == 'p';
		return 0;
	case 'l':
		job->list = true;
		return 0;
	case 'v':
		job->verbose = true;
		return 0;
	case 'j':
		job->json = true;
		return 0;
	case 'o':
		job->pdf = optarg;
		return 0;
	case 'f':
		return fill_form(optarg, job, error);
	case 't':
		job->use_daemon = true;
		return choose_standards((char[]){"self"}, job, error);
	case 'g':
		job->external.command = optarg;
		__attribute__((fallthrough));
	case 'e':
		job->use_daemon = true;
		return 0;
	default:
		job->changes_model = true;
		return change_model(option, optarg, &job->simulated, error);
	}
}

static int run(int argc, char **argv)
{
	CLEANUP(job_done) struct job job = {.simulated = ECG_SIMULATED_DEFAULT};
	struct ecg_error error;

	for (int option; (option = next_option(argc, argv)) != -1;) {
		if (option == '?' || option == ':')
			return option_error(option, argv);
		if (take_option(option, &job, &error) < 0)
			return option_refused(&error);
	}
	if (optind < argc)
		return usage_error("unexpected %s", argv[optind]);
	if (job.use_daemon && job.changes_model)
		return usage_error(
			"--fault, --wiring, --chip-rate and --chip-gain are for the simulation");
	if (job.list && (job.json || job.pdf))
		return usage_error("--list goes with neither --json nor --pdf");
	if (ecg_verification_plan(&job.verification, &error) < 0)
		return usage_error("%s", error.message);
	if (!job.list)
		return verify(&job);
	print_list(&job.verification);
	return EXIT_SUCCESS;
}

static const struct command_option options[] = {
	{"standard", "LIST", 's', "iec, gost, dstu, ps, ic or self; all by default"},
	{"clause", "LIST", 'c', "these clauses with their subclauses, such as 10.3,5.3.7"},
	{"periodic", NULL, 'p', "the yearly subset of dstu and ps"},
	{"primary", NULL, 'P', "all their rows, which is the default"},
	{"list", NULL, 'l', "show the rows, and do not run them"},
	{"external", NULL, 'e',
	 "test the running daemon, telling the operator what to apply; no patient may be "
	 "connected"},
	{"generator", "COMMAND", 'g',
	 "the same, with a program that plays the samples on its input"},
	{"self-test", NULL, 't', "the running daemon's self-test, which needs no generator"},
	{"verbose", NULL, 'v', "every method and reading, not only the worst"},
	{"json", NULL, 'j', "JSON in place of the table"},
	{"pdf", "FILE", 'o', "also write the protocol, as .pdf or .png"},
	{"form", "FIELD=TEXT", 'f',
	 "fill in its number, laboratory, type, serial, maker, customer, equipment, temperature, "
	 "humidity, pressure or operator"},
	{"chip-rate", "SPS", 'R', "of the model; 8000 by default"},
	{"chip-gain", "GAIN", 'G', "3 by default"},
	{"wiring", "WIRING", 'W', "wilson (the default) or right-arm", ecg_wiring_names},
	{"fault", "LIST", 'F', "spoil it: gain, time-constant, swap, crosstalk, noise, clock, pace",
	 ecg_fault_names},
	{0},
};

COMMAND(verify) = {
	.name = "verify",
	.group = GROUP_INSTRUMENT,
	.arguments = "[OPTION]...",
	.summary = "Run the standards' test procedures",
	.help = "By default the rows run through a model of the chip and the real signal chain. "
		"The exit status is 1 if a row failed or was skipped.",
	.options = options,
	.run = run,
};
