// SPDX-License-Identifier: MIT
// What surrounds the grid: the patient and the findings above it, the legend below.
#include <math.h>

#include "base/text.h"
#include "render/caption.h"
#include "render/report-parts.h"

#define TIME_MM 75.0
#define FIGURES_MM 52.0
#define LINE_MM 4.3
#define FINDINGS_MM (5 * LINE_MM)
#define LONGEST_LIST_MM 40.0

static double draw_referral(const struct ecg_canvas *canvas, struct ecg_box box,
			    const struct ecg_record_info *info)
{
	char line[ECG_FIELD_TEXT_SIZE] = "", text[ECG_FIELD_TEXT_SIZE];

	for (const struct ecg_field *field = ecg_field_table; field->key; field++)
		if ((field->topic & REPORT_TOPICS) && *ecg_field_format(field, info, text))
			ecg_text_add(line, sizeof(line), ECG_CAPTION_DOT, "%s: %s", field->label,
				     text);
	return *line ? ecg_draw_text(canvas, box.x, box.y,
				     ECG_FONT(.size_mm = 2.6, .width_mm = box.width), "%s", line)
			       .height
		     : 0;
}

static double draw_identity(const struct ecg_canvas *canvas, struct ecg_box box,
			    const struct ecg_record_info *info)
{
	struct ecg_box right = ecg_box_cut_right(&box, TIME_MM);
	struct ecg_caption details = ecg_caption_details(&info->patient, ecg_record_day(info));
	struct ecg_font font = {.size_mm = 4.6, .bold = true, .width_mm = box.width};
	double y = ecg_box_bottom(ecg_draw_text(canvas, box.x, box.y, &font, "%s",
						ecg_caption_name(&info->patient).text));

	font = (struct ecg_font){.width_mm = box.width};
	y = ecg_box_bottom(ecg_draw_text(canvas, box.x, y, &font, "%s", details.text));

	font = (struct ecg_font){.size_mm = 3.5, .align = ECG_ALIGN_RIGHT, .width_mm = right.width};
	ecg_draw_text(canvas, right.x, right.y + 1.1, &font, "%s",
		      ecg_caption_time(info->start, true).text);
	font.size_mm = 2.6;
	font.ink = ECG_INK_MUTED;
	font.max_lines = 1;
	ecg_draw_text(canvas, right.x, right.y + 6.7, &font, "%s", info->device);

	y += draw_referral(canvas, (struct ecg_box){box.x, y, box.width + right.width}, info);
	if (*info->comment) {
		details = (struct ecg_caption){""};
		ecg_caption_add(&details, "", "%s", info->comment);
		font = (struct ecg_font){.size_mm = 2.6, .width_mm = box.width + right.width};
		y = ecg_box_bottom(ecg_draw_text(canvas, box.x, y, &font, "%s", details.text));
	}
	details = ecg_caption_notices(info);
	font = (struct ecg_font){.size_mm = 2.8,
				 .bold = true,
				 .ink = ECG_INK_ALARM,
				 .width_mm = box.width + right.width};
	if (*details.text)
		y = ecg_box_bottom(ecg_draw_text(canvas, box.x, y, &font, "%s", details.text));
	return y + 1 - box.y;
}

static bool figures_are_signed(const struct ecg_record_info *info)
{
	const struct ecg_summary *s = &info->summary;

	return ecg_reading_is_confirmed(&info->reading) && s->present &&
	       (isfinite(s->heart_rate_bpm) || isfinite(s->qrs_ms) || isfinite(s->qt_ms));
}

// A file is measured anew for printing, but a physician signed for the figures that it holds.
static double figure_of(const struct ecg_report *report, enum ecg_figure figure)
{
	const struct ecg_summary *s = &report->record->info.summary;
	const double signed_for[ECG_N_FIGURES] = {
		[ECG_FIGURE_HEART_RATE] = s->heart_rate_bpm,
		[ECG_FIGURE_P] = s->p_ms,
		[ECG_FIGURE_PR] = s->pr_ms,
		[ECG_FIGURE_QRS] = s->qrs_ms,
		[ECG_FIGURE_QT] = s->qt_ms,
		[ECG_FIGURE_QTC_BAZETT] = s->qtc_ms,
		[ECG_FIGURE_QTC_FRIDERICIA] = s->qt_ms / cbrt(s->rr_ms / 1000),
		[ECG_FIGURE_P_AXIS] = s->p_axis_deg,
		[ECG_FIGURE_QRS_AXIS] = s->qrs_axis_deg,
		[ECG_FIGURE_T_AXIS] = s->t_axis_deg,
	};
	const double *measured = report->analysis->figures;

	if (!figures_are_signed(&report->record->info))
		return measured[figure];
	// The summary has no Fridericia's, and one from its rounded figures may be 1 ms off.
	if (figure == ECG_FIGURE_QTC_FRIDERICIA && s->qt_ms == measured[ECG_FIGURE_QT] &&
	    s->rr_ms == measured[ECG_FIGURE_RR])
		return measured[figure];
	return signed_for[figure];
}

static void draw_figures(const struct ecg_canvas *canvas, struct ecg_box box,
			 const struct ecg_report *report)
{
	static const enum ecg_figure rows[2][5] = {
		{ECG_FIGURE_HEART_RATE, ECG_FIGURE_PR, ECG_FIGURE_QRS, ECG_FIGURE_QT,
		 ECG_FIGURE_QTC_BAZETT},
		{ECG_FIGURE_QTC_FRIDERICIA, ECG_FIGURE_P, ECG_FIGURE_P_AXIS, ECG_FIGURE_QRS_AXIS,
		 ECG_FIGURE_T_AXIS},
	};

	for (size_t column = 0; column < ARRAY_SIZE(rows); column++)
		for (size_t row = 0; row < ARRAY_SIZE(rows[0]); row++) {
			const struct ecg_term *term = &ecg_figure_terms[rows[column][row]];
			double value = figure_of(report, rows[column][row]);
			double x = box.x + (double)column * FIGURES_MM;
			double y = box.y + (double)row * LINE_MM;

			ecg_draw_text(canvas, x, y, ECG_FONT(.ink = ECG_INK_MUTED), "%s",
				      term->text);
			ecg_draw_text(canvas, x + 32, y,
				      ECG_FONT(.bold = true, .align = ECG_ALIGN_RIGHT), "%s",
				      ecg_caption_figure(value).text);
			if (isfinite(value))
				ecg_draw_text(canvas, x + 33, y, ECG_FONT(.ink = ECG_INK_MUTED),
					      "%s", term->unit);
		}
}

// One to a line while there is room, else run together in smaller type. None is left out.
static double draw_statements(const struct ecg_canvas *canvas, struct ecg_box box,
			      const struct ecg_analysis *analysis)
{
	char text[ECG_MAX_STATEMENTS * (sizeof(analysis->statements[0].text) + 2)];
	struct ecg_font font = {.width_mm = box.width};

	for (int dense = 0; dense < 2; dense++) {
		size_t length = 0;

		text[0] = '\0';
		for (unsigned i = 0; i < analysis->n_statements; i++)
			length += (size_t)snprintf(text + length, sizeof(text) - length, "%s%s",
						   !i	   ? ""
						   : dense ? "; "
							   : "\n",
						   analysis->statements[i].text);
		font.size_mm = dense ? 2.7 : ECG_BODY_TEXT_MM;
		if (ecg_measure_text(canvas, &font, text).height < LONGEST_LIST_MM)
			break;
	}
	return *text ? ecg_draw_text(canvas, box.x, box.y, &font, "%s", text).height : 0;
}

// `box` begins below what is drawn so far, and `top` is where the findings begin.
static double draw_reading(const struct ecg_canvas *canvas, struct ecg_box box, double top,
			   const struct ecg_report *report, bool *ret_whole)
{
	const struct ecg_record_info *info = &report->record->info;
	double height =
		report->options.without_statements ? 0 : ecg_report_reading(canvas, box, report);
	struct ecg_caption signature = ecg_caption_signature(info);

	*ret_whole = height >= 0;
	if (height < 0)
		height = ecg_draw_text(
				 canvas, box.x, box.y, ECG_FONT(.bold = true),
				 "The physician's reading is on its own page, after the traces.")
				 .height;
	if (ecg_reading_is_confirmed(&info->reading) && !figures_are_signed(info))
		ecg_caption_add(&signature, "; ", "the measurements are automatic");
	if (report->analysis->markers_moved)
		ecg_caption_add(&signature, "; ", "markers moved by the operator");

	double y = fmax(box.y + height, top + FINDINGS_MM - LINE_MM) + 0.4;
	return y +
	       ecg_draw_text(canvas, box.x, y,
			     ECG_FONT(.size_mm = 2.7, .bold = true, .width_mm = box.width), "%s",
			     signature.text)
		       .height +
	       1 - top;
}

static double draw_findings(const struct ecg_canvas *canvas, struct ecg_box box,
			    const struct ecg_report *report, bool *ret_whole)
{
	const struct ecg_analysis *analysis = report->analysis;
	struct ecg_caption quality = ecg_caption_quality(analysis);
	bool statements = !report->options.without_statements;
	double y = box.y;

	draw_figures(canvas, ecg_box_cut_left(&box, 2 * FIGURES_MM), report);
	if (*quality.text)
		y += ecg_draw_text(
			     canvas, box.x, y,
			     ECG_FONT(.bold = true, .ink = ECG_INK_ALARM, .width_mm = box.width),
			     "%s", quality.text)
			     .height;
	if (ecg_reading_is_present(&report->record->info.reading))
		return draw_reading(canvas, (struct ecg_box){box.x, y, box.width, LONGEST_LIST_MM},
				    box.y, report, ret_whole);
	if (statements)
		y += draw_statements(canvas, (struct ecg_box){box.x, y, box.width}, analysis);
	if (statements && analysis->summary != ECG_CLASS_NONE)
		y += ecg_draw_text(canvas, box.x, y, ECG_FONT(.bold = true), "%s",
				   ecg_class_terms[analysis->summary].text)
			     .height;
	y = fmax(y, box.y + FINDINGS_MM - LINE_MM);
	ecg_draw_text(canvas, box.x, y + 0.4, ECG_FONT(.size_mm = 2.7, .ink = ECG_INK_MUTED),
		      "Unconfirmed automatic analysis%s",
		      analysis->markers_moved ? ", with markers moved by the operator" : "");
	ecg_draw_text(canvas, ecg_box_right(box), y + 0.4,
		      ECG_FONT(.size_mm = 2.7, .ink = ECG_INK_MUTED, .align = ECG_ALIGN_RIGHT),
		      "Read by ________________________");
	return y + LINE_MM + 1 - box.y;
}

bool ecg_report_header(struct ecg_document *document, const struct ecg_report *report,
		       bool findings)
{
	const struct ecg_canvas *canvas = ecg_document_canvas(document);

	ecg_document_take(document, draw_identity(canvas, ecg_document_room(document),
						  &report->record->info));
	if (!findings || !report->analysis)
		return false;

	struct ecg_box box = ecg_document_room(document);
	bool whole = false;

	ecg_draw_line(canvas, box.x, box.y, ecg_box_right(box), box.y, 0.2, ECG_INK_RULE);
	ecg_box_cut_top(&box, 1);
	ecg_document_take(document, 1 + draw_findings(canvas, box, report, &whole));
	return whole;
}

struct ecg_box ecg_report_take_grid(struct ecg_document *document, double keep_mm)
{
	struct ecg_box grid = ecg_document_room(document);

	grid.height = 5 * floor((grid.height - keep_mm - REPORT_LEGEND_MM) / 5);
	ecg_document_take(document, grid.height + REPORT_LEGEND_MM);
	return grid;
}

void ecg_report_legend(const struct ecg_canvas *canvas, struct ecg_box grid,
		       const struct ecg_report_legend *legend)
{
	struct ecg_caption scale = {""}, notice = {""};
	struct ecg_font font = {.size_mm = 2.8, .bold = true};
	double x = grid.x, y = ecg_box_bottom(grid) + 0.7;
	char filters[128];

	ecg_caption_add(&scale, "", "%g mm/s    %g mm/mV", legend->scale.mm_per_s,
			legend->scale.mm_per_mv);
	if (legend->half_chest)
		ecg_caption_add(&scale, ", ", "chest %g mm/mV", legend->scale.mm_per_mv / 2);
	x += ecg_draw_text(canvas, x, y, &font, "%s    ", scale.text).width;
	font.bold = false;
	if (legend->settings)
		x += ecg_draw_text(canvas, x, y, &font, "%s    ",
				   ecg_caption_filters(legend->settings).text)
			     .width;

	if (legend->settings &&
	    !ecg_settings_are_diagnostic(legend->settings, filters, sizeof(filters)))
		ecg_caption_add(&notice, "", "Not diagnostic quality: %s.", filters);
	if (legend->settings && !legend->settings->pace_detection)
		ecg_caption_add(&notice, " ", "Pacemaker detection off.");
	if (legend->cut)
		ecg_caption_add(&notice, " ", "Trace cut off: lower the gain.");
	x += ecg_draw_text(canvas, x, y,
			   ECG_FONT(.size_mm = 2.8, .bold = true, .ink = ECG_INK_ALARM), "%s",
			   notice.text)
		     .width;
	font = (struct ecg_font){.size_mm = 2.8,
				 .align = ECG_ALIGN_RIGHT,
				 .width_mm = fmax(1, ecg_box_right(grid) - x - 2),
				 .max_lines = 1};
	ecg_draw_text(canvas, x + 2, y, &font, "%s", legend->remark);
}
