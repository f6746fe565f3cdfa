// SPDX-License-Identifier: MIT
// A record's figures and statements.
#include <math.h>

#include "ecg-view/screens/review/review.h"
#include "model/record-fields.h"

#define LINE 18.0
#define UNCONFIRMED "Unconfirmed automatic analysis"

static enum ecg_ink class_ink(enum ecg_class class)
{
	return class == ECG_CLASS_ABNORMAL     ? ECG_INK_ALARM
	       : class == ECG_CLASS_BORDERLINE ? ECG_INK_WARNING
					       : ECG_INK_GOOD;
}

// Cuts a paragraph from the top of *box. Returns false, drawing nothing, if there is no room.
static bool put(const struct ui *ui, struct ecg_box *box, struct ecg_font font, const char *text)
{
	font.width_mm = box->width;

	double height = *text ? ecg_measure_text(&ui->canvas, &font, text).height : 0;

	if (height > box->height)
		return false;
	ecg_draw_text(&ui->canvas, box->x, ecg_box_cut_top(box, height).y, &font, "%s", text);
	return true;
}

// Who answers for the statements, at the foot of *box.
static void put_signature(const struct ui *ui, struct ecg_box *box,
			  const struct ecg_physician_reading *reading)
{
	struct ecg_caption text = {""};

	if (!ecg_reading_is_confirmed(reading)) {
		ui_label(ui, ecg_box_cut_bottom(box, LINE), ECG_FONT(11, .ink = ECG_INK_MUTED),
			 ecg_reading_is_present(reading) ? "Edited, not confirmed" : UNCONFIRMED);
		return;
	}

	struct ecg_font font = {11, true, ECG_INK_GOOD, .width_mm = box->width, .max_lines = 2};

	ui_label(ui, ecg_box_cut_bottom(box, LINE - 3), &font,
		 ecg_caption_time(reading->confirmed_at, false).text);
	ecg_caption_add(&text, "", "Confirmed by %s", reading->confirmed_by);
	ecg_draw_text(
		&ui->canvas, box->x,
		ecg_box_cut_bottom(box, ecg_measure_text(&ui->canvas, &font, text.text).height).y,
		&font, "%s", text.text);
}

// The physician's where there are any, and then the physician's text. Returns how many of these
// had no room.
static unsigned put_reading(const struct ui *ui, struct ecg_box box, const struct fetched *fetched,
			    bool evidence)
{
	const struct ecg_physician_reading *reading = &fetched->info.reading;
	const struct ecg_analysis *analysis = fetched->analysis;
	bool automatic = analysis && !reading->edited;
	unsigned n = automatic ? analysis->n_statements : reading->n_statements;
	unsigned n_parts = n + (*reading->text != '\0');
	char text[512];

	// Each statement comes before any evidence.
	evidence &= automatic && !*reading->text && 2 * LINE * n < box.height;
	for (unsigned i = 0; i < n_parts; i++) {
		const char *part = i == n      ? reading->text
				   : automatic ? analysis->statements[i].text
					       : reading->statements[i].text;

		if (!put(ui, &box, (struct ecg_font){UI_TEXT - 1}, part))
			return n_parts - i;
		if (evidence)
			put(ui, &box, (struct ecg_font){11, .ink = ECG_INK_MUTED},
			    ecg_statement_evidence(&analysis->statements[i], text, sizeof(text)));
	}
	return 0;
}

// Says how many were left out, where not all fit.
static void put_statements(const struct ui *ui, struct ecg_box box, const struct fetched *fetched,
			   bool evidence)
{
	const struct ecg_physician_reading *reading = &fetched->info.reading;
	const struct ecg_analysis *analysis = fetched->analysis;
	enum ecg_class summary = reading_replaces_summary(reading)
					 ? (enum ecg_class)reading->summary
				 : analysis ? analysis->summary
					    : ECG_CLASS_NONE;
	char note[64];

	if (!analysis && !ecg_reading_is_present(reading))
		return;
	put_signature(ui, &box, reading);

	struct ecg_box foot = ecg_box_cut_bottom(&box, LINE - 3);

	put(ui, &box, (struct ecg_font){UI_SMALL, true, ECG_INK_WARNING, .max_lines = 3},
	    analysis ? ecg_caption_quality(analysis).text : "");
	if (summary != ECG_CLASS_NONE)
		put(ui, &box, (struct ecg_font){UI_TEXT + 1, true, class_ink(summary)},
		    ecg_class_terms[summary].text);

	unsigned n_left = put_reading(ui, box, fetched, evidence);

	snprintf(note, sizeof(note), "%u more: see %s", n_left,
		 evidence ? "the report" : "Details");
	if (n_left)
		ui_label(ui, foot, ECG_FONT(11, true, ECG_INK_WARNING), note);
}

void findings_draw_panel(struct app *app, struct ecg_box box, const struct fetched *fetched)
{
	static const struct {
		const char *label;
		enum ecg_figure figure;
	} figures[] = {
		{"Rate", ECG_FIGURE_HEART_RATE}, {"PR", ECG_FIGURE_PR},
		{"QRS", ECG_FIGURE_QRS},	 {"QT", ECG_FIGURE_QT},
		{"Axis", ECG_FIGURE_QRS_AXIS},	 {"QTcB", ECG_FIGURE_QTC_BAZETT},
	};
	const struct ecg_analysis *analysis = fetched->analysis;
	const struct ui *ui = &app->ui;
	struct ecg_caption part = {""};

	ecg_fill_box(&ui->canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, 10, 4);
	ui_label(ui, ecg_box_cut_top(&box, LINE + 2), ECG_FONT(UI_TEXT - 1, true),
		 ecg_caption_time(fetched->info.start, false).text);
	if (!ecg_settings_are_diagnostic(&fetched->settings, NULL, 0))
		put(ui, &box, (struct ecg_font){11, .ink = ECG_INK_WARNING},
		    "Shown filtered: not diagnostic");
	if (!analysis) {
		put_statements(ui, box, fetched, false);
		return;
	}
	if (fetched->total_s > analysis->duration_s + 1)
		ecg_caption_add(
			&part, "", "Analysis of %s to %s only",
			ecg_caption_duration(analysis->start_s).text,
			ecg_caption_duration(analysis->start_s + analysis->duration_s).text);
	put(ui, &box, (struct ecg_font){11, .ink = ECG_INK_ACCENT}, part.text);

	struct ecg_box table = ecg_box_cut_top(&box, 3 * (LINE + 2));

	for (unsigned i = 0; i < ARRAY_SIZE(figures); i++)
		ui_figure(ui,
			  ecg_box_inset(ecg_box_cell(ecg_box_inset(table, -10, 0), 2, 3, 0, i), 10,
					0),
			  figures[i].label,
			  ecg_caption_figure(analysis->figures[figures[i].figure]).text, NULL);
	ecg_box_cut_top(&box, 4);
	ecg_draw_line(&ui->canvas, box.x, box.y, ecg_box_right(box), box.y, 1, ECG_INK_RULE);
	ecg_box_cut_top(&box, 4);
	put_statements(ui, box, fetched, false);
}

static void put_notes(const struct ui *ui, struct ecg_box box, const struct fetched *fetched)
{
	static const char *const keys[] = {"patient.diagnosis", "patient.referring_physician",
					   "patient.technician", "accession_number"};
	struct ecg_font font = {UI_SMALL, .ink = ECG_INK_MUTED};
	struct ecg_font cut = {UI_SMALL, .ink = ECG_INK_WARNING};
	struct ecg_caption title = {""};
	char value[ECG_FIELD_TEXT_SIZE];

	ecg_caption_add(&title, "", "%s, %s",
			record_kind_text(fetched->notes.kind, fetched->notes.episode),
			ecg_caption_duration(fetched->total_s).text);
	put(ui, &box, (struct ecg_font){UI_TEXT, true}, title.text);
	put(ui, &box, font, ecg_caption_time(fetched->info.start, true).text);
	put(ui, &box, cut, *fetched->notes.interrupted ? "Cut short:" : "");
	put(ui, &box, cut, fetched->notes.interrupted);
	put(ui, &box, font, fetched->info.device);
	put(ui, &box, font, ecg_caption_filters(&fetched->settings).text);
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		const struct ecg_field *field = ecg_field_find(keys[i]);
		struct ecg_caption line = {""};

		if (*ecg_field_format(field, &fetched->info, value))
			ecg_caption_add(&line, "", "%s: %s", field->label, value);
		put(ui, &box, (struct ecg_font){UI_SMALL, .max_lines = 3}, line.text);
	}
	put(ui, &box, (struct ecg_font){UI_SMALL}, fetched->info.comment);
}

void findings_draw_details(struct app *app, struct ecg_box box, const struct fetched *fetched)
{
	const struct ecg_analysis *analysis = fetched->analysis;
	const struct ui *ui = &app->ui;

	box = ecg_box_inset(box, 14, 6);
	put_notes(ui, ecg_box_cut_left(&box, box.width * 0.25), fetched);

	struct ecg_box figures = ecg_box_inset(ecg_box_cut_left(&box, 220), 16, 0);

	figures.height = fmin(figures.height, ECG_N_FIGURES * 24);
	for (int i = 0; analysis && i < ECG_N_FIGURES; i++)
		ui_figure(ui, ecg_box_cell(figures, 1, ECG_N_FIGURES, 0, i),
			  ecg_figure_terms[i].text, ecg_caption_figure(analysis->figures[i]).text,
			  ecg_figure_terms[i].unit);
	put_statements(ui, box, fetched, true);
}

static void choose_table(struct app *app, int durations)
{
	review_of(app)->durations_shown = durations;
}

void findings_draw_table(struct app *app, struct ecg_box box, struct ecg_box toolbar,
			 const struct ecg_analysis *analysis)
{
	bool durations_shown = review_of(app)->durations_shown;
	unsigned first = durations_shown ? ECG_WAVE_P_MS : 0;
	unsigned n = (durations_shown ? ECG_N_WAVE_FIGURES : ECG_WAVE_P_MS) - first;
	struct ecg_font font = {UI_TEXT - 1, .align = ECG_ALIGN_RIGHT};
	struct ecg_font head = {UI_TEXT - 1, true, ECG_INK_MUTED, ECG_ALIGN_RIGHT};
	struct ui *ui = &app->ui;

	ui_button(ui, ui_slot_right(&toolbar, 130), "Durations, ms",
		  durations_shown ? UI_CHOSEN : UI_PLAIN, choose_table, true);
	ui_button(ui, ui_slot_right(&toolbar, 130), "Amplitudes, µV",
		  durations_shown ? UI_PLAIN : UI_CHOSEN, choose_table, false);
	box = ecg_box_inset(box, UI_GAP, 2);
	box.height = fmin(box.height, (analysis->n_leads + 1) * 34);
	for (unsigned line = 0; line <= analysis->n_leads; line++) {
		const struct ecg_lead_analysis *lead = line ? &analysis->leads[line - 1] : NULL;
		struct ecg_box row = ecg_box_cell(box, 1, analysis->n_leads + 1, 0, line);

		if (line % 2)
			ecg_fill_box(&ui->canvas, row, ECG_INK_SHADE);
		row = ecg_box_inset(row, 10, 0);
		ui_label(ui, ecg_box_cut_left(&row, 44), ECG_FONT(.bold = true),
			 lead ? lead->lead.name : "");
		for (unsigned i = 0; i < n; i++)
			ui_label(ui, ecg_box_cell(row, n, 1, 0, i), lead ? &font : &head,
				 lead ? ecg_caption_figure(lead->figures[first + i]).text
				      : ecg_wave_terms[first + i].text);
	}
}
