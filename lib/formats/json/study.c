// SPDX-License-Identifier: MIT
#include "formats/json/study.h"

#include <math.h>

#include "base/json-writer.h"

static void add_value(struct ecg_json_writer *w, struct json_object *parent,
		      const struct ecg_study_column *column, struct ecg_study_value value)
{
	if (value.text)
		ecg_json_add_text(w, parent, column->term.key, value.text);
	else
		ecg_json_add_number(w, parent, column->term.key, value.number, column->decimals);
}

static void add_table(struct ecg_json_writer *w, struct json_object *root,
		      const struct ecg_study_table *table)
{
	struct json_object *rows = ecg_json_add(w, root, table->key, json_object_new_array());

	for (size_t r = 0; r < table->n_rows; r++) {
		struct json_object *row = ecg_json_add(w, rows, NULL, json_object_new_object());

		for (unsigned c = 0; c < table->n_columns; c++)
			add_value(w, row, &table->columns[c],
				  table->cells[r * table->n_columns + c]);
	}
}

static void add_figure(struct ecg_json_writer *w, struct json_object *root,
		       const struct ecg_study_figure *figure)
{
	if (figure->is_flag && isfinite(figure->value.number))
		ecg_json_add(w, root, figure->column.term.key,
			     json_object_new_boolean(figure->value.number != 0));
	else
		add_value(w, root, &figure->column, figure->value);
}

char *ecg_study_to_json(const struct ecg_study *study, enum ecg_origin origin)
{
	CLEANUP(json_object_putp) struct json_object *root = json_object_new_object();
	struct ecg_json_writer w = {0};

	ecg_json_add_text(&w, root, "study", study->name);
	ecg_json_add_text(&w, root, "origin", ecg_origin_names[origin]);
	struct json_object *notes = ecg_json_add(&w, root, "notes", json_object_new_array());
	struct json_object *reasons = ecg_json_add(&w, root, "reasons", json_object_new_object());

	for (const struct ecg_study_item *item = study->first; item; item = item->next)
		if (item->kind == ECG_STUDY_NOTE) {
			ecg_json_add_text(&w, notes, NULL, item->text);
		} else if (item->kind == ECG_STUDY_TABLE) {
			add_table(&w, root, &item->table);
		} else if (item->kind == ECG_STUDY_FIGURE) {
			add_figure(&w, root, &item->figure);
			if (item->figure.reason)
				ecg_json_add_text(&w, reasons, item->figure.column.term.key,
						  item->figure.reason);
		}
	return ecg_json_finish(&w, root, true);
}
