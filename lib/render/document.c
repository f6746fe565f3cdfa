// SPDX-License-Identifier: MIT
// Pages are recorded and drawn only when saved, once their number is known.
#include "render/document.h"

#include <cairo-pdf.h>
#include <glib.h>
#include <math.h>
#include <strings.h>

#include "base/version.h"

#define POINTS_PER_MM (72 / ECG_MM_PER_INCH)
#define PNG_PIXELS_PER_MM 10.0
#define SIDE_MARGIN_MM 15.0
#define TOP_MARGIN_MM 11.0
#define BOTTOM_MARGIN_MM 10.0
#define BANNER_MM 5.0
#define FOOTER_TEXT_MM 2.4
#define HEADING_KEEP_MM 30.0

const char *const ecg_paper_names[] = {"a4", "letter", NULL};

static const struct ecg_box sheets[] = {
	[ECG_PAPER_A4] = {0, 0, 210, 297},
	[ECG_PAPER_LETTER] = {0, 0, 215.9, 279.4},
};

static const uint32_t paper_palette[ECG_N_INKS] = {
	[ECG_INK_TEXT] = 0x000000,	 [ECG_INK_MUTED] = 0x555b63,
	[ECG_INK_BACKGROUND] = 0xffffff, [ECG_INK_SHADE] = 0xe6e9ed,
	[ECG_INK_RULE] = 0xc3c8ce,	 [ECG_INK_GRID_MINOR] = 0xf9d3d3,
	[ECG_INK_GRID_MAJOR] = 0xee9c9c, [ECG_INK_TRACE] = 0x000000,
	[ECG_INK_ACCENT] = 0x1259a8,	 [ECG_INK_PACE] = 0x1238c8,
	[ECG_INK_GOOD] = 0x17753a,	 [ECG_INK_WARNING] = 0xa85a00,
	[ECG_INK_ALARM] = 0xb81414,	 [ECG_INK_INVALID] = 0xe4e0d8,
};

struct ecg_document {
	char *title, *banner, *footer;
	bool own_header;
	struct ecg_box sheet, body, room;
	double top_mm;	  // where the current page's contents begin
	GPtrArray *pages; // of cairo_t, on recording surfaces in points
	struct ecg_canvas canvas;
};

static void destroy_page(void *page)
{
	cairo_destroy(page);
}

int ecg_document_new(const struct ecg_document_options *options, struct ecg_document **ret,
		     struct ecg_error *error)
{
	struct ecg_document *document = calloc(1, sizeof(*document));
	struct ecg_box sheet = sheets[options->paper];

	if (!document)
		return ecg_fail_memory(error);
	if (options->landscape)
		sheet = (struct ecg_box){0, 0, sheet.height, sheet.width};

	double margin =
		options->width_mm > 0 ? (sheet.width - options->width_mm) / 2 : SIDE_MARGIN_MM;

	*document = (struct ecg_document){
		.title = g_utf8_make_valid(options->title ?: "", -1),
		.banner = g_strdup(options->banner ?: ""),
		.footer = g_strdup(options->footer ?: ""),
		.own_header = options->own_header,
		.sheet = sheet,
		.body = {margin, TOP_MARGIN_MM, sheet.width - 2 * margin,
			 sheet.height - TOP_MARGIN_MM - BOTTOM_MARGIN_MM},
		.pages = g_ptr_array_new_with_free_func(destroy_page),
		.canvas.palette = paper_palette,
	};
	ecg_document_new_page(document);
	*ret = document;
	return 0;
}

void ecg_document_free(struct ecg_document *document)
{
	if (!document)
		return;
	g_ptr_array_unref(document->pages);
	g_free(document->title);
	g_free(document->banner);
	g_free(document->footer);
	free(document);
}

const struct ecg_canvas *ecg_document_canvas(const struct ecg_document *document)
{
	return &document->canvas;
}

unsigned ecg_document_pages(const struct ecg_document *document)
{
	return document->pages->len;
}

struct ecg_box ecg_document_room(const struct ecg_document *document)
{
	return document->room;
}

static void draw_header(struct ecg_document *document)
{
	const struct ecg_canvas *canvas = &document->canvas;
	struct ecg_box body = document->body;

	if (*document->banner) {
		struct ecg_box band = {body.x, body.y - BANNER_MM - 1, body.width, BANNER_MM};

		ecg_fill_box(canvas, band, ECG_INK_ALARM);
		ecg_draw_text(canvas, band.x, band.y + band.height / 2,
			      ECG_FONT(.bold = true, .ink = ECG_INK_BACKGROUND, .middle = true,
				       .align = ECG_ALIGN_CENTRE, .width_mm = band.width),
			      "%s", document->banner);
	}
	if (*document->title && !document->own_header) {
		struct ecg_box title =
			ecg_draw_text(canvas, body.x, body.y + 1,
				      ECG_FONT(.size_mm = 5, .bold = true, .width_mm = body.width),
				      "%s", document->title);
		double y = ecg_box_bottom(title) + 1;

		ecg_draw_line(canvas, body.x, y, ecg_box_right(body), y, 0.3, ECG_INK_TEXT);
		ecg_box_cut_top(&document->room, title.height + 5);
	}
}

void ecg_document_new_page(struct ecg_document *document)
{
	cairo_rectangle_t extents = {0, 0, document->sheet.width * POINTS_PER_MM,
				     document->sheet.height * POINTS_PER_MM};
	CLEANUP(cairo_surface_destroyp)
	cairo_surface_t *page = cairo_recording_surface_create(CAIRO_CONTENT_COLOR_ALPHA, &extents);

	document->canvas.cr = cairo_create(page);
	cairo_scale(document->canvas.cr, POINTS_PER_MM, POINTS_PER_MM);
	g_ptr_array_add(document->pages, document->canvas.cr);
	document->room = document->body;
	draw_header(document);
	document->top_mm = document->room.y;
}

bool ecg_document_need(struct ecg_document *document, double height_mm)
{
	if (height_mm <= document->room.height || document->room.y == document->top_mm)
		return false;
	ecg_document_new_page(document);
	return true;
}

struct ecg_box ecg_document_take(struct ecg_document *document, double height_mm)
{
	ecg_document_need(document, height_mm);
	return ecg_box_cut_top(&document->room, height_mm);
}

void ecg_document_heading(struct ecg_document *document, const char *text)
{
	ecg_document_need(document, HEADING_KEEP_MM);
	if (document->room.y > document->top_mm)
		ecg_box_cut_top(&document->room, 2.5);
	ecg_document_paragraph(document, ECG_FONT(.size_mm = 3.9, .bold = true), text);
}

void ecg_document_paragraph(struct ecg_document *document, const struct ecg_font *font,
			    const char *text)
{
	struct ecg_font wrapped = font ? *font : (struct ecg_font){0};

	wrapped.width_mm = document->body.width;

	double height = ecg_measure_text(&document->canvas, &wrapped, text).height;
	struct ecg_box box = ecg_document_take(document, height + 1.5);

	ecg_draw_text(&document->canvas, box.x, box.y, &wrapped, "%s", text);
}

// Onto a surface whose unit is 1 / units_per_mm.
static cairo_status_t replay_page(const struct ecg_document *document, unsigned index,
				  cairo_surface_t *surface, double units_per_mm)
{
	CLEANUP(cairo_destroyp) cairo_t *cr = cairo_create(surface);
	struct ecg_canvas canvas = {.cr = cr, .palette = paper_palette};
	struct ecg_font font = {.size_mm = FOOTER_TEXT_MM, .ink = ECG_INK_MUTED};
	cairo_t *page = g_ptr_array_index(document->pages, index);
	struct ecg_box body = document->body;
	double y = ecg_box_bottom(body) + 1;

	if (cairo_status(page))
		return cairo_status(page);
	ecg_set_ink(&canvas, ECG_INK_BACKGROUND);
	cairo_paint(cr);
	cairo_scale(cr, units_per_mm / POINTS_PER_MM, units_per_mm / POINTS_PER_MM);
	cairo_set_source_surface(cr, cairo_get_target(page), 0, 0);
	cairo_paint(cr);

	cairo_scale(cr, POINTS_PER_MM, POINTS_PER_MM);
	ecg_draw_text(&canvas, body.x, y, &font, ECG_NAME " " ECG_VERSION);
	font.align = ECG_ALIGN_RIGHT;
	ecg_draw_text(&canvas, ecg_box_right(body), y, &font, "Page %u of %u", index + 1,
		      document->pages->len);
	body = ecg_box_inset(body, 22, 0);
	font.align = ECG_ALIGN_CENTRE;
	font.width_mm = body.width;
	font.max_lines = 1;
	ecg_draw_text(&canvas, body.x, y, &font, "%s", document->footer);
	return cairo_status(cr);
}

static cairo_status_t append_bytes(void *bytes, const unsigned char *data, unsigned length)
{
	g_byte_array_append(bytes, data, length);
	return CAIRO_STATUS_SUCCESS;
}

static int store(const char *path, cairo_status_t status, const GByteArray *bytes,
		 struct ecg_error *error)
{
	if (status)
		return ecg_fail(error, -EIO, "%s: %s", path, cairo_status_to_string(status));
	if (!g_file_set_contents_full(path, (const char *)bytes->data, bytes->len,
				      G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
				      0666, NULL))
		return ecg_fail_errno(error, path);
	return 0;
}

static int save_pdf(const struct ecg_document *document, const char *path, struct ecg_error *error)
{
	g_autoptr(GByteArray) bytes = g_byte_array_new();
	CLEANUP(cairo_surface_destroyp)
	cairo_surface_t *pdf = cairo_pdf_surface_create_for_stream(
		append_bytes, bytes, document->sheet.width * POINTS_PER_MM,
		document->sheet.height * POINTS_PER_MM);
	cairo_status_t status = CAIRO_STATUS_SUCCESS;

	cairo_pdf_surface_set_metadata(pdf, CAIRO_PDF_METADATA_TITLE, document->title);
	cairo_pdf_surface_set_metadata(pdf, CAIRO_PDF_METADATA_CREATOR, ECG_NAME " " ECG_VERSION);
	for (unsigned i = 0; i < document->pages->len && !status; i++) {
		status = replay_page(document, i, pdf, POINTS_PER_MM);
		cairo_surface_show_page(pdf);
	}
	cairo_surface_finish(pdf);
	return store(path, status ?: cairo_surface_status(pdf), bytes, error);
}

static int save_png(const struct ecg_document *document, unsigned index, const char *path,
		    struct ecg_error *error)
{
	int stem = (int)(strlen(path) - strlen(".png"));
	g_autofree char *name =
		index ? g_strdup_printf("%.*s-%u%s", stem, path, index + 1, path + stem) : NULL;
	g_autoptr(GByteArray) bytes = g_byte_array_new();
	CLEANUP(cairo_surface_destroyp)
	cairo_surface_t *image = cairo_image_surface_create(
		CAIRO_FORMAT_RGB24, (int)lround(document->sheet.width * PNG_PIXELS_PER_MM),
		(int)lround(document->sheet.height * PNG_PIXELS_PER_MM));
	cairo_status_t status = replay_page(document, index, image, PNG_PIXELS_PER_MM);

	if (!status)
		status = cairo_surface_write_to_png_stream(image, append_bytes, bytes);
	return store(name ?: path, status, bytes, error);
}

static bool has_extension(const char *path, const char *extension)
{
	const char *dot = strrchr(path, '.');

	return dot && strcasecmp(dot, extension) == 0;
}

int ecg_document_check_path(const char *path, struct ecg_error *error)
{
	if (!has_extension(path, ".pdf") && !has_extension(path, ".png"))
		return ecg_fail(error, -EINVAL, "%s: the name must end in .pdf or .png", path);
	return 0;
}

int ecg_document_save(struct ecg_document *document, const char *path, struct ecg_error *error)
{
	int r = ecg_document_check_path(path, error);

	if (has_extension(path, ".pdf"))
		return save_pdf(document, path, error);
	for (unsigned i = 0; i < document->pages->len && r == 0; i++)
		r = save_png(document, i, path, error);
	return r;
}
