// SPDX-License-Identifier: MIT
#include "render/table.h"

#include <glib.h>
#include <math.h>
#include <stdarg.h>

#define TEXT_MM 2.8
#define PAD_X_MM 1.0
#define PAD_Y_MM 0.5

static double share(const struct ecg_column *column)
{
	return column->share > 0 ? column->share : 1;
}

// Returns the row's height, and draws it if it has a `box`. Without `cells` it is the head.
static double lay_out_row(const struct ecg_table *table, enum ecg_ink ink, const char *const *cells,
			  const struct ecg_box *box)
{
	const struct ecg_canvas *canvas = ecg_document_canvas(table->document);
	struct ecg_box room = ecg_document_room(table->document);
	double total = 0, height = 0, x = room.x;

	for (unsigned i = 0; i < table->n_columns; i++)
		total += share(&table->columns[i]);
	for (unsigned i = 0; i < table->n_columns; i++) {
		const struct ecg_column *column = &table->columns[i];
		const char *text = (cells ? cells[i] : column->title) ?: "";
		double width = room.width * share(column) / total;
		struct ecg_font font = {
			.size_mm = table->text_mm > 0 ? table->text_mm : TEXT_MM,
			.bold = !cells || ink != ECG_INK_TEXT,
			.ink = cells && column->muted ? ECG_INK_MUTED : ink,
			.align = column->align,
			.width_mm = width - 2 * PAD_X_MM,
		};

		if (box)
			ecg_draw_text(canvas, x + PAD_X_MM, box->y + PAD_Y_MM, &font, "%s", text);
		else
			height = fmax(height, ecg_measure_text(canvas, &font, text).height);
		x += width;
	}
	return height + 2 * PAD_Y_MM;
}

// Makes room for a row of this height, under a head on the same page.
static void repeat_head(struct ecg_table *table, double row_mm)
{
	struct ecg_document *document = table->document;

	ecg_document_need(document, row_mm);
	if (!table->columns[0].title || table->head_page == ecg_document_pages(document))
		return;

	double head_mm = lay_out_row(table, ECG_INK_TEXT, NULL, NULL);

	ecg_document_need(document, head_mm + row_mm);

	struct ecg_box box = ecg_document_take(document, head_mm);

	ecg_fill_box(ecg_document_canvas(document), box, ECG_INK_SHADE);
	lay_out_row(table, ECG_INK_TEXT, NULL, &box);
	table->head_page = ecg_document_pages(document);
}

void ecg_table_row(struct ecg_table *table, enum ecg_ink ink, const char *const *cells)
{
	double height = lay_out_row(table, ink, cells, NULL);

	repeat_head(table, height);

	struct ecg_box box = ecg_document_take(table->document, height);

	lay_out_row(table, ink, cells, &box);
	ecg_draw_line(ecg_document_canvas(table->document), box.x, ecg_box_bottom(box),
		      ecg_box_right(box), ecg_box_bottom(box), 0.1, ECG_INK_RULE);
}

void ecg_document_field(struct ecg_document *document, const char *label, const char *format, ...)
{
	static const struct ecg_column columns[] = {{.share = 1, .muted = true}, {.share = 2}};
	struct ecg_table table = {document, columns, ARRAY_SIZE(columns)};
	va_list arguments;

	va_start(arguments, format);
	g_autofree char *value = g_strdup_vprintf(format, arguments);
	va_end(arguments);
	ECG_TABLE_ROW(&table, ECG_INK_TEXT, label, value);
}
