// SPDX-License-Identifier: MIT
#include "ecgctl/analysis-text.h"

#include <math.h>

#include "base/text.h"

#define LABEL_COLUMNS 16
#define ROW_LABEL_COLUMNS 10
#define CELL_COLUMNS 6

// printf() pads by bytes, and a prime or a µ has several.
static void print_padded(const char *text, int columns, bool to_the_right)
{
	for (const char *at = text; *at; at += MAX(ecg_utf8_length(at), 1U))
		columns--;
	columns = MAX(columns, 0);
	printf("%*s%s%*s", to_the_right ? columns : 0, "", text, to_the_right ? 0 : columns, "");
}

static void print_cell(double value)
{
	if (isnan(value))
		printf("%*s", CELL_COLUMNS, "-");
	else
		printf(" %*ld", CELL_COLUMNS - 1, lround(value));
}

static void print_figures(const struct ecg_analysis *analysis)
{
	for (unsigned i = 0; i < ECG_N_FIGURES; i++) {
		print_padded(ecg_figure_terms[i].text, LABEL_COLUMNS, false);
		print_cell(analysis->figures[i]);
		if (isnan(analysis->figures[i]))
			printf(" (%s)\n", ecg_reason_terms[analysis->reasons[i]].text);
		else
			printf(" %s\n", ecg_figure_terms[i].unit);
	}
}

static void print_statements(const struct ecg_analysis *analysis)
{
	char text[512];

	printf("\n%s (unconfirmed)\n", ecg_class_terms[analysis->summary].text);
	for (unsigned i = 0; i < analysis->n_statements; i++) {
		const struct ecg_statement *statement = &analysis->statements[i];

		printf("  %-8s %s\n", statement->code, statement->text);
		if (statement->n_evidence)
			printf("%13s%s\n", "",
			       ecg_statement_evidence(statement, text, sizeof(text)));
	}
}

static void print_markers(const struct ecg_analysis *analysis)
{
	const char *separator = "";

	printf("\nMarkers%s, in ms on the median beat:", analysis->markers_moved ? " (moved)" : "");
	for (unsigned m = 0; m < ECG_N_MARKERS; m++) {
		if (isnan(analysis->markers_ms[m]))
			continue;
		printf("%s %s %ld", separator, ecg_marker_terms[m].text,
		       lround(analysis->markers_ms[m]));
		separator = ",";
	}
	putchar('\n');
}

static void print_leads(const struct ecg_analysis *analysis)
{
	printf("\n%*s", ROW_LABEL_COLUMNS, "");
	for (unsigned l = 0; l < analysis->n_leads; l++) {
		putchar(' ');
		print_padded(analysis->leads[l].lead.name, CELL_COLUMNS - 1, true);
	}
	putchar('\n');
	for (unsigned i = 0; i < ECG_N_WAVE_FIGURES; i++) {
		char label[32];

		snprintf(label, sizeof(label), "%s %s", ecg_wave_terms[i].text,
			 ecg_wave_terms[i].unit);
		print_padded(label, ROW_LABEL_COLUMNS, false);
		for (unsigned l = 0; l < analysis->n_leads; l++)
			print_cell(analysis->leads[l].figures[i]);
		putchar('\n');
	}
}

void print_analysis(const struct ecg_analysis *analysis)
{
	char faults[512];

	ecg_analysis_faults(analysis, faults, sizeof(faults));
	printf("Analysed %g to %g s; %s%s%s\n", analysis->start_s,
	       analysis->start_s + analysis->duration_s,
	       analysis->acceptable ? "acceptable" : "NOT ACCEPTABLE", faults[0] ? "; " : "",
	       faults);
	if (isnan(analysis->age_years))
		printf("Age unknown");
	else
		printf("Age %.0f", floor(analysis->age_years));
	printf(", sex %s\n\n", ecg_sex_names[analysis->sex]);
	print_figures(analysis);
	print_statements(analysis);
	if (isnan(analysis->figures[ECG_FIGURE_QRS]))
		return;
	print_markers(analysis);
	print_leads(analysis);
}
