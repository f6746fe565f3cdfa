// SPDX-License-Identifier: MIT
// A physician's reading on paper, with the automatic one beside it.
#include <glib.h>

#include "model/reading.h"
#include "render/caption.h"
#include "render/report-parts.h"

#define SMALL_TEXT_MM 2.6

// One paragraph for each part.
struct paragraphs {
	GString *parts[ECG_READING_SIGNATURE + 1];
	GString *automatic;
};

static void paragraphs_done(struct paragraphs *p)
{
	for (size_t i = 0; i < ARRAY_SIZE(p->parts); i++)
		g_string_free(p->parts[i], true);
	g_string_free(p->automatic, true);
}

static void append(GString *string, const char *separator, const char *text)
{
	g_string_append_printf(string, "%s%s", string->len ? separator : "", text);
}

static void collect(void *userdata, enum ecg_reading_part part, const char *text,
		    UNUSED const char *code)
{
	append(((struct paragraphs *)userdata)->parts[part], "\n", text);
}

// The automatic statements stand apart wherever they are not the reading's own.
static struct paragraphs gather(const struct ecg_record_info *info,
				const struct ecg_analysis *analysis)
{
	struct paragraphs p = {.automatic = g_string_new("")};
	struct ecg_summary automatic = info->summary;

	for (size_t i = 0; i < ARRAY_SIZE(p.parts); i++)
		p.parts[i] = g_string_new("");
	ecg_reading_walk(info, collect, &p);
	if (!info->reading.edited && automatic.n_statements > 0)
		return p;
	if (automatic.n_statements == 0 && analysis)
		ecg_analysis_summarise(analysis, &automatic);
	for (unsigned i = 0; i < automatic.n_statements; i++)
		append(p.automatic, "; ", automatic.statements[i].text);
	if (p.automatic->len)
		g_string_prepend(p.automatic, "Automatic reading: ");
	return p;
}

struct ecg_caption ecg_caption_signature(const struct ecg_record_info *info)
{
	CLEANUP(paragraphs_done) struct paragraphs p = gather(info, NULL);
	struct ecg_caption caption = {""};

	ecg_caption_add(&caption, "", "%s", p.parts[ECG_READING_SIGNATURE]->str);
	return caption;
}

// Measures, and unless `only_measure` draws, all but the signature.
static double place(const struct ecg_canvas *canvas, struct ecg_box box, const struct paragraphs *p,
		    bool only_measure)
{
	const struct {
		const GString *text;
		struct ecg_font font;
	} blocks[] = {
		{p->parts[ECG_READING_STATEMENT], {.width_mm = box.width}},
		{p->parts[ECG_READING_CONCLUSION], {.bold = true, .width_mm = box.width}},
		{p->parts[ECG_READING_TEXT], {.width_mm = box.width}},
		{p->automatic,
		 {.size_mm = SMALL_TEXT_MM, .ink = ECG_INK_MUTED, .width_mm = box.width}},
	};
	double height = 0;

	for (size_t i = 0; i < ARRAY_SIZE(blocks); i++) {
		if (blocks[i].text->len == 0)
			continue;
		if (!only_measure)
			ecg_draw_text(canvas, box.x, box.y + height, &blocks[i].font, "%s",
				      blocks[i].text->str);
		height += ecg_measure_text(canvas, &blocks[i].font, blocks[i].text->str).height;
	}
	return height;
}

double ecg_report_reading(const struct ecg_canvas *canvas, struct ecg_box box,
			  const struct ecg_report *report)
{
	CLEANUP(paragraphs_done)
	struct paragraphs p = gather(&report->record->info, report->analysis);

	return place(canvas, box, &p, true) > box.height ? -1 : place(canvas, box, &p, false);
}

// A paragraph a line, so that a page can end between any two.
static void add_lines(struct ecg_document *document, const struct ecg_font *font, GString *text)
{
	for (char *rest = text->str; text->len && rest;)
		ecg_document_paragraph(document, font, strsep(&rest, "\n"));
}

void ecg_document_reading(struct ecg_document *document, const struct ecg_record_info *info,
			  const struct ecg_analysis *analysis)
{
	CLEANUP(paragraphs_done) struct paragraphs p = gather(info, analysis);

	ecg_document_heading(document, "Physician's reading of the ECG");
	for (size_t i = 0; i < ARRAY_SIZE(p.parts); i++)
		add_lines(
			document,
			ECG_FONT(.bold = i == ECG_READING_CONCLUSION || i == ECG_READING_SIGNATURE),
			p.parts[i]);
	add_lines(document, ECG_FONT(.size_mm = SMALL_TEXT_MM, .ink = ECG_INK_MUTED), p.automatic);
}
