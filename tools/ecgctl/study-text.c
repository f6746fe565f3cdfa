// SPDX-License-Identifier: MIT
// A study for the terminal.
#include "ecgctl/study-text.h"

#include "formats/encoder.h"

#define LABEL_WIDTH 28

// In characters, not bytes: units have µ and ².
static int width_of(const char *text)
{
	int width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

static void print_padded(const char *text, int width)
{
	printf("%s%*s", text, MAX(width - width_of(text), 0), "");
}

// Row 0 is the head.
static const char *cell_text(const struct ecg_study_table *table, size_t row, unsigned column,
			     char text[static ECG_STUDY_TEXT_SIZE])
{
	if (row == 0)
		return ecg_study_column_text(&table->columns[column], text);
	return ecg_study_value_text(table->cells[(row - 1) * table->n_columns + column],
				    table->columns[column].decimals, text);
}

static void print_table(const struct ecg_study_table *table)
{
	char text[ECG_STUDY_TEXT_SIZE];

	putchar('\n');
	for (size_t row = 0; row <= table->n_rows; row++) {
		for (unsigned column = 0; column < table->n_columns; column++) {
			int width = 0;

			for (size_t other = 0;
			     column + 1 < table->n_columns && other <= table->n_rows; other++) {
				int own = width_of(cell_text(table, other, column, text)) + 2;
				width = MAX(width, own);
			}
			print_padded(cell_text(table, row, column, text), width);
		}
		putchar('\n');
	}
}

void study_print(const struct ecg_study *study, enum ecg_origin origin)
{
	const char *heading = NULL;
	char text[ECG_STUDY_TEXT_SIZE];

	printf("%s (unconfirmed)\n", study->title);
	if (origin != ECG_ORIGIN_PATIENT)
		puts(ecg_origin_notice(origin));
	for (const struct ecg_study_item *item = study->first; item; item = item->next) {
		bool is_table = item->kind == ECG_STUDY_TABLE && !item->table.json_only;

		if (item->kind == ECG_STUDY_HEADING)
			heading = item->text;
		if (!is_table && item->kind != ECG_STUDY_FIGURE && item->kind != ECG_STUDY_NOTE)
			continue;
		// A heading over nothing but pictures is left out.
		if (heading)
			printf("\n%s\n", TAKE_PTR(heading));
		if (is_table) {
			print_table(&item->table);
		} else if (item->kind == ECG_STUDY_NOTE) {
			puts(item->text);
		} else {
			print_padded(item->figure.column.term.text, LABEL_WIDTH);
			printf(" %s\n", ecg_study_figure_text(&item->figure, text));
		}
	}
}
