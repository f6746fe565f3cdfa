// SPDX-License-Identifier: MIT
#include "render/study.h"

#include <math.h>

#include "render/caption.h"
#include "render/plot.h"
#include "render/table.h"
#include "render/trace.h"

#define MAX_COLUMNS 24
#define CHART_MM 52.0
#define GAP_MM 4.0
#define CELL_MM 5.0 // of the grid
#define CAPTION_MM 8.0
#define SMALL_TEXT_MM 2.4

typedef const struct ecg_study_item item_t;

void ecg_draw_chart(const struct ecg_canvas *canvas, struct ecg_box box,
		    const struct ecg_chart *chart, double text_mm)
{
	static const enum ecg_ink inks[ECG_CHART_MAX_SERIES] = {ECG_INK_ACCENT, ECG_INK_ALARM,
								ECG_INK_GOOD,	ECG_INK_WARNING,
								ECG_INK_TEXT,	ECG_INK_MUTED};
	struct ecg_guide guides[ECG_CHART_MAX_GUIDES];
	struct ecg_plot plot = {chart->title,
				chart->x,
				chart->y,
				.guides = guides,
				.n_guides = chart->n_guides,
				.text_mm = text_mm};

	for (size_t i = 0; i < ECG_CHART_MAX_SERIES; i++) {
		const struct ecg_chart_series *s = &chart->series[i];

		plot.series[i] = (struct ecg_series){s->kind,  s->n,	s->y,	 s->x,
						     s->first, s->step, inks[i], s->name};
	}
	for (size_t i = 0; i < chart->n_guides; i++) {
		const struct ecg_chart_guide *g = &chart->guides[i];

		guides[i] = (struct ecg_guide){g->vertical, g->value, g->label, ECG_INK_MUTED};
	}
	ecg_draw_plot(canvas, box, &plot);
}

static bool is(item_t *item, enum ecg_study_item_kind kind)
{
	return item && item->kind == kind;
}

// These draw the items that share a block with the first, and return the one after them.

static item_t *draw_figures(struct ecg_document *document, item_t *first)
{
	static const struct ecg_column columns[] = {{.muted = true}, {0}, {.muted = true}, {0}};
	struct ecg_table table = {document, columns, ARRAY_SIZE(columns)};
	item_t *right = first;
	item_t *end = first;

	for (size_t n = 0; is(end, ECG_STUDY_FIGURE); end = end->next)
		if (n++ % 2 == 0)
			right = right->next;
	for (item_t *left = first, *middle = right; left != middle; left = left->next) {
		char texts[2][ECG_STUDY_TEXT_SIZE];
		bool paired = right != end;

		ECG_TABLE_ROW(&table, ECG_INK_TEXT, left->figure.column.term.text,
			      ecg_study_figure_text(&left->figure, texts[0]),
			      paired ? right->figure.column.term.text : NULL,
			      paired ? ecg_study_figure_text(&right->figure, texts[1]) : NULL);
		right = paired ? right->next : right;
	}
	return end;
}

static item_t *draw_table(struct ecg_document *document, item_t *item)
{
	const struct ecg_study_table *from = &item->table;
	char titles[MAX_COLUMNS][ECG_STUDY_TEXT_SIZE];
	char texts[MAX_COLUMNS][ECG_STUDY_TEXT_SIZE];
	struct ecg_column columns[MAX_COLUMNS];
	const char *cells[MAX_COLUMNS];
	struct ecg_table table = {document, columns, MIN(from->n_columns, MAX_COLUMNS),
				  from->n_columns > 10 ? SMALL_TEXT_MM : 0};

	for (unsigned c = 0; c < table.n_columns; c++) {
		columns[c] = (struct ecg_column){
			ecg_study_column_text(&from->columns[c], titles[c]), 1, ECG_ALIGN_RIGHT};
		for (size_t r = 0; r < from->n_rows; r++) {
			const char *words = from->cells[r * from->n_columns + c].text;

			if (words) {
				columns[c].align = ECG_ALIGN_LEFT;
				columns[c].share =
					fmax(columns[c].share, fmin((double)strlen(words) / 7, 4));
			}
		}
	}
	for (size_t r = 0; r < from->n_rows; r++) {
		for (unsigned c = 0; c < table.n_columns; c++)
			cells[c] = ecg_study_value_text(from->cells[r * from->n_columns + c],
							from->columns[c].decimals, texts[c]);
		ecg_table_row(&table, ECG_INK_TEXT, cells);
	}
	return item->next;
}

static item_t *draw_charts(struct ecg_document *document, item_t *item)
{
	struct ecg_box row = ecg_document_take(document, CHART_MM);
	unsigned columns = item->chart.wide ? 1 : 2;
	unsigned column = 0;

	do {
		ecg_draw_chart(ecg_document_canvas(document),
			       ecg_box_cell(row, columns, 1, GAP_MM, column), &item->chart, 0);
		item = item->next;
	} while (++column < columns && is(item, ECG_STUDY_CHART) && !item->chart.wide);
	return item;
}

static double whole_cells(double mm)
{
	return ceil(mm / CELL_MM) * CELL_MM;
}

static double complex_width(const struct ecg_study_complex *beat)
{
	return whole_cells((double)beat->n / beat->rate_hz * ECG_STANDARD_SCALE.mm_per_s + 1);
}

static void draw_complex(const struct ecg_canvas *canvas, struct ecg_box box, double baseline,
			 const struct ecg_study_complex *beat)
{
	const struct ecg_trace trace = {beat->uv, beat->n, beat->rate_hz};

	ecg_draw_text(canvas, box.x + 0.5, box.y, ECG_FONT(.size_mm = SMALL_TEXT_MM, .bold = true),
		      "%s", beat->label);
	ecg_draw_wave(canvas, box.x, baseline, &trace, ECG_STANDARD_SCALE, ECG_INK_TRACE);
	for (unsigned i = 0; i < beat->n_markers; i++) {
		double x = box.x + beat->markers_ms[i] / 1000 * ECG_STANDARD_SCALE.mm_per_s;

		if (!isnan(x))
			ecg_draw_line(canvas, x, baseline - 4, x, baseline + 4, 0.15,
				      ECG_INK_ACCENT);
	}
	if (beat->caption)
		ecg_draw_text(canvas, box.x, ecg_box_bottom(box) + 0.5,
			      ECG_FONT(.size_mm = SMALL_TEXT_MM, .width_mm = box.width - 1,
				       .max_lines = 2),
			      "%s", beat->caption);
}

// One row at 25 mm/s and 10 mm/mV, as tall as its complexes need.
static item_t *draw_complexes(struct ecg_document *document, item_t *first)
{
	const struct ecg_canvas *canvas = ecg_document_canvas(document);
	double width = ECG_CALIBRATION_MM;
	float high_uv = 1000;
	float low_uv = -300;
	bool captioned = false;
	item_t *end = first;

	do {
		for (size_t i = 0; i < end->complex_beat.n; i++) {
			// In this order, a missing sample changes neither.
			high_uv = fminf(fmaxf(high_uv, end->complex_beat.uv[i]), 5000);
			low_uv = fmaxf(fminf(low_uv, end->complex_beat.uv[i]), -5000);
		}
		width += complex_width(&end->complex_beat);
		captioned |= end->complex_beat.caption != NULL;
		end = end->next;
	} while (is(end, ECG_STUDY_COMPLEX) && !end->complex_beat.new_row &&
		 width + complex_width(&end->complex_beat) <= ecg_document_room(document).width);

	double above = whole_cells(high_uv / 1000 * ECG_STANDARD_SCALE.mm_per_mv + 3);
	double height = above + whole_cells(-low_uv / 1000 * ECG_STANDARD_SCALE.mm_per_mv + 1);
	struct ecg_box row = ecg_document_take(document, height + (captioned ? CAPTION_MM : 0));
	row.width = width;
	row.height = height;
	ecg_draw_grid(canvas, row);
	ecg_draw_calibration(canvas, ecg_box_cut_left(&row, ECG_CALIBRATION_MM).x, row.y + above,
			     ECG_STANDARD_SCALE);
	for (item_t *item = first; item != end; item = item->next)
		draw_complex(canvas, ecg_box_cut_left(&row, complex_width(&item->complex_beat)),
			     row.y + above, &item->complex_beat);
	return end;
}

static item_t *draw_block(struct ecg_document *document, item_t *item)
{
	switch (item->kind) {
	case ECG_STUDY_FIGURE:
		return draw_figures(document, item);
	case ECG_STUDY_TABLE:
		return item->table.json_only ? item->next : draw_table(document, item);
	case ECG_STUDY_CHART:
		return draw_charts(document, item);
	case ECG_STUDY_COMPLEX:
		return draw_complexes(document, item);
	case ECG_STUDY_HEADING:
		ecg_document_heading(document, item->text);
		return item->next;
	default:
		ecg_document_paragraph(document, NULL, item->text);
		return item->next;
	}
}

int ecg_study_save(const struct ecg_study *study, const struct ecg_record_info *info, bool letter,
		   const char *path, struct ecg_error *error)
{
	CLEANUP(ecg_document_freep) struct ecg_document *document = NULL;
	struct ecg_caption footer = ecg_caption_name(&info->patient);

	ecg_caption_add(&footer, ECG_CAPTION_DOT, "Unconfirmed automatic analysis");
	const struct ecg_document_options options = {
		.paper = letter ? ECG_PAPER_LETTER : ECG_PAPER_A4,
		.title = study->title,
		.banner = ecg_origin_banner(info->origin),
		.footer = footer.text,
	};
	int r = ecg_document_new(&options, &document, error);
	if (r < 0)
		return r;

	ecg_document_identity(document, info);
	for (item_t *item = study->first; item;) {
		if (ecg_document_room(document).height > GAP_MM)
			ecg_document_take(document, GAP_MM / 2);
		item = draw_block(document, item);
	}
	if (ecg_reading_is_present(&info->reading))
		ecg_document_reading(document, info, NULL);
	return ecg_document_save(document, path, error);
}
