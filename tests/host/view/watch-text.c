// SPDX-License-Identifier: MIT
// Preloaded into ecg-view, so that tests can read the screen. After each frame the file
// $ECG_SCREEN_TEXT has a line for each text in sight: its middle in pixels, whether it was cut
// short, and the text, parted by tabs.
#include <SDL_video.h>
#include <dlfcn.h>
#include <math.h>
#include <pango/pangocairo.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))
#define NEXT(name) ((typeof(&(name)))dlsym(RTLD_NEXT, #name))
#define MAX_TEXTS 1024

static struct text {
	double x, y;
	bool on_backdrop; // of the sweep, which is painted from and not over
	char *line;
} texts[MAX_TEXTS];
static size_t n_texts;
static bool changed;
static cairo_surface_t *screen;
static int screen_height;

// Reports are drawn on another thread.
static bool draws_screen(void)
{
	return gettid() == getpid();
}

static void note(cairo_t *cr, PangoLayout *layout)
{
	g_autofree char *words = g_strdelimit(g_strdup(pango_layout_get_text(layout)), "\n\t", ' ');
	struct text *text = &texts[n_texts++];
	PangoRectangle box;

	pango_layout_get_extents(layout, NULL, &box);
	cairo_get_current_point(cr, &text->x, &text->y);
	text->x += pango_units_to_double(box.x + box.width / 2);
	text->y += pango_units_to_double(box.y + box.height / 2);
	cairo_user_to_device(cr, &text->x, &text->y);
	text->on_backdrop = cairo_get_target(cr) != screen;
	text->line = g_strdup_printf("%ld\t%ld\t%d\t%s\n", lround(text->x), lround(text->y),
				     pango_layout_is_ellipsized(layout), words);
	changed = true;
	// The sweep draws a beat's letter again in each slice that touches it.
	if (n_texts > 1 && !text->on_backdrop && !strcmp(text->line, text[-1].line))
		g_free(texts[--n_texts].line);
}

EXPORT void pango_cairo_show_layout(cairo_t *cr, PangoLayout *layout)
{
	if (draws_screen() && n_texts < MAX_TEXTS && *pango_layout_get_text(layout))
		note(cr, layout);
	NEXT(pango_cairo_show_layout)(cr, layout);
}

static void cover(cairo_t *cr)
{
	cairo_surface_t *target = cairo_get_target(cr);
	double left, top, right, bottom;
	size_t kept = 0;

	cairo_path_extents(cr, &left, &top, &right, &bottom);
	cairo_user_to_device(cr, &left, &top);
	cairo_user_to_device(cr, &right, &bottom);

	// Only the background of the whole picture starts in the corner and is this tall.
	bool all = left < 1 && top < 1 && bottom >= cairo_image_surface_get_height(target) - 1 &&
		   cairo_image_surface_get_height(target) >= screen_height;

	if (all) {
		screen = target;
		screen_height = cairo_image_surface_get_height(target);
	}
	if (target != screen)
		return;
	for (const struct text *t = texts; t < texts + n_texts; t++) {
		if (all ||
		    (!t->on_backdrop && t->x > left && t->x < right && t->y > top && t->y < bottom))
			g_free(t->line);
		else
			texts[kept++] = *t;
	}
	changed |= kept != n_texts;
	n_texts = kept;
}

EXPORT void cairo_fill(cairo_t *cr)
{
	if (draws_screen())
		cover(cr);
	NEXT(cairo_fill)(cr);
}

static void save(const char *path)
{
	g_autofree char *draft = g_strconcat(path, ".new", NULL);
	FILE *file = fopen(draft, "we");

	for (size_t i = 0; file && i < n_texts; i++)
		fputs(texts[i].line, file);
	if (!file || fclose(file) != 0 || rename(draft, path) != 0)
		abort();
}

EXPORT int SDL_UpdateWindowSurfaceRects(SDL_Window *window, const SDL_Rect *rects, int numrects)
{
	int r = NEXT(SDL_UpdateWindowSurfaceRects)(window, rects, numrects);

	if (changed)
		save(getenv("ECG_SCREEN_TEXT"));
	changed = false;
	return r;
}
