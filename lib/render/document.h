// SPDX-License-Identifier: MIT
// A document of any number of pages, filled from the top down and saved as PDF or PNG.
// Drawing calls do not fail: ecg_document_save() reports whatever went wrong.
#pragma once

#include "base/error.h"
#include "render/canvas.h"

enum ecg_paper { ECG_PAPER_A4, ECG_PAPER_LETTER };
extern const char *const ecg_paper_names[];

// Any text may be NULL. It is copied.
struct ecg_document_options {
	enum ecg_paper paper;
	bool landscape;
	double width_mm;    // between the margins; 0: as the paper allows
	const char *title;  // heads every page, and names the PDF
	bool own_header;    // the caller draws the head of each page, so the title does not
	const char *banner; // in the top margin of every page, such as ecg_origin_banner()
	const char *footer; // between the software's version and the page number
};

struct ecg_document;

// The first page is begun.
int ecg_document_new(const struct ecg_document_options *options, struct ecg_document **ret,
		     struct ecg_error *error);
void ecg_document_free(struct ecg_document *document);
DEFINE_CLEANUP(struct ecg_document *, ecg_document_free)

// The same pointer for the document's life; it draws on the current page.
const struct ecg_canvas *ecg_document_canvas(const struct ecg_document *document);

void ecg_document_new_page(struct ecg_document *document);
unsigned ecg_document_pages(const struct ecg_document *document);

// What is left of the current page.
struct ecg_box ecg_document_room(const struct ecg_document *document);

// Begins a new page unless this much is left, or the page is empty. Returns whether it did.
bool ecg_document_need(struct ecg_document *document, double height_mm);

// The next `height_mm` of the page's width, on a new page if need be: a place for a plot or trace.
struct ecg_box ecg_document_take(struct ecg_document *document, double height_mm);

// A heading is never left alone at the foot of a page.
void ecg_document_heading(struct ecg_document *document, const char *text);
// `font` may be NULL.
void ecg_document_paragraph(struct ecg_document *document, const struct ecg_font *font,
			    const char *text);

// Whether the name ends in .pdf or .png, to find out before the work is done.
int ecg_document_check_path(const char *path, struct ecg_error *error);

// Each file appears whole or not at all. PNG is 10 pixels a millimetre, a file for each page:
// NAME.png, NAME-2.png and so on.
int ecg_document_save(struct ecg_document *document, const char *path, struct ecg_error *error);
