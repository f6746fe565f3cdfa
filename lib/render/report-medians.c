// SPDX-License-Identifier: MIT
// The page of median beats and the table of measurements.
#include <math.h>

#include "render/caption.h"
#include "render/median.h"
#include "render/report-parts.h"
#include "render/sheet.h"
#include "render/table.h"

#define BEATS_IN_A_ROW 6
#define MAX_ROWS ((ECG_MAX_LEADS + BEATS_IN_A_ROW - 1) / BEATS_IN_A_ROW)
#define TABLE_TEXT_MM 2.3
#define TABLE_ROW_MM 4.2

struct medians {
	const struct ecg_analysis *analysis;
	const struct ecg_lead_analysis *leads[ECG_MAX_LEADS];
	unsigned n, n_rows;
	struct ecg_report_legend legend;
	double up_mm[MAX_ROWS], down_mm[MAX_ROWS];
};

// Returns the height that the rows need.
static double measure_rows(struct medians *m)
{
	double height = 0;

	for (unsigned row = 0; row < m->n_rows; row++) {
		double up = 1, down = 0; // the calibration pulse

		for (unsigned i = row * BEATS_IN_A_ROW; i < MIN(m->n, (row + 1) * BEATS_IN_A_ROW);
		     i++)
			ecg_median_reach(m->leads[i], &up, &down);
		m->up_mm[row] = up * m->legend.scale.mm_per_mv;
		m->down_mm[row] = down * m->legend.scale.mm_per_mv;
		height += m->up_mm[row] + m->down_mm[row];
	}
	return height;
}

static void draw_beat(const struct ecg_canvas *canvas, const struct medians *m, unsigned i,
		      struct ecg_box cell, double baseline)
{
	const struct ecg_lead_analysis *lead = m->leads[i];
	struct ecg_scale scale =
		ecg_lead_scale(m->legend.scale, m->legend.half_chest, lead->lead.id);
	struct ecg_median_view view =
		ecg_median_view(m->analysis, ecg_box_inset(cell, 1, 0), scale);
	bool measured = isfinite(lead->median_uv[ECG_MEDIAN_CENTRE]);

	view.baseline = baseline;
	if (i % BEATS_IN_A_ROW == 0)
		ecg_draw_calibration(canvas, cell.x - ECG_CALIBRATION_MM, baseline, scale);
	ecg_draw_text(canvas, cell.x + 1, cell.y + 0.5, ECG_FONT(.size_mm = 3.3, .bold = true),
		      "%s%s", lead->lead.name,
		      scale.mm_per_mv != m->legend.scale.mm_per_mv ? " ×½" : "");
	if (!measured)
		ecg_draw_text(canvas, cell.x + 1, baseline - 2,
			      ECG_FONT(.size_mm = 2.6, .ink = ECG_INK_WARNING,
				       .width_mm = cell.width - 2),
			      "%s", ecg_reason_terms[lead->reason].text);
	for (int k = 0; measured && k < ECG_N_MARKERS; k++) {
		double x = ecg_median_x(&view, m->analysis->markers_ms[k]);

		if (x > cell.x && x < ecg_box_right(cell))
			ecg_draw_line(canvas, x, baseline - 4, x, baseline + 4, 0.15,
				      ECG_INK_MUTED);
	}
	ecg_draw_median(canvas, &view, lead, ECG_INK_TRACE);
}

static void draw_beats(const struct ecg_canvas *canvas, struct ecg_box grid, struct medians *m)
{
	double spare = (grid.height - measure_rows(m)) / m->n_rows;
	struct ecg_box rest = grid;

	m->legend.cut = spare < 0;
	ecg_draw_grid(canvas, grid);
	ecg_clip(canvas, grid);
	ecg_box_cut_left(&rest, ECG_CALIBRATION_MM);
	for (unsigned row = 0, i = 0; row < m->n_rows; row++) {
		struct ecg_box line =
			ecg_box_cut_top(&rest, m->up_mm[row] + m->down_mm[row] + spare);
		double baseline = grid.y + round(line.y - grid.y + spare / 2 + m->up_mm[row]);

		for (unsigned k = 0; k < BEATS_IN_A_ROW && i < m->n; k++, i++)
			draw_beat(canvas, m, i, ecg_box_cell(line, BEATS_IN_A_ROW, 1, 0, k),
				  baseline);
	}
	ecg_unclip(canvas);
	ecg_report_legend(canvas, grid, &m->legend);
}

static void add_measurements(struct ecg_document *document, const struct medians *m)
{
	struct ecg_column columns[1 + ECG_N_WAVE_FIGURES] = {{"Lead"}};
	struct ecg_table table = {document, columns, ARRAY_SIZE(columns), TABLE_TEXT_MM};
	struct ecg_caption titles[ECG_N_WAVE_FIGURES] = {0}, values[ECG_N_WAVE_FIGURES];
	const char *cells[ARRAY_SIZE(columns)];

	for (int k = 0; k < ECG_N_WAVE_FIGURES; k++) {
		ecg_caption_add(&titles[k], "", "%s", ecg_wave_terms[k].text);
		ecg_caption_add(&titles[k], "\n", "%s", ecg_wave_terms[k].unit);
		columns[1 + k] =
			(struct ecg_column){titles[k].text, k == ECG_WAVE_R_PEAK_MS ? 1.2 : 1,
					    .align = ECG_ALIGN_RIGHT};
		cells[1 + k] = values[k].text;
	}
	for (unsigned i = 0; i < m->n; i++) {
		cells[0] = m->leads[i]->lead.name;
		for (int k = 0; k < ECG_N_WAVE_FIGURES; k++)
			values[k] = ecg_caption_figure(m->leads[i]->figures[k]);
		ecg_table_row(&table, ECG_INK_TEXT, cells);
	}
}

// Wide enough for the longest beat, and no larger than fits.
static void choose_scale(struct medians *m, const struct ecg_report_options *options,
			 struct ecg_box grid)
{
	const double *at = m->analysis->markers_ms;
	double beat_ms =
		at[ECG_MARKER_T_END] - fmin(at[ECG_MARKER_P_ONSET], at[ECG_MARKER_QRS_ONSET]);

	m->legend.scale.mm_per_s = options->mm_per_s ?: beat_ms < 700 ? 50 : 25;
	m->legend.scale.mm_per_mv = options->mm_per_mv ?: ECG_STANDARD_SCALE.mm_per_mv;
	m->legend.half_chest = options->half_chest;
	while (!options->mm_per_mv && m->legend.scale.mm_per_mv > ecg_gains_mm_per_mv[0] &&
	       measure_rows(m) > grid.height)
		m->legend.scale.mm_per_mv /= 2;
}

bool ecg_report_medians(struct ecg_document *document, const struct ecg_report *report,
			const struct ecg_selection *chosen)
{
	struct medians m = {.analysis = report->analysis};

	m.legend.remark =
		"Median beats, without display filters. Lines mark the limits of P, QRS and T.";
	for (unsigned i = 0; i < chosen->n; i++)
		for (unsigned k = 0; k < m.analysis->n_leads && m.n < ECG_MAX_LEADS; k++)
			if (strcmp(m.analysis->leads[k].lead.name,
				   report->record->info.leads[chosen->leads[i]].name) == 0)
				m.leads[m.n++] = &m.analysis->leads[k];
	m.n_rows = MAX(1, (m.n + BEATS_IN_A_ROW - 1) / BEATS_IN_A_ROW);
	bool whole = ecg_report_header(document, report, true);

	// The table goes on to another page rather than crowd the beats.
	double table_mm = fmin((m.n + 2) * TABLE_ROW_MM, ecg_document_room(document).height / 2);
	struct ecg_box grid = ecg_report_take_grid(document, table_mm);

	choose_scale(&m, &report->options, grid);
	draw_beats(ecg_document_canvas(document), grid, &m);
	add_measurements(document, &m);
	return whole;
}
