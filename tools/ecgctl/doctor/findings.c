// SPDX-License-Identifier: MIT
// Gathers the findings, and prints them.
#include "base/json-writer.h"
#include "ecgctl/command.h"
#include "ecgctl/doctor/doctor.h"

#define COLUMNS 100
#define INDENT 22

static const struct {
	const char *key, *title;
} checks[N_CHECKS] = {
	[CHECK_MODULE] = {"module", "Module"},
	[CHECK_OVERLAY] = {"overlay", "Overlay"},
	[CHECK_ID] = {"id", "ID"},
	[CHECK_DRDY] = {"drdy", "DRDY"},
	[CHECK_SPI_CLOCK] = {"spi_clock", "SPI clock"},
	[CHECK_PERMISSIONS] = {"permissions", "Permissions"},
	[CHECK_DAEMON] = {"daemon", "Daemon"},
	[CHECK_PRIORITIES] = {"priorities", "Priorities"},
	[CHECK_LOSS] = {"loss", "Loss"},
	[CHECK_SELF_TEST] = {"self_test", "Self-test"},
	[CHECK_ELECTRODES] = {"electrodes", "Electrodes"},
};

static const char *const verdicts[] = {"skipped", "ok", "warning", "failed"};

void doctor_find(struct doctor *d, enum check check, enum verdict verdict,
		 const struct advice *advice, const char *format, ...)
{
	struct finding *finding = &d->findings[check];
	va_list arguments;

	if (finding->text[0] && verdict <= finding->verdict)
		return;
	*finding = (struct finding){verdict, .advice = advice ? *advice : (struct advice){0}};
	va_start(arguments, format);
	ecg_text_add_va(finding->text, sizeof(finding->text), "", format, arguments);
	va_end(arguments);
	ecg_text_make_printable(finding->text);
}

void doctor_note(struct doctor *d, const char *key, const char *value)
{
	if (value && value[0])
		(void)ecg_fields_set(d->facts, key, value);
}

static const char *text_of(const struct finding *finding)
{
	return finding->text[0] ? finding->text : "an earlier check must pass first";
}

// The line is already `column` long. Further lines begin at INDENT.
static void print_wrapped(int column, const char *text)
{
	for (bool first = true; *text; first = false) {
		const int length = (int)strcspn(text, " ");

		if (!first && column + 1 + length > COLUMNS)
			column = printf("\n%*s", INDENT, "") - 1;
		else if (!first)
			column += printf(" ");
		column += printf("%.*s", length, text);
		text += length + strspn(text + length, " ");
	}
	putchar('\n');
}

static void print_text(const struct doctor *d)
{
	const char *key;

	for (size_t i = 0; i < N_CHECKS; i++) {
		const struct finding *finding = &d->findings[i];

		print_wrapped(printf("%-12s %-8s ", checks[i].title, verdicts[finding->verdict]),
			      text_of(finding));
		if (finding->advice.cause)
			print_wrapped(printf("%*sLikely cause: ", INDENT, ""),
				      finding->advice.cause);
		if (finding->advice.cure)
			print_wrapped(printf("%*sCure: ", INDENT, ""), finding->advice.cure);
	}
	puts("\nFor a bug report (nothing here is of a patient):");
	for (size_t i = 0; (key = ecg_fields_get_key(d->facts, i)); i++)
		printf("  %-34s %s\n", key, ecg_fields_get(d->facts, key));
	for (size_t i = 0; i < d->n_log; i++)
		printf("%s  %s\n", i == 0 ? "\nThe driver's last messages:\n" : "", d->log[i]);
}

static void add_advice(struct ecg_json_writer *w, struct json_object *check, const char *key,
		       const char *text)
{
	if (text)
		ecg_json_add_text(w, check, key, text);
	else
		ecg_json_add_null(w, check, key);
}

static char *make_json(const struct doctor *d, bool passed)
{
	CLEANUP(json_object_putp) struct json_object *root = json_object_new_object();
	struct ecg_json_writer w = {.failed = !root};
	struct json_object *parent;
	const char *key;

	ecg_json_add(&w, root, "passed", json_object_new_boolean(passed));
	parent = ecg_json_add(&w, root, "checks", json_object_new_object());
	for (size_t i = 0; i < N_CHECKS; i++) {
		const struct finding *finding = &d->findings[i];
		struct json_object *check =
			ecg_json_add(&w, parent, checks[i].key, json_object_new_object());

		ecg_json_add_text(&w, check, "verdict", verdicts[finding->verdict]);
		ecg_json_add_text(&w, check, "finding", text_of(finding));
		add_advice(&w, check, "cause", finding->advice.cause);
		add_advice(&w, check, "cure", finding->advice.cure);
	}
	parent = ecg_json_add(&w, root, "facts", json_object_new_object());
	for (size_t i = 0; (key = ecg_fields_get_key(d->facts, i)); i++)
		ecg_json_add_text(&w, parent, key, ecg_fields_get(d->facts, key));
	parent = ecg_json_add(&w, root, "kernel_log", json_object_new_array());
	for (size_t i = 0; i < d->n_log; i++)
		ecg_json_add_text(&w, parent, NULL, d->log[i]);
	return ecg_json_finish(&w, root, true);
}

int doctor_report(const struct doctor *d, bool json)
{
	struct ecg_error error;
	size_t failed = 0;

	while (failed < N_CHECKS && d->findings[failed].verdict != VERDICT_FAILED)
		failed++;

	CLEANUP(freep) char *text = json ? make_json(d, failed == N_CHECKS) : NULL;
	if (json && !text) {
		ecg_fail_memory(&error);
		return fail(&error);
	}
	if (json)
		puts(text);
	else
		print_text(d);
	if (failed == N_CHECKS)
		return EXIT_SUCCESS;
	(void)fflush(stdout);
	warning("%s: %s", checks[failed].title, d->findings[failed].text);
	return EXIT_FAILURE;
}
